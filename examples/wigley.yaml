# For "hexcut ship": a 4 m Wigley hull at a Froude number of 0.316, on a coarse mesh.
geometry: wigley.obj
lpp: 4
waterline: 0
speed: 1.98
fineness: 0.5
