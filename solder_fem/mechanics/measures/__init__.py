"""What is measured on a solution: averages over layers, and the damage of a cycle."""

from solder_fem._runtime.startup import world

world()  # MPI must be loaded before DOLFINx is
