"""All that is linear, assembled once: the elastic parts, the solder's pressure and the thermal load.

At any temperature the stiffness is a weighted sum of a few fixed matrices. Most materials share the first.
"""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import pairwise

import numpy as np

from solder_fem.arrays import Floats, Ints
from solder_fem.materials.material import Material
from solder_fem.mechanics.fem.domain import Domain
from solder_fem.mechanics.fem.elements import incompatible_modes, pressure_stiffness
from solder_fem.mechanics.fem.forms import ORTHOTROPIC, applied_force, elastic_stiffness, unit_stress_force
from solder_fem.mechanics.fem.stiffness import Stiffness

_BATCH = 512  # cells: their element matrices then stay in the processor's cache


class LinearPart:
    def __init__(self, domain: Domain, temperatures: tuple[float, float], selective: bool) -> None:
        """`temperatures` are the coldest and the hottest that will be asked for."""
        self._domain, self._bends = domain, selective and domain.model.mesh.is_hexahedral
        self._materials, of_cell = domain.model.distinct_materials
        self._of_cell, self._applied = of_cell[domain.cell_ids], applied_force(domain)
        forces = [unit_stress_force(domain, self._cells([i])).reshape(-1, 3) for i in range(len(self._materials))]
        self._unit_forces = np.ascontiguousarray(np.transpose(forces, (2, 0, 1)))  # axis, material, node

        self._flowing = [i for i, material in enumerate(self._materials) if material.creep]
        anchors = {i: _anchors(m, *temperatures) for i, m in enumerate(self._materials) if not m.creep}
        fixed = {i: found[0] for i, found in anchors.items() if not _varies(self._materials[i], *temperatures)}
        self._varying = {i: found for i, found in anchors.items() if i not in fixed}

        self.matrices: list[Stiffness] = [self._elastic(fixed, fixed)]
        for i, found in self._varying.items():
            self.matrices += [self._elastic({i: anchor}, {i: found[0]}) for anchor in found]
        for cells in (self._cells([i]) for i in self._flowing):
            self.matrices.append(pressure := domain.stiffness(cells))
            _add_cell_matrices(pressure, domain, cells, partial(pressure_stiffness, domain, selective=selective))

    def weights(self, temperature: float) -> Floats:
        """Of `matrices`, at this temperature."""
        varying = [weight for i in self._varying for weight in self._shares(i, temperature)]
        return np.array([1.0, *varying, *(self._materials[i].bulk_and_shear(temperature)[0] for i in self._flowing)])

    def load(self, temperature: float, stress_free: float) -> Floats:
        """The force of the thermal expansion and of the model's loads."""
        stresses = []
        for i, material in enumerate(self._materials):
            stiffness = material.stiffness(temperature)
            if i in self._varying:  # the matrices' own stiffness, or free expansion would not be free of stress
                stiffness = np.tensordot(self._shares(i, temperature), self._varying[i], axes=1)
            stresses.append(stiffness[:3, :3] @ material.thermal_strain(temperature, stress_free))
        return np.asarray((np.transpose(stresses)[:, None, :] @ self._unit_forces)[:, 0].T.ravel() + self._applied)

    def _shares(self, material: int, temperature: float) -> Floats:
        anchors = np.reshape(self._varying[material], (-1, 36))
        return np.linalg.lstsq(anchors.T, self._materials[material].stiffness(temperature).ravel())[0]

    def _cells(self, materials: list[int]) -> Ints:
        return np.flatnonzero(np.isin(self._of_cell, materials))

    def _elastic(self, stiffnesses: Mapping[int, Floats], typical: Mapping[int, Floats]) -> Stiffness:
        def by_material(given: Mapping[int, Floats]) -> Floats:
            return np.array([given.get(i, np.zeros((6, 6))) for i in range(len(self._materials))])

        cells, actual, usual = self._cells(list(stiffnesses)), by_material(stiffnesses), by_material(typical)
        matrix = elastic_stiffness(self._domain, cells, actual[:, *ORTHOTROPIC][self._of_cell[cells]])

        def relief(batch: Ints) -> Floats:
            return incompatible_modes(self._domain, batch, actual[self._of_cell[batch]], usual[self._of_cell[batch]])

        _add_cell_matrices(matrix, self._domain, cells if self._bends else cells[:0], relief)
        return matrix


def _add_cell_matrices(matrix: Stiffness, domain: Domain, cells: Ints, matrices_of: Callable[[Ints], Floats]) -> None:
    for first in range(0, len(cells), _BATCH):
        batch = cells[first : first + _BATCH]
        matrix.add_cells(domain.cell_nodes[batch], matrices_of(batch))


def _samples(material: Material, coldest: float, hottest: float) -> Floats:
    corners = [coldest, *(t for t in material.corners() if coldest < t < hottest), hottest]
    return np.array([material.stiffness(t) for low, high in pairwise(corners) for t in np.linspace(low, high, 17)])


def _varies(material: Material, coldest: float, hottest: float) -> bool:
    return bool(np.ptp(_samples(material, coldest, hottest), axis=0).any())


def _anchors(material: Material, coldest: float, hottest: float) -> list[Floats]:
    """The fewest stiffnesses whose sums give the material's at every temperature, to 0.01 %.

    One will do if only E changes.
    """
    samples = _samples(material, coldest, hottest)
    rest = samples.reshape(len(samples), -1)
    rest = rest / np.linalg.norm(rest, axis=1, keepdims=True)
    chosen = [len(samples) // 2]
    while True:
        unit = rest[chosen[-1]] / np.linalg.norm(rest[chosen[-1]])
        rest = rest - np.outer(rest @ unit, unit)
        if (left := np.linalg.norm(rest, axis=1)).max() < 1e-4:
            return list(samples[chosen])
        chosen.append(int(left.argmax()))
