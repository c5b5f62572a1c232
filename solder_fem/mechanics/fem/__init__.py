"""The mesh on each rank, the elements, the forms and the matrices that they give."""

from solder_fem._runtime.startup import world

world()  # MPI must be loaded before DOLFINx is
