# The NACA 0012 case of NASA's Turbulence Modeling Resource, at 10°.
geometry: naca0012-sharp
flow: { mach: 0.15, alpha: 10, reynolds: 6e6, model: sa }
reference: { point: [0.25, 0, 0] }
