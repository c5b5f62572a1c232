"""The weak form, in the pieces that are assembled at different times.

Equilibrium is  Σ ∫ σ : ε(v) dx = ∫ t · v ds  for every admissible v. The sum is over the model's parts, with

    σ = C(T) : (ε(u) − ε_thermal)                               in the elastic parts,
    σ = K(T) · tr(ε(u) − ε_thermal) · I + s(dev ε(u), state)    in those that flow.

Only s is nonlinear. Its consistent tangent a·I + b·n⊗n lives at the quadrature points of a submesh of the solder.
"""

from typing import Any

import basix.ufl
import dolfinx
import numpy as np
import ufl

from solder_fem._runtime.form_cache import form_folder
from solder_fem.arrays import Floats, Ints
from solder_fem.materials.points import DEVIATORS
from solder_fem.mechanics.fem.domain import QUADRATURE_DEGREE, Domain
from solder_fem.mechanics.fem.stiffness import Stiffness

# Where the nine constants of an orthotropic stiffness stand in its 6 × 6 matrix.
ORTHOTROPIC = ([0, 1, 2, 0, 0, 1, 3, 4, 5], [0, 1, 2, 1, 2, 2, 3, 4, 5])


def compiled(domain: Domain, form: Any, points: Floats | None = None, **options: Any) -> Any:
    """A form, or an expression at these points of the reference cell."""
    with form_folder(domain.comm) as folder:
        jit = {"cache_dir": folder, "cffi_extra_compile_args": ["-O3", "-g0"], "timeout": 120}
        if points is None:
            return dolfinx.fem.form(form, jit_options=jit, **options)
        return dolfinx.fem.Expression(form, points, domain.comm, jit_options=jit)


def over(domain: Domain, cells: Ints) -> ufl.Measure:
    marked = [(1, np.asarray(cells, dtype=np.int32))]
    return ufl.Measure("dx", domain.mesh, 1, {"quadrature_degree": QUADRATURE_DEGREE}, marked)


def per_cell(domain: Domain, *shape: int) -> dolfinx.fem.Function:
    return dolfinx.fem.Function(dolfinx.fem.functionspace(domain.mesh, ("DG", 0, shape)))


def at_points(domain: Domain, size: int, mesh: Any = None) -> dolfinx.fem.Function:
    """So many values at each quadrature point, of the whole mesh or of a submesh."""
    element = basix.ufl.quadrature_element(domain.cell_type, (size,), degree=QUADRATURE_DEGREE)
    return dolfinx.fem.Function(dolfinx.fem.functionspace(mesh or domain.mesh, element))


def voigt_strain(g: Any) -> Any:
    """Of a displacement gradient, with engineering shears."""
    return ufl.as_vector([g[0, 0], g[1, 1], g[2, 2], g[0, 1] + g[1, 0], g[0, 2] + g[2, 0], g[1, 2] + g[2, 1]])


def deviator(u: Any) -> Any:
    """The five components of a displacement's deviatoric strain."""
    return ufl.as_vector([ufl.inner(ufl.as_matrix(unit.tolist()), ufl.grad(u)) for unit in DEVIATORS])


def _assembled(domain: Domain, cells: Ints, form: dolfinx.fem.Form) -> Stiffness:
    """The ranks' matrices are left apart."""
    assembled, stiffness = dolfinx.fem.assemble_matrix(form), domain.stiffness(cells)
    stiffness.add_blocks(assembled.indptr, assembled.indices, assembled.data.reshape(-1, 3, 3))
    return stiffness


def elastic_stiffness(domain: Domain, cells: Ints, constants: Floats) -> Stiffness:
    """Of some cells, given the nine `ORTHOTROPIC` constants of each."""
    given = per_cell(domain, 9)
    given.x.array.reshape(-1, 9)[cells] = constants
    matrix: list[list[Any]] = [[0] * 6 for _ in range(6)]
    for k, (i, j) in enumerate(zip(*ORTHOTROPIC, strict=True)):
        matrix[i][j] = matrix[j][i] = given[k]
    u, v = (voigt_strain(ufl.grad(argument(domain.space))) for argument in (ufl.TrialFunction, ufl.TestFunction))
    return _assembled(domain, cells, compiled(domain, ufl.dot(ufl.as_matrix(matrix) * u, v) * over(domain, cells)))


def unit_stress_force(domain: Domain, cells: Ints) -> Floats:
    """∫ div v dx. Its x, y and z parts are the forces of a unit normal stress along each axis in these cells."""
    force = domain.blank()
    dolfinx.fem.assemble_vector(force, compiled(domain, ufl.div(ufl.TestFunction(domain.space)) * over(domain, cells)))
    return domain.scatter_reverse()


def applied_force(domain: Domain) -> Floats:
    """Of the model's loads."""
    total = np.zeros(domain.size)
    for load in domain.model.loads:
        ds = ufl.Measure("ds", domain.mesh, 0, subdomain_data=domain.facet_tags([load.facets]))
        form = compiled(domain, ufl.TestFunction(domain.space)[0] * ds)
        dolfinx.fem.assemble_vector(domain.blank(), form)
        areas = domain.scatter_reverse()[::3]
        total += np.outer(areas / domain.total(np.array([areas.sum()])), np.array(load.force, dtype=float)).ravel()
    return total


class SolderTangent:
    """The derivative of the solder's deviatoric force."""

    def __init__(self, domain: Domain, cells: Ints) -> None:
        self._domain, self._cells = domain, cells
        submesh, to_parent = dolfinx.mesh.create_submesh(domain.mesh, 3, np.asarray(cells, dtype=np.int32))[:2]
        tangent = at_points(domain, 7, submesh)
        self._array = tangent.x.array.reshape(-1, 7)
        self._rows = tangent.function_space.dofmap.list[
            to_parent.sub_topology_to_topology(cells.astype(np.int32), True)
        ]

        u, v = deviator(ufl.TrialFunction(domain.space)), deviator(ufl.TestFunction(domain.space))
        n = ufl.as_vector([tangent[2 + k] for k in range(5)])
        density = tangent[0] * ufl.dot(u, v) + tangent[1] * ufl.dot(n, u) * ufl.dot(n, v)
        self._form = compiled(domain, density * over(domain, cells), entity_maps=[to_parent])

    def stiffness(self, values: Floats) -> Stiffness:
        """`values` holds a, b and n as (cell, point, 7)."""
        self._array[self._rows] = values
        return _assembled(self._domain, self._cells, self._form)
