"""What `solder-fem doctor` asks of DOLFINx and PETSc."""

import dolfinx
import numpy as np
from petsc4py import PETSc

from solder_fem.errors import AnalysisError


def versions() -> str:
    if PETSc.ScalarType is not np.float64:
        raise AnalysisError(f"PETSc is built for {PETSc.ScalarType.__name__}")
    return f"DOLFINx {dolfinx.__version__} and PETSc {'.'.join(map(str, PETSc.Sys.getVersion()))}, with real numbers"


def try_mumps() -> None:
    """Two springs in a row, pulled at the end by a unit force."""
    if not PETSc.Sys.hasExternalPackage("mumps"):
        raise AnalysisError("PETSc is built without it")
    stiffness = PETSc.Mat().createAIJ((2, 2), nnz=2, comm=PETSc.COMM_SELF)
    stiffness.setValues([0, 1], [0, 1], [2.0, -1.0, -1.0, 1.0])
    stiffness.assemble()
    displacement, force = stiffness.createVecs()
    force.array_w[:] = 0.0, 1.0
    factor = PETSc.PC().create(PETSc.COMM_SELF)
    factor.setOperators(stiffness)
    factor.setType("cholesky")
    factor.setFactorSolverType("mumps")
    factor.apply(force, displacement)
    if not np.allclose(displacement.array_r, (1.0, 2.0)):
        raise AnalysisError("it gives a wrong answer")
