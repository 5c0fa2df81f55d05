# The ONERA M6 wing of Schmitt & Charpin's test 2308, without viscosity. The sections are the tunnel's stations.
# docs/validation.md says where to get the surface.
geometry: $HEXCUT_DATA/geometry/aircraft/onera_m6_9patch.fmt.gz
domain: [-8, -8, 0, 8, 8, 8]
maxSize: 2
surfaceSize: 0.032
minSize: 0.008
flow: { model: euler, mach: 0.8395, alpha: 3.06, liftAxis: y }
reference: { area: 0.7575, length: 0.64607 }
boundaries: { zMin: symmetry }
adapt: { cycles: 3, variables: [pressure, mach] }
section: [z:0.23926, z:0.52637, z:0.7776, z:0.95704, z:1.07667, z:1.14845, z:1.18434]
