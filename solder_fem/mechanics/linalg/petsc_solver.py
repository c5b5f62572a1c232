"""A system of equations over all ranks, solved by PETSc: with MUMPS, or with conjugate gradients and multigrid."""

from collections.abc import Mapping

import numpy as np
from petsc4py import PETSc

from solder_fem.arrays import Floats, Ints
from solder_fem.errors import AnalysisError
from solder_fem.mechanics.fem.domain import Domain
from solder_fem.mechanics.fem.stiffness import Stiffness

# Users override these in the environment: PETSC_OPTIONS="-direct_mat_mumps_icntl_14 100 -iterative_ksp_monitor".
_OPTIONS: dict[str, dict[str, object]] = {
    "direct": {
        "ksp_type": "preonly",
        "pc_type": "cholesky",
        "pc_factor_mat_solver_type": "mumps",
        "mat_mumps_icntl_14": 35,  # per cent of spare workspace
        "mat_mumps_icntl_15": -3,  # order nodes rather than unknowns
    },
    "iterative": {
        "ksp_type": "cg",
        "ksp_rtol": 1e-2,
        "ksp_norm_type": "unpreconditioned",
        "ksp_max_it": 2000,
        "pc_type": "gamg",
        "pc_gamg_coarse_eq_limit": 3000,
        # Thin cells couple strongly through their thickness, which an incomplete factor smooths and a diagonal cannot.
        "mg_levels_ksp_max_it": 1,
        "mg_levels_pc_type": "bjacobi",
        "mg_levels_sub_pc_type": "icc",
        "mg_levels_sub_pc_factor_shift_type": "positive_definite",
    },
}
_BATCH = 65_536  # blocks


def set_options(solver: PETSc.KSP | PETSc.SNES, prefix: str, defaults: Mapping[str, object]) -> None:
    solver.setOptionsPrefix(prefix)
    options = PETSc.Options(prefix)
    for name, value in defaults.items():
        if name not in options:
            options[name] = value


class PetscSolver:
    """It joins these `nodes` of each rank, which are in rising order and include all that the rank shares."""

    def __init__(self, domain: Domain, nodes: Ints, iterative: bool) -> None:
        self._domain, self._iterative = domain, iterative
        self._unknowns = (3 * nodes[:, None] + np.arange(3)).ravel()
        self._own = self._unknowns[self._unknowns < domain.size]
        numbers = np.zeros(domain.size)
        numbers[self._own] = (domain.comm.exscan(len(self._own)) or 0) + np.arange(len(self._own))
        self._numbers = domain.scatter_forward(numbers)[self._unknowns].astype(PETSc.IntType)
        self._given = PETSc.Vec().createMPI((len(self._own), None), 3, domain.comm)
        self._solved = self._given.duplicate()

        prefix = "iterative" if iterative else "direct"
        self._solver = PETSc.KSP().create(domain.comm)
        set_options(self._solver, f"{prefix}_", _OPTIONS[prefix])

    def factorise(self, part: Stiffness | Floats) -> bool:
        """`part` is this rank's share of the matrix. Returns whether it went well here."""
        self._solver.reset()
        matrix = PETSc.Mat().create(self._domain.comm)
        matrix.setSizes([self._given.getSizes()] * 2, 3)
        matrix.setType("aij")
        if isinstance(part, Stiffness):
            self._add_sparse(part, matrix)
        else:
            matrix.setPreallocationCOO(np.repeat(self._numbers, len(part)), np.tile(self._numbers, len(part)))
            matrix.setValuesCOO(part.ravel())
        matrix.setOption(PETSc.Mat.Option.SPD, True)
        if self._iterative:  # the coarse levels must keep the six rigid motions
            self._given.array_w[:] = self._domain.points.ravel()[self._own]
            matrix.setNearNullSpace(PETSc.NullSpace().createRigidBody(self._given))
        self._solver.setOperators(matrix)
        self._solver.setFromOptions()
        self._solver.setUp()
        matrix.destroy()
        return bool(self._solver.getPC().getFailedReason() == 0)

    def solve(self, force: Floats) -> Floats:
        """The displacement of the nodes, given this rank's share of the force on them."""
        domain = self._domain
        domain.blank()[self._unknowns] = force
        own = domain.scatter_reverse()
        self._given.array_w[:] = own[self._own]
        self._solver.solve(self._given, self._solved)
        reason = self._solver.getConvergedReason()
        if domain.largest(reason < 0 and reason != PETSc.KSP.ConvergedReason.DIVERGED_MAX_IT):
            raise AnalysisError(
                f"PETSc's linear solver failed, with reason {reason} on the first rank. Check PETSC_OPTIONS, or try"
                " another solver.linear_solver."
            )
        own[self._own] = self._solved.array_r
        return domain.scatter_forward(own)[self._unknowns]

    def _add_sparse(self, part: Stiffness, matrix: PETSc.Mat) -> None:
        """Block by block, because a list of all entries would need several times the memory of the matrix."""
        domain, rows, columns, nodes = self._domain, part.rows(), part.columns, self._numbers[::3] // 3
        domain.blank()[:] = 3 * np.repeat(np.bincount(np.append(rows, columns), minlength=len(nodes)), 3)
        lengths, (own, whole) = domain.scatter_reverse().astype(PETSc.IntType), self._given.getSizes()
        matrix.setPreallocationNNZ((np.minimum(lengths, own), np.minimum(lengths, whole - own)))
        for first in range(0, len(rows), _BATCH):
            i, j = (nodes[ends[first : first + _BATCH], None] for ends in (rows, columns))
            blocks = part.blocks[first : first + _BATCH] * np.where(i == j, 0.5, 1.0)[:, :, None]
            matrix.setValuesBlockedRCV(i, j, blocks.reshape(-1, 9), addv=True)
            matrix.setValuesBlockedRCV(j, i, blocks.transpose(0, 2, 1).reshape(-1, 9), addv=True)
        matrix.assemble()
