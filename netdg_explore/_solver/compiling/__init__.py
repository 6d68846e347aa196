"""How kernels become machine code. Nothing here knows of traffic."""
