"""The O-grid around one joint, meshed by gmsh with its circles at radii 1, 2, 3, … inside a square."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from solder_fem.arrays import Floats, Ints
from solder_fem.meshing.gmsh_session import gmsh_session
from solder_fem.model.mesh import without_unused

_CORE = 0.72  # the core's corners, as a share of the first circle's radius
_CORNERS = ((1, 1), (-1, 1), (-1, -1), (1, -1))


@dataclass(frozen=True, eq=False)
class OGrid:
    """A node lies at `spoke` times the radius of its `ring`, plus `reach` times half the side of the square.

    The nodes of the square itself have ring -1.
    """

    spoke: Floats
    reach: Floats
    ring: Ints
    quads: Ints
    band: Ints  # the first circle that encloses each quad; past the last circle, their count


@cache
def o_grid(per_side: int, circles: int) -> OGrid:
    """With `per_side` elements along each side of the square, and four times as many around each circle."""
    points, quads = _mesh_with_gmsh(per_side, circles)
    radius = np.hypot(*points.T)
    on_square = np.abs(points).max(axis=1) > circles + 0.5
    ring = np.where(on_square, circles, np.maximum(np.rint(radius).astype(int) - 1, 0))
    spoke = points / (ring + 1)[:, None]
    # gmsh places nodes to about 1e-9; the mirror planes and the neighbouring tiles need them exact.
    angle = math.pi / (2 * per_side)
    heading = np.arctan2(spoke[:, 1], spoke[:, 0])
    nearest = np.rint(heading / angle) * angle
    heading = np.where(np.abs(heading - nearest) < 1e-6, nearest, heading)
    round_spoke = np.round(np.hypot(*spoke.T), 7)[:, None] * np.column_stack([np.cos(heading), np.sin(heading)])
    # A polygon of this radius has the circle's area.
    round_spoke /= math.sqrt(np.sinc(angle / np.pi))
    reach = np.rint(spoke * per_side) / per_side * on_square[:, None]
    return OGrid(
        round_spoke * ~on_square[:, None], reach, np.where(on_square, -1, ring), quads, ring[quads].max(axis=1)
    )


def plain_o_grid(per_side: int, circles: int, kept: Sequence[int]) -> OGrid:
    """A lighter O-grid that fits the same square: half as many elements around, and only the `kept` circles.

    In its outer band, each quad becomes three, which doubles the elements along the square.
    """
    grid = o_grid(per_side // 2, len(kept))
    numbers = np.array([*kept, circles])
    places = [np.concatenate(pair) for pair in zip(grid.spoke, grid.reach, strict=True)]
    rings, between = [-1 if ring < 0 else kept[ring] for ring in grid.ring], dict[frozenset[int], int]()

    def middle(*nodes: int) -> int:
        if frozenset(nodes) not in between:
            between[frozenset(nodes)] = len(places)
            places.append(np.mean([places[node] for node in nodes], axis=0))
            rings.append(max(rings[node] for node in nodes))
        return between[frozenset(nodes)]

    def is_split(node: int) -> bool:
        """Every second ray is halved, the diagonals among them."""
        return round((1 - np.abs(grid.reach[node]).min()) * per_side / 4) % 2 == 0

    outer = grid.band == len(kept)
    quads = grid.quads[~outer].tolist()
    for quad in grid.quads[outer].tolist():
        first = next(i for i in range(4) if rings[quad[i]] < 0 <= rings[quad[i - 1]])
        out, split_out, split_in, inner = quad[first:] + quad[:first]
        if mirrored := is_split(out):
            out, split_out, split_in, inner = split_out, out, inner, split_in
        edge, ray, centre = middle(out, split_out), middle(split_out, split_in), middle(*quad)
        three = [[out, edge, centre, inner], [edge, split_out, ray, centre], [centre, ray, split_in, inner]]
        quads += [corners[::-1] if mirrored else corners for corners in three]
    band = np.concatenate([numbers[grid.band[~outer]], np.full(3 * outer.sum(), circles)])
    return OGrid(np.array(places)[:, :2], np.array(places)[:, 2:], np.array(rings), np.array(quads), band)


def _mesh_with_gmsh(per_side: int, circles: int) -> tuple[Floats, Ints]:
    with gmsh_session() as gmsh:
        geo = gmsh.model.geo
        centre = geo.addPoint(0, 0, 0)
        reaches = [_CORE / math.sqrt(2), *(radius / math.sqrt(2) for radius in range(1, circles + 1)), circles + 1]
        corners = [[geo.addPoint(x * reach, y * reach, 0) for x, y in _CORNERS] for reach in reaches]

        def side(loop: int, k: int) -> int:
            start, end = corners[loop][k], corners[loop][(k + 1) % 4]
            if loop == 0:  # gently bulged, to ease the angles at the core's corners
                behind = -0.5 * _CORE * np.add(_CORNERS[k], _CORNERS[(k + 1) % 4])
                curve = geo.addCircleArc(start, geo.addPoint(*behind, 0), end)
            else:
                curve = geo.addCircleArc(start, centre, end) if loop <= circles else geo.addLine(start, end)
            geo.mesh.setTransfiniteCurve(curve, per_side + 1)
            return int(curve)

        sides = [[side(loop, k) for k in range(4)] for loop in range(len(corners))]
        patches = [sides[0]]
        for (inner, outer), ends in zip(pairwise(sides), pairwise(corners), strict=True):
            rays = [geo.addLine(start, end) for start, end in zip(*ends, strict=True)]
            for ray in rays:
                geo.mesh.setTransfiniteCurve(ray, 2)
            patches += [[rays[k], outer[k], -rays[(k + 1) % 4], -inner[k]] for k in range(4)]
        for curves in patches:
            surface = geo.addPlaneSurface([geo.addCurveLoop(curves)])
            geo.mesh.setTransfiniteSurface(surface)
            geo.mesh.setRecombine(2, surface)
        geo.synchronize()
        gmsh.model.mesh.generate(2)
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        points = np.zeros((int(tags.max()) + 1, 2))
        points[tags] = coordinates.reshape(-1, 3)[:, :2]
        quads = gmsh.model.mesh.getElementsByType(3)[1].astype(np.int64).reshape(-1, 4)
    return without_unused(points, quads)
