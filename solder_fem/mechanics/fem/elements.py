"""Element matrices against locking: incompatible modes for bending, and B-bar for flow at constant volume."""

import numpy as np

from solder_fem.arrays import Floats, Ints
from solder_fem.mechanics.fem.domain import Domain

_SHEAR = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])  # the place of each strain component in a 6 × 6 stiffness


def incompatible_modes(domain: Domain, cells: Ints, stiffness: Floats, typical: Floats) -> Floats:
    """What to add to the stiffness of trilinear hexahedra so that thin ones bend freely, as (cell, 24, 24).

    These are the incompatible modes of Wilson and Taylor, condensed out in each cell. They are solved for with the
    `typical` stiffness, which keeps the result linear in `stiffness`. Both are (cell, 6, 6).
    """
    nodal, volumes = domain.gradients(cells)
    centre = domain.jacobians(cells, np.full((1, 3), 0.5))[0][:, :, 0].transpose(2, 0, 1)
    # Gradients taken at the centre and weighted by volume integrate to zero, so a uniform stress stirs no mode.
    scale = (domain.gauss_points - 0.5) * (volumes.mean(axis=1, keepdims=True) / volumes)[:, :, None]
    modal = (scale[..., None] * centre[:, None]).reshape(len(cells), 8, 9)
    both = np.concatenate([nodal.reshape(len(cells), 8, 24), modal], axis=2)
    moments = ((modal * volumes[..., None]).transpose(0, 2, 1) @ both).reshape(len(cells), 3, 3, 11, 3)

    coupling, own = np.split(_contract(moments, typical), [24], axis=2)
    modes = np.linalg.inv(own) @ coupling
    if np.array_equal(stiffness, typical):
        return np.asarray(-coupling.transpose(0, 2, 1) @ modes)
    coupling, own = np.split(_contract(moments, stiffness), [24], axis=2)
    half = modes.transpose(0, 2, 1) @ (0.5 * own @ modes - coupling)
    return np.asarray(half + half.transpose(0, 2, 1))


def _contract(moments: Floats, stiffness: Floats) -> Floats:
    """From ∫ ∂a/∂x_i ∂b/∂x_j, as (cell, a, i, b, j), to the stiffness between shape functions a and b."""
    matrix = np.empty_like(moments)
    for i, j in np.ndindex(3, 3):
        if i == j:
            terms = [(_SHEAR[i, k], _SHEAR[i, k], k, k) for k in range(3)]
        else:
            terms = [(i, j, i, j), (_SHEAR[i, j], _SHEAR[i, j], j, i)]
        matrix[:, :, i, :, j] = sum(stiffness[:, r, c, None, None] * moments[:, :, k, :, m] for r, c, k, m in terms)
    return matrix.reshape(len(moments), 9, 33)


def pressure_stiffness(domain: Domain, cells: Ints, selective: bool) -> Floats:
    """The stiffness of a unit bulk modulus.

    B-bar, or selective integration, gives each cell one pressure, from its mean dilatation.
    """
    gradients, volumes = domain.gradients(cells)
    dilatation = gradients.reshape(*volumes.shape, -1)
    weighted = dilatation * volumes[..., None]
    if not selective:
        return np.asarray(weighted.transpose(0, 2, 1) @ dilatation)
    mean = weighted.sum(axis=1) / np.sqrt(volumes.sum(axis=1, keepdims=True))
    return np.asarray(mean[:, :, None] * mean[:, None, :])
