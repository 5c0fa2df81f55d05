# Half of a missile's body at 14° (Wang & Chen 2002, V.B). Lengths are in diameters; make-ogive-cylinder.js gives the surface.
geometry: ogive-cylinder.obj
domain: [-3, 0, -6, 13, 8, 10]
maxSize: 2
surfaceSize: 0.125
minSize: 0.03125
curvature: 0.1
flow: { model: k-epsilon, mach: 1.8, alpha: 14, reynolds: 6.17e5, temperature: 180 }
# Half of the cross-section, since the model is half.
reference: { area: 0.392699, length: 1 }
boundaries: { yMin: symmetry, xMax: outflow }
adapt: { cycles: 3, variables: [totalPressure, pressure] }
section: [x:5.5, x:8.5, x:11.5]
slice: [x:12.8]
