"""The inverse of the tangent stiffness as it was some steps ago: a kept factorisation, or multigrid where none fits."""

from collections.abc import Iterable

import numpy as np

from solder_fem._runtime.timing import Timings
from solder_fem.arrays import Floats
from solder_fem.errors import AnalysisError
from solder_fem.mechanics.fem.constraints import Constraints
from solder_fem.mechanics.fem.domain import Domain
from solder_fem.mechanics.fem.stiffness import Stiffness
from solder_fem.mechanics.linalg.numeric_cholesky import NumericCholesky
from solder_fem.mechanics.linalg.petsc_solver import PetscSolver
from solder_fem.mechanics.linalg.solver_choice import Fill, choose_linear_solver
from solder_fem.mechanics.linalg.symbolic_cholesky import SymbolicCholesky


class Preconditioner:
    """Of the kind "direct", each rank eliminates its inner nodes and leaves those that ranks share to MUMPS."""

    def __init__(self, domain: Domain, asked: str, spare_bytes: float, timings: Timings) -> None:
        self._domain, self.constraints, self._timings = domain, Constraints(domain), timings
        self._face: Floats | None = None
        self.diagonal = np.ones(domain.size)
        sizes = np.array([domain.size, 0.0, 0.0, 0.0])
        if asked != "iterative":
            with timings("ordering"):
                shared = domain.shared_nodes()
                fronts = SymbolicCholesky(domain.stiffness(), shared)
            sizes[1:] = fronts.offsets[-1], (3 * np.diff(fronts.starts).max()) ** 2, (3 * len(shared)) ** 2
        self.kind = choose_linear_solver(asked, Fill(*domain.total(sizes)), spare_bytes)
        self._inner = NumericCholesky(fronts) if self.kind == "direct" else None
        coupled = shared if self._inner else np.arange(len(domain.points))
        is_needed = domain.largest(len(coupled))
        self._coupled = PetscSolver(domain, coupled, self.kind == "iterative") if is_needed else None

    def refresh(self, pieces: Iterable[tuple[float, Stiffness]]) -> None:
        """Take up the stiffness that is the weighted sum of these pieces."""
        domain, motion = self._domain, self.constraints.face_motion
        with self._timings("assembly"):
            matrix = domain.stiffness()
            for weight, piece in pieces:
                matrix.add(piece, weight)
            domain.blank()[:] = matrix.diagonal()
            self.diagonal = domain.scatter_reverse()
            if motion is not None:
                matrix.add_force(domain.scatter_forward(motion).copy(), 1.0, domain.blank())
                pull = domain.scatter_reverse()
            self.constraints.add_springs(matrix, self.diagonal, 1e2 if self.kind == "iterative" else 1e6)
        with self._timings("factorisation"):
            left = self._inner.factorise(matrix) if self._inner else matrix
            if domain.largest(left is None):
                raise AnalysisError(
                    "the stiffness is not positive. Check that every part of the mesh is attached to the others, and"
                    " the materials' constants."
                )
            if self._coupled and left is not None and domain.largest(not self._coupled.factorise(left)):
                raise AnalysisError(
                    "PETSc could not set up its solver, perhaps for want of memory. Check PETSC_OPTIONS, or try"
                    f' solver.linear_solver = "{"direct" if self.kind == "iterative" else "iterative"}".'
                )
        if motion is not None:
            # The shape that the model takes when its coupled face moves, scaled to unit energy.
            shape = motion - self._back_solve(pull)
            self._face = shape / np.sqrt(abs(domain.dot(shape, pull)))

    def apply(self, force: Floats) -> Floats:
        displacement = self._back_solve(force)
        if self._face is not None:
            displacement += self._domain.dot(self._face, force) * self._face
        return self.constraints.project(displacement)

    def _back_solve(self, force: Floats) -> Floats:
        with self._timings("back-solves"):
            values: Floats = np.zeros(self._domain.points.size)
            values[: len(force)] = force
            if self._inner:
                values = self._inner.forward(values)
            if self._coupled:
                values = self._coupled.solve(values)
            if self._inner:
                values = self._inner.backward(values)
            return values[: len(force)]
