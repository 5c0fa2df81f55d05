# The plate of Kleb et al. (2024), 4.1: ten lengths long, at a Reynolds number of 1e7 on each. report.html has its u+ profiles.
geometry:
  - { name: inlet, curve: [[-1, 5], [-1, 0]] }
  - { name: ahead, curve: [[-1, 0], [0, 0]] }
  - { name: plate, curve: [[0, 0], [10, 0]] }
  - { name: outlet, curve: [[10, 0], [10, 5]] }
  - { name: top, curve: [[10, 5], [-1, 5]] }
inside: true
surfaceSize: 0.0015
boundaries: { inlet: inflow, ahead: symmetry, outlet: outflow, top: farfield }
reference: { area: 10 }
flow: { mach: 0.2, reynolds: 1e7, model: sa }
