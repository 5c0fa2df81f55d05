# Half a rocket at Mach 2 and 5°, without viscosity. The domain slices it at y = 0, which so becomes a plane of symmetry.
geometry: rocket.obj
domain: [-0.5, 0, -1, 2.5, 1, 1]
maxSize: 0.25
surfaceSize: 0.032
minSize: 0.016
flow: { mach: 2, alpha: 5 }
reference: { area: 0.0157, length: 0.2 }
adapt: { cycles: 1 }
section: [y:0.01]
