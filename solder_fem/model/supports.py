"""What holds the model: its mirror planes, and just enough more to stop it drifting. Nothing restrains expansion."""

from dataclasses import dataclass

import numpy as np

from solder_fem.arrays import Floats, Ints
from solder_fem.model.mesh import MIRRORS, Mesh


@dataclass(frozen=True, eq=False)
class Supports:
    """Node `nodes[i]` cannot move along `directions[i]`; the directions at one node are orthonormal.

    The `coupled` nodes, on a slice's far face, all move by the same amount along `coupled_direction`.
    """

    nodes: Ints
    directions: Floats
    coupled: Ints
    coupled_direction: Floats


def plane_tolerance(points: Floats) -> float:
    return 1e-7 * float(np.ptp(points, axis=0).max())


def supports(mesh: Mesh) -> Supports:
    points, near = mesh.points, plane_tolerance(mesh.points)
    normals = [np.array([*normal, 0.0]) for normal in MIRRORS[mesh.symmetry]]
    nodes, directions = np.zeros(0, dtype=np.int64), np.zeros((0, 3))
    for normal in normals:
        on_plane = np.flatnonzero(np.abs(points @ normal) < near)
        along = np.tile(normal, (len(on_plane), 1))
        if len(nodes):  # where two planes meet, hold only what the first left free
            rest = normal - (normal @ normals[0]) * normals[0]
            along[np.isin(on_plane, nodes)] = rest / np.linalg.norm(rest)
        nodes, directions = np.concatenate([nodes, on_plane]), np.concatenate([directions, along])

    pins, pin_directions = _pins(points, normals, near)
    coupled, across = np.zeros(0, dtype=np.int64), np.zeros(3)
    if mesh.symmetry == "slice":
        across = normals[1]
        coupled = np.flatnonzero(points @ across > (points @ across).max() - near)
    return Supports(np.concatenate([nodes, pins]), np.concatenate([directions, pin_directions]), coupled, across)


def _pins(points: Floats, normals: list[Floats], near: float) -> tuple[Ints, Floats]:
    """One support for each rigid motion that the planes leave free, so that none of them carries any load."""
    x, y, z = np.eye(3)
    lowest = np.flatnonzero(points[:, 2] < points[:, 2].min() + near)
    if len(normals) == 2:
        return lowest[[np.argmin(np.hypot(*points[lowest, :2].T))]], np.array([z])
    if np.linalg.matrix_rank(points[lowest] - points[lowest[0]], tol=near) < 2:
        lowest = np.arange(len(points))
    plan = points[lowest, :2]
    if normals:
        along = np.cross(z, normals[0])
        bias = 1e-3 * plan @ normals[0][:2]  # of equals, take those on the plane
        ends = lowest[[np.argmin(plan @ along[:2] + bias), np.argmin(bias - plan @ along[:2])]]
        return ends[[0, 0, 1]], np.array([along * np.sign(along[np.argmax(np.abs(along))]) + 0.0, z, z])
    first = np.argmin(plan.sum(axis=1))
    second = np.argmax(np.linalg.norm(plan - plan[first], axis=1))
    chord = plan[second] - plan[first]
    third = np.argmax(np.abs((plan - plan[first]) @ [chord[1], -chord[0]]))
    sideways = y if abs(chord[0]) >= abs(chord[1]) else x
    return lowest[[first, first, first, second, second, third]], np.array([x, y, z, sideways, z, z])
