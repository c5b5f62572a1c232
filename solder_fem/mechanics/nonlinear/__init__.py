"""The ways to solve one time step."""

from solder_fem._runtime.startup import world

world()  # MPI must be loaded before DOLFINx is
