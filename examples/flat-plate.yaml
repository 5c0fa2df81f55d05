# The turbulent flat plate of NASA's Turbulence Modeling Resource. Try --set solver.wall=ode, or stress.
geometry:
  - { name: inlet, curve: [[-0.33333, 1], [-0.33333, 0]] }
  - { name: ahead, curve: [[-0.33333, 0], [0, 0]] }
  - { name: plate, curve: [[0, 0], [2, 0]] }
  - { name: outlet, curve: [[2, 0], [2, 1]] }
  - { name: top, curve: [[2, 1], [-0.33333, 1]] }
inside: true
surfaceSize: 0.0005
boundaries:
  inlet: { type: inflow, totalPressure: 1.02828, totalTemperature: 1.008 }
  ahead: symmetry
  outlet: outflow
  top: farfield
reference: { area: 2 }
flow: { mach: 0.2, reynolds: 5e6, model: sa }
