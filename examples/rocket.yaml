# Flow around half a rocket: the domain slices it at y = 0.
geometry: rocket.obj
domain: [-1, 0, -1, 3, 1, 1]
maxSize: 0.25
surfaceSize: 0.016
patchSize: { patch: fins, size: 0.008 }
refineBox:
  - bounds: [1, 0, -0.3, 2.5, 0.3, 0.3] # the wake, in cells stretched along the flow
    size: [0.125, 0.032, 0.032]
