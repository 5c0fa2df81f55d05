# A sign with no thickness, on a pole that stands in a slope. Nothing here is joined or closed.
geometry:
  - { name: sign, positions: [0, -0.5, 1, 0, 0.5, 1, 0, 0.5, 1.7, 0, -0.5, 1.7], indices: [0, 1, 2, 0, 2, 3] }
  - { name: pole, type: cylinder, from: [0.06, 0, -0.2], to: [0.06, 0, 1.6], radius: 0.08 }
  - { name: ground, type: plane, point: [0, 0, 0], normal: [-0.05, 0, 1] }
domain: [-2, -2, -0.5, 4, 2, 3.5]
keep: [-1, 0, 2]
maxSize: 0.5
surfaceSize: 0.032
patchSize: [{ patch: ground, size: 0.125 }]
