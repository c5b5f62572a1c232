"""The heights of the mesh planes through the stack."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from solder_fem.arrays import Floats
from solder_fem.meshing.resolution import Resolution, graded
from solder_fem.packages.joints.joint_shape import JointShape

# Layers of 25 µm and 1 mil differ by less than this, so they share a plane. The averaging weighs the difference.
_SAME_PLANE = 0.02


def lay_planes(
    joint: JointShape, boundaries: Iterable[float], layers: Sequence[float], resolution: Resolution
) -> Floats:
    """A plane on every boundary between parts and on every averaging layer, and enough more between them."""
    lower, upper = joint.faces
    fixed: list[float] = []
    wanted = [(z, 1e-7) for z in (lower, upper, *boundaries)]
    wanted += [(z, _SAME_PLANE * d) for d in layers if d < joint.standoff for z in (lower + d, upper - d)]
    for z, near in wanted:
        if all(abs(z - other) > near for other in fixed):
            fixed.append(z)

    first = resolution.first_in_body * 2 * min(joint.board.face_radius, joint.package.face_radius)
    planes = [min(fixed)]
    for low, high in pairwise(sorted(fixed)):
        middle = (low + high) / 2
        if middle < lower:
            between = graded(high, low, first + resolution.growth * (lower - high), resolution.growth)[::-1]
        elif middle > upper:
            between = graded(low, high, first + resolution.growth * (low - upper), resolution.growth)
        else:
            between = _through_solder(joint, low, high, layers, resolution)
        planes += list(between[1:])
    return np.array(planes)


def _through_solder(
    joint: JointShape, low: float, high: float, layers: Sequence[float], resolution: Resolution
) -> Floats:
    lower, upper = joint.faces
    z = np.linspace(low, high, 201)
    depth = np.minimum(z - lower, upper - z)
    size = np.full_like(z, joint.standoff / resolution.per_standoff)
    for layer in layers:
        beyond = np.maximum(depth - layer, 0)
        size = np.minimum(
            size,
            np.where(beyond > _SAME_PLANE * layer, 2, 1) * layer / resolution.per_layer + beyond * resolution.growth,
        )
    elements = np.concatenate([[0], np.cumsum(np.diff(z) * 2 / (size[1:] + size[:-1]))])
    count = max(1, int(np.ceil(elements[-1] - 0.25)))
    return np.interp(np.linspace(0, elements[-1], count + 1), elements, z)
