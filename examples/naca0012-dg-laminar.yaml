# The laminar case of Fidkowski & Darmofal 2007, in their domain of 100 chords. They found 568.84 counts.
geometry: naca0012-sharp
domain: [-100, -100, -0.5, 100, 100, 0.5]
flow: { mach: 0.5, alpha: 2, model: laminar, reynolds: 5000 }
solver: { method: dg, order: 2 }
adapt: { output: cd, tolerance: 1e-5 }
reference: { point: [0.25, 0, 0] }
