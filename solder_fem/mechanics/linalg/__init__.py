"""Linear solvers: a sparse Cholesky factor on each rank, and PETSc between the ranks."""

from solder_fem._runtime.startup import world

world()  # MPI must be loaded before DOLFINx is
