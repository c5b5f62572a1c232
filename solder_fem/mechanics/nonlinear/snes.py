"""The plain path: the UFL residual and tangent, return mapping at the quadrature points, and PETSc's SNES.

It shares the laws and the time steps with the fast methods, and none of their matrices or element code. What they
condense out of each cell is an unknown here: an elastic hexahedron's incompatible modes, and a flowing cell's mean
dilatation (B-bar).
"""

from collections.abc import Callable, Sequence
from typing import Any

import basix.ufl
import numpy as np
import ufl
from dolfinx import fem, la
from dolfinx.fem import petsc
from petsc4py import PETSc

from solder_fem.arrays import Floats
from solder_fem.mechanics.fem.constraints import penalty_matrix
from solder_fem.mechanics.fem.domain import QUADRATURE_DEGREE
from solder_fem.mechanics.fem.forms import applied_force, compiled, deviator, over, voigt_strain
from solder_fem.mechanics.linalg.petsc_solver import set_options
from solder_fem.mechanics.state import State

_OPTIONS = {
    "snes_rtol": 1e-6,
    "snes_stol": 1e-7,
    "snes_max_it": 30,
    "snes_linesearch_type": "cp",
    "ksp_type": "preonly",
    "pc_type": "cholesky",
    "pc_factor_mat_solver_type": "mumps",
    "mat_mumps_icntl_14": 100,
}
_PENALTY = 1e12  # N/mm, of the springs that are the supports


class SnesSolver:
    name = "snes"

    def __init__(self, state: State, selective: bool, terms: Sequence[Callable[..., Any]], temperature: Any) -> None:
        self._state, self._temperature, self._largest = state, temperature, 1e-100
        domain, mesh, flowing = state.domain, state.domain.mesh, state.solder.cells

        def per_cell(*shape: int) -> Any:
            return basix.ufl.element("DG", domain.cell_type, 0, shape=shape or None)

        def field(element: Any) -> Any:
            return fem.Function(fem.functionspace(mesh, element))

        self._w = w = field(basix.ufl.mixed_element([domain.space.ufl_element(), per_cell(3, 3), per_cell()]))
        (u, modes, dilatation), (v, test_modes, q) = ufl.split(w), ufl.TestFunctions(w.function_space)
        self._stiffness, self._bulk, self._thermal = field(per_cell(6, 6)), field(per_cell()), field(per_cell(6))
        at_points = basix.ufl.quadrature_element(domain.cell_type, (12,), degree=QUADRATURE_DEGREE)
        self._law = law = field(at_points)  # the deviatoric stress s, and its tangent a·I + b·n⊗n
        s, a, b, n = (
            ufl.as_vector([law[k] for k in range(5)]),
            law[5],
            law[6],
            ufl.as_vector([law[k] for k in range(7, 12)]),
        )

        # Taylor's form of Wilson's modes: with the Jacobian of the cell's centre, a uniform stress stirs none.
        centre, xi = field(per_cell(3, 3)), ufl.classes.CellCoordinate(mesh) - ufl.as_vector([0.5] * 3)
        cells = np.arange(len(domain.cell_ids))
        centre.x.array[:] = domain.jacobians(cells, np.full((1, 3), 0.5))[0][:, :, 0].transpose(2, 0, 1).ravel()
        shapes = ufl.diag(xi) * centre / ufl.det(centre) / ufl.JacobianDeterminant(mesh)
        bends = selective and domain.model.mesh.is_hexahedral

        def strain(displacement: Any, amounts: Any) -> Any:
            return voigt_strain(ufl.grad(displacement) + (amounts * shapes if bends else 0 * amounts))

        # Each unknown that a cell does not use is held at zero by an equation of its own.
        elastic = ufl.dot(self._stiffness * (strain(u, modes) - self._thermal), strain(v, test_modes))
        elastic += dilatation * q + (0 if bends else ufl.inner(modes, test_modes))
        pressure = self._bulk * ((dilatation if selective else ufl.div(u)) - 3 * self._thermal[0])
        solder = ufl.dot(s, deviator(v)) + pressure * ufl.div(v) + ufl.inner(modes, test_modes)
        solder += self._bulk * (ufl.div(u) - dilatation) * q if selective else dilatation * q
        du = ufl.TrialFunctions(w.function_space)[0]
        flow = a * ufl.dot(deviator(du), deviator(v)) + b * ufl.dot(n, deviator(du)) * ufl.dot(n, deviator(v))

        dx_elastic, dx_flowing = over(domain, np.setdiff1d(cells, flowing)), over(domain, flowing)
        residuals = [elastic * dx_elastic, solder * dx_flowing, *(term(u, v) for term in terms)]
        tangents = [ufl.algorithms.expand_derivatives(ufl.derivative(each, w)) for each in residuals]
        self._residuals = [compiled(domain, each) for each in residuals]
        self._tangents = [compiled(domain, each) for each in (*tangents, flow * dx_flowing) if not each.empty()]
        self._strain = compiled(domain, deviator(u))

        self._at_nodes = np.zeros((len(domain.points), 3), dtype=np.int32)  # where w has each node's displacement
        self._at_nodes[domain.cell_nodes] = w.function_space.sub(0).dofmap.list.reshape(*domain.cell_nodes.shape, 3)
        self._own = self._at_nodes.ravel()[: domain.size]
        self._x, self._applied = w.x.petsc_vec.copy(), applied_force(domain)
        self._supports = penalty_matrix(domain, w.function_space, self._at_nodes, _PENALTY)
        matrix = petsc.create_matrix(compiled(domain, ufl.inner(ufl.TrialFunction(w.function_space)[0], v[0]) * ufl.dx))
        matrix.setOption(PETSc.Mat.Option.NEW_NONZERO_ALLOCATION_ERR, False)  # a slice couples distant nodes
        self._snes = PETSc.SNES().create(domain.comm)
        self._snes.setFunction(self._assemble_residual, self._x.copy())
        self._snes.setJacobian(self._assemble_tangent, matrix)
        set_options(self._snes, "plain_", _OPTIONS)
        self._snes.setFromOptions()

    def solve(self, guess: Floats) -> tuple[Floats, float] | None:
        """The displacement that balances the step and the residual reached, or None if there is no convergence."""
        state, domain, temperature = self._state, self._state.domain, self._state.temperature
        materials, of_cell = domain.model.distinct_materials
        for function, values in (
            (self._stiffness, [each.stiffness(temperature) for each in materials]),
            (self._bulk, [each.bulk_and_shear(temperature)[0] if each.creep else 0.0 for each in materials]),
            (
                self._thermal,
                [np.pad(each.thermal_strain(temperature, state.stress_free), (0, 3)) for each in materials],
            ),
        ):
            function.x.array[:] = np.array(values)[of_cell[domain.cell_ids]].ravel()
        self._temperature.value = temperature
        self._x.array_w[self._own] = guess
        self._snes.setConvergenceHistory(reset=True)
        with state.timings("SNES"):
            self._snes.solve(None, self._x)
        if self._snes.getConvergedReason() <= 0:
            self._x.set(0)
            return None
        self._return_map(self._x)  # the line search need not have ended on the solution
        self._largest = max(self._largest, self._snes.getConvergenceHistory()[0][0])
        return self._x.array_r[self._own], self._snes.getFunctionNorm() / self._largest

    def accept(self) -> None:
        """The last solution was committed."""

    def _return_map(self, x: PETSc.Vec) -> None:
        self._w.x.array[: x.getLocalSize()] = x.array_r
        self._w.x.scatter_forward()
        points, solder = self._state.points, self._state.solder
        strain = self._strain.eval(self._state.domain.mesh, solder.cells.astype(np.int32))  # cell, point, component
        points.evaluate(np.ascontiguousarray(strain.T).reshape(5, len(solder.volumes)))
        values = np.vstack([points.stress, points.moduli, points.direction]).reshape(12, *solder.shape)
        self._law.x.array.reshape(-1, 12)[self._law.function_space.dofmap.list[solder.cells]] = values.T

    def _assemble_residual(self, snes: PETSc.SNES, x: PETSc.Vec, residual: PETSc.Vec) -> None:
        self._return_map(x)
        forces = la.vector(self._w.function_space.dofmap.index_map)
        for form in self._residuals:
            fem.assemble_vector(forces.array, form)
        forces.scatter_reverse(la.InsertMode.add)
        forces.array[self._own] -= self._applied
        self._supports.mult(x, residual)
        residual.array_w[:] += forces.array[: x.getLocalSize()]

    def _assemble_tangent(self, snes: PETSc.SNES, x: PETSc.Vec, matrix: PETSc.Mat, preconditioner: PETSc.Mat) -> None:
        matrix.zeroEntries()
        for form in self._tangents:
            petsc.assemble_matrix(matrix, form)
        matrix.assemble()
        matrix.axpy(1.0, self._supports, PETSc.Mat.Structure.SUBSET_NONZERO_PATTERN)
