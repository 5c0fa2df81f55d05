# flat-plate.yaml, turned about its leading edge so that it cuts the cells. For another angle, change both rotate and flow.alpha.
# --set solver.cutCells=paper shows the oscillating wall pressure of Kleb et al. (2024).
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
rotate: z:15
flow: { mach: 0.2, alpha: 15, reynolds: 5e6, model: sa }
