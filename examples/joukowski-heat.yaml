# The heat that a potential flow takes from a hot airfoil, to 1 %. Try --set flow.peclet=4e10.
geometry: joukowski
flow: { peclet: 4e6 }
solver: { method: dg, order: 2 }
adapt: { output: heat, relativeTolerance: 0.01 }
# The chord, which the Péclet number is on.
reference: { length: 4.033333333333333 }
