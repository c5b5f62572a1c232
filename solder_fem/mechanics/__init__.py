"""Solving a model. Its subfolders alone import DOLFINx and PETSc, and start MPI when they are loaded."""
