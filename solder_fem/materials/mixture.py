"""One elastic material that stands for a fine mixture of several: the sheets of a laminate, or bumps in underfill."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from solder_fem import units
from solder_fem.arrays import Floats
from solder_fem.materials.material import Material
from solder_fem.materials.properties import Property

# Of xx, yy, zz, xy, xz and yz, the stresses that pass from one part to the next. The other strains are shared.
_IN_SERIES = {"sheets": [2, 4, 5], "columns": [0, 1, 3, 4, 5]}
_BESIDE = 0.01  # K: a CTE is sampled on both sides of a corner, where it may jump
_SPAN = (units.ZERO_CELSIUS - 200, units.ZERO_CELSIUS + 400)


@dataclass(frozen=True)
class Mixture:
    """`share` of the volume is of `filler`, as sheets in the plane or as columns along z, and the rest of `matrix`."""

    matrix: str
    filler: str
    share: float
    form: Literal["sheets", "columns"]

    @property
    def name(self) -> str:
        return f"{self.matrix} with {100 * self.share:.6g} % {self.filler}" if self.share else self.matrix

    def material(self, materials: Mapping[str, Material]) -> Material:
        """Exact for thin sheets (Postma 1955, Backus 1962). Columns act side by side along z, and in series across."""
        parts = [(materials[self.matrix], 1 - self.share), (materials[self.filler], self.share)]
        corners = {*_SPAN, *(corner for material, _ in parts for corner in material.corners())}
        temperatures = sorted({round(corner + side, 6) for corner in corners for side in (-_BESIDE, _BESIDE)})
        rows = [_constants(parts, _IN_SERIES[self.form], temperature) for temperature in temperatures]
        curves = [_curve(column, temperatures) for column in np.transpose(rows)]
        mixed = _Mixed(
            modulus=curves[:3],
            shear_modulus=curves[3:6],
            poisson=curves[6:9],
            cte=curves[9:],
            source=f"Mixed from {self.matrix} and {self.form} of {self.filler}.",
        )
        mixed._parts, mixed._in_series = parts, _IN_SERIES[self.form]
        return mixed


class _Mixed(Material):
    """Stress is total, so the free expansion follows from the parts' whole thermal strains and their present stiffness.

    Where that stiffness changes, it is not the integral of the instantaneous CTE.
    """

    _parts: list[tuple[Material, float]]
    _in_series: list[int]

    @property
    def has_own_stress_free(self) -> bool:
        return super().has_own_stress_free or any(each.has_own_stress_free for each, _ in self._parts)

    @property
    def same_along_x_and_y(self) -> bool:
        return all(each.same_along_x_and_y for each, _ in self._parts)  # its own constants are rounded

    def thermal_strain(self, temperature: float, stress_free: float) -> Floats:
        strains = [each.thermal_strain(temperature, self.stress_free or stress_free) for each, _ in self._parts]
        return _mixed(self._parts, self._in_series, temperature, strains)[1]


def _mixed(
    parts: list[tuple[Material, float]], in_series: list[int], temperature: float, strains: list[Floats]
) -> tuple[Floats, Floats]:
    """The compliance at `temperature`, and the free strain of the whole, given that of each part."""
    mean = np.zeros((6, 7))
    for (material, share), strain in zip(parts, strains, strict=True):
        stiffness = material.stiffness(temperature)
        mean += share * _exchanged(np.column_stack([stiffness, -stiffness[:, :3] @ strain]), in_series)
    law = _exchanged(mean, in_series)
    compliance = np.linalg.inv(law[:, :6])
    return compliance, (-compliance @ law[:, 6])[:3]


def _constants(parts: list[tuple[Material, float]], in_series: list[int], temperature: float) -> list[float]:
    """Three each of Young's modulus, shear modulus, Poisson's ratio and the instantaneous CTE."""
    strains = [material.expansion(temperature - _BESIDE / 2, temperature + _BESIDE / 2) for material, _ in parts]
    compliance, strain = _mixed(parts, in_series, temperature, strains)
    moduli = 1 / compliance.diagonal()
    ratios = [-compliance[along, across] * moduli[along] for along, across in ((0, 1), (0, 2), (1, 2))]
    return [*moduli, *ratios, *strain / _BESIDE]


def _exchanged(law: Floats, components: list[int]) -> Floats:
    """`law` gives six stresses from six strains and a warming. This has stress and strain swapped in `components`."""
    given, found = np.eye(7), law.copy()
    given[components], found[components] = law[components], np.eye(7)[components]
    return np.asarray(found @ np.linalg.inv(given))


def _curve(values: Floats, temperatures: list[float]) -> Property:
    """A constant stays one, despite rounding, because the solver then needs no matrix of its own for it."""
    if np.allclose(values, values[0], rtol=1e-7, atol=1e-14):
        return Property((float(f"{values[0]:.8g}"),))
    return Property(tuple(float(f"{value:.8g}") for value in values), tuple(temperatures))
