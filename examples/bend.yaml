# Flow through a pipe. The groups of the OBJ file become the patches inlet, outlet and pipe.
geometry: bend.obj
inside: true
surfaceSize: 0.008
format: [foam, vtu]
