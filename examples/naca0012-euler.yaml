# An inviscid section, meshed and adapted with no sizes given. Try --set flow.mach= anything from 0.3 to 1.2.
geometry: naca0012-sharp
flow: { mach: 0.8, alpha: 1.25, model: euler }
reference: { point: [0.25, 0, 0] }
