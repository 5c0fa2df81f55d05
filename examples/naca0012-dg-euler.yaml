# Drag to a tenth of a count, with no mesh given. The true drag of this flow is nil. Try --set solver.order=3.
geometry: naca0012-sharp
flow: { mach: 0.5, alpha: 2, model: euler }
solver: { method: dg, order: 2 }
adapt: { output: cd, tolerance: 1e-5 }
reference: { point: [0.25, 0, 0] }
