"""The plan view in quadrilaterals: an O-grid at every ball, set into a grid that grows towards the board's edge."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from solder_fem.arrays import Flags, Floats, Ints
from solder_fem.meshing.o_grid import OGrid
from solder_fem.model.symmetry import Normal

OPEN_FIELD = 1000  # the band of a quad that belongs to no ball
_NEAR = 1e-7  # mm


@dataclass(frozen=True, eq=False)
class Plan:
    """A node lies at `anchor` + `spoke` times the radius of its `ring`. Nodes of the open grid have no spoke."""

    anchor: Floats
    spoke: Floats
    ring: Ints
    quads: Ints
    ball: Ints  # of each quad, or -1
    band: Ints

    def positions(self, radii: Floats) -> Floats:
        return self.anchor + self.spoke * radii[self.ring, None]

    def keeping(self, quads: Flags) -> "Plan":
        return replace(self, quads=self.quads[quads], ball=self.ball[quads], band=self.band[quads])


def lay_plan(lines: Sequence[Floats], centres: Floats, pitch: Sequence[float], grids: Sequence[OGrid]) -> Plan:
    """Fill the grid of `lines` along x and y, with each ball's O-grid in a square of one pitch about its centre."""
    index = np.arange(len(lines[0]) * len(lines[1])).reshape(len(lines[0]), len(lines[1]))
    field = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=-1)
    is_free = np.ones(field.shape[:2], dtype=bool)
    anchors = [np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, 2)]
    spokes, rings, quads, count = [np.zeros_like(anchors[0])], [np.full(index.size, -1)], [], index.size
    for centre, grid in zip(centres, grids, strict=True):
        anchor, own = centre + grid.reach * np.asarray(pitch) / 2, grid.ring >= 0
        columns, rows = (np.searchsorted(lines[axis], anchor[~own, axis] - _NEAR) for axis in (0, 1))
        is_free[columns.min() : columns.max(), rows.min() : rows.max()] = False
        nodes = count - 1 + np.cumsum(own)
        nodes[~own], count = index[columns, rows], count + int(own.sum())
        anchors.append(anchor[own])
        spokes.append(grid.spoke[own])
        rings.append(grid.ring[own])
        quads.append(nodes[grid.quads])
    sizes = [int(is_free.sum()), *map(len, quads)]
    return Plan(
        anchor=np.concatenate(anchors),
        spoke=np.concatenate(spokes),
        ring=np.concatenate(rings),
        quads=np.concatenate([field[is_free], *quads]),
        ball=np.repeat(np.arange(-1, len(centres)), sizes),
        band=np.concatenate([np.full(sizes[0], OPEN_FIELD), *(grid.band for grid in grids)]),
    )


def outer_corners(quads: Ints, distance: Floats) -> tuple[Ints, Ints, Ints, Ints]:
    """The quad and the corner of each node at a negative `distance` from a mirror plane, and the nodes beside it.

    A diagonal plane runs from corner to corner of some quads. Their outer corner belongs midway between those two,
    which leaves a triangle with a node in the middle of one side, so that every cell is still a hexahedron.
    """
    quad, corner = np.nonzero(distance < -_NEAR)
    return quad, corner, quads[quad, corner - 1], quads[quad, (corner + 1) % 4]


def cut(plan: Plan, normal: Normal, radii: Floats) -> Plan:
    """The side of a mirror plane that `normal` points to."""
    distance = (plan.positions(radii) @ normal)[plan.quads]
    inside = distance.max(axis=1) > _NEAR
    plan, distance = plan.keeping(inside), distance[inside]
    quad, corner, before, after = outer_corners(plan.quads, distance)
    quads = plan.quads.copy()
    quads[quad, corner] = len(plan.ring) + np.arange(len(quad))
    return replace(
        plan,
        anchor=np.concatenate([plan.anchor, (plan.anchor[before] + plan.anchor[after]) / 2]),
        spoke=np.concatenate([plan.spoke, (plan.spoke[before] + plan.spoke[after]) / 2]),
        ring=np.concatenate([plan.ring, plan.ring[before]]),
        quads=quads,
    )
