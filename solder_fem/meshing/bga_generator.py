"""The mesh of a BGA: its plates on a plain grid, with a socket set into them for every joint."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from solder_fem.arrays import Floats, Ints
from solder_fem.limits import check_unknowns
from solder_fem.meshing.bga_lines import Lines, lay_lines
from solder_fem.meshing.bga_stack import Rectangle, Slab, slabs
from solder_fem.meshing.finishing import TO_DIAGONAL, finished
from solder_fem.meshing.plan import outer_corners
from solder_fem.meshing.prisms import SOLDER
from solder_fem.meshing.resolution import BGA_RESOLUTIONS, Resolution, graded
from solder_fem.meshing.rings import lay_rings
from solder_fem.meshing.socket_mesh import joint_planes, room_in, socket
from solder_fem.model.model import Model
from solder_fem.model.symmetry import MIRRORS, Normal
from solder_fem.packages.ball_array import FIT
from solder_fem.packages.balls.ball_map import mirror_groups
from solder_fem.packages.bga import Bga

_NEAR = 1e-7  # mm
# In joint widths. The plates yield most just around the pads, so sparse balls too need small elements there.
_WIDEST_SOCKET, _WIDEST_CIRCLE = 1.7, 1.3
_TIGHTEST_CIRCLE = 1.005


def generate_bga(package: Bga, symmetry: str, layers: Sequence[float]) -> Model:
    """Mesh the part of `package` that `symmetry` keeps, with planes on the averaging `layers`."""
    resolution, is_slice = BGA_RESOLUTIONS[package.mesh], symmetry == "slice"
    groups, plates = mirror_groups(package.ball_map, symmetry), slabs(package)
    reach = np.minimum(package.pitch, _WIDEST_SOCKET * package.widest_at_a_ball) / 2
    centres = np.array([(group[0].x, group[0].y) for group in groups])
    everywhere = np.array([(ball.x, ball.y) for ball in package.ball_map])
    if is_slice:  # It is built along x, as a quarter of a single row.
        centres = np.round(centres @ TO_DIAGONAL.T, 9)
        everywhere, plates = np.vstack([centres, -centres]), [_sliced(each, package.pitch[1] / 2) for each in plates]
        reach = reach * [math.sqrt(2), 1]
    axes = [_lines(package, plates, axis, everywhere[:, axis], reach[axis], resolution) for axis in (0, 1)]
    # By ball, axis and side, the lines that bound its socket.
    boxes = np.array([[axes[k].nearest(centres[:, k] + side * reach[k]) for side in (-1, 1)] for k in (0, 1)])
    boxes = boxes.transpose(2, 0, 1)
    grids = [
        tuple(tuple(np.round(axes[k].places[box[k, 0] : box[k, 1] + 1] - centre[k], 9) + 0.0) for k in (0, 1))
        for centre, box in zip(centres, boxes, strict=True)
    ]
    lines, radius = {grid: list(map(np.array, grid)) for grid in dict.fromkeys(grids)}, package.widest_at_a_ball / 2
    room = max(min(*map(room_in, lines.values()), _WIDEST_CIRCLE * radius), _TIGHTEST_CIRCLE * radius)
    rings = lay_rings(package.joint, room, room, resolution)
    between, floors = joint_planes(package, rings, layers, resolution), _floors(package, min(reach))
    planes = _planes(plates, between, floors, 4 * min(reach) / resolution.per_pitch, resolution.growth)

    shape = len(planes), len(axes[0].places), len(axes[1].places)
    check_unknowns(math.prod(shape) + 3 * len(groups) * len(between) * rings.surface * 4 * resolution.per_pitch)
    index = np.arange(math.prod(shape)).reshape(shape)
    z, x, y = np.meshgrid(planes, axes[0].places, axes[1].places, indexing="ij")
    regions = list(dict.fromkeys(plate.region for plate in plates))
    filling = _filling(plates, [regions.index(plate.region) for plate in plates], planes, axes)

    points, cells, region, joint = [np.column_stack([x.ravel(), y.ravel(), z.ravel()])], [], [], []
    made, count = {grid: socket(package, rings, between, each, floors) for grid, each in lines.items()}, index.size
    regions = list(dict.fromkeys([*regions, *(each for piece in made.values() for each in piece.regions)]))
    for number, (centre, box) in enumerate(zip(centres, boxes, strict=True)):
        piece = made[grids[number]]
        filling[slice(*np.searchsorted(planes, np.subtract(floors, _NEAR))), slice(*box[0]), slice(*box[1])] = -1
        on_box, nodes = piece.lines[:, 0] >= 0, count + np.arange(len(piece.points))
        level = np.searchsorted(planes, piece.points[on_box, 2] - _NEAR)
        nodes[on_box], count = index[level, *(piece.lines[on_box] + box[:, 0]).T], count + len(nodes)
        points.append(piece.points + np.append(centre, 0))
        cells.append(nodes[piece.cells])
        region.append(np.array([regions.index(each) for each in piece.regions])[piece.cell_region])
        joint.append(np.where(np.array([each.name == SOLDER for each in piece.regions])[piece.cell_region], number, -1))
    k, i, j = np.nonzero(filling >= 0)
    corners = [index[k + up, i + right, j + back] for up in (0, 1) for right, back in ((0, 0), (1, 0), (1, 1), (0, 1))]
    cells, region, joint = [*cells, np.transpose(corners)], [*region, filling[k, i, j]], [*joint, np.full(len(k), -1)]

    all_points, all_cells = np.concatenate(points), np.concatenate(cells)
    _follow_edges(all_points, package, plates, axes)
    kept = np.arange(len(all_cells))
    for normal in MIRRORS["quarter" if is_slice else symmetry]:
        kept = kept[_cut(all_points, all_cells[kept], normal)]
    return finished(
        package,
        symmetry,
        all_points,
        all_cells[kept],
        regions,
        np.concatenate(region)[kept],
        np.concatenate(joint)[kept],
        dict.fromkeys(groups, True),
        _unlike_joints([group[0].name for group in groups], boxes),
    )


def _unlike_joints(names: list[str], boxes: Ints) -> tuple[str, ...]:
    spans = np.sort(boxes[..., 1] - boxes[..., 0], axis=1)
    if (spans == spans[0]).all():
        return ()
    around = 2 * spans.sum(axis=1)
    fewest, most = (f"{around[i]} around {names[i]}" for i in (around.argmin(), around.argmax()))
    return (
        f"grid lines cross some joints, so their meshes differ: the elements number {fewest} and {most}. Joints of"
        ' similar work may be ranked wrongly. Check with mesh = "fine".',
    )


def _sliced(plate: Slab, half_width: float) -> Slab:
    def strip(outline: Rectangle) -> Rectangle:
        tip = outline.tip and (math.sqrt(2) * outline.tip[0], half_width)
        return replace(outline, half=(math.sqrt(2) * outline.half[0], half_width), tip=tip)

    return replace(plate, outline=strip(plate.outline), hole=plate.hole and strip(plate.hole))


def _outlines(plates: Sequence[Slab]) -> list[Rectangle]:
    return [outline for plate in plates for outline in (plate.outline, plate.hole) if outline]


def _lines(package: Bga, plates: Sequence[Slab], axis: int, balls: Floats, reach: float, level: Resolution) -> Lines:
    body = next(plate.outline.half[axis] for plate in plates if plate.region.name == "substrate")
    edges = [outline.half[axis] for outline in _outlines(plates)]
    return lay_lines(balls, reach, package.widest_at_a_ball / FIT / 2, body, edges, level)


def _floors(package: Bga, reach: float) -> tuple[float, float]:
    """How far the sockets reach into the board and the substrate. No plane may pass through them."""
    usual, (width, top) = 0.8 * reach, package.fillet
    below, above = (t if t < 1.25 * usual else usual for t in (package.board.thickness, package.substrate.thickness))
    climb = top - package.joint.gap if width else 0.0
    return -below, package.joint.gap + (climb if _NEAR < climb < 1.25 * above else above)


def _planes(plates: Sequence[Slab], between: Floats, floors: tuple[float, float], size: float, growth: float) -> Floats:
    below = graded(floors[0], plates[0].bottom, 0.6 * size, growth)[:0:-1] if floors[0] > plates[0].bottom else ()
    planes = [*below, floors[0], *between, floors[1]]
    heights = sorted(z for plate in plates for z in (plate.bottom, plate.top) if z > floors[1])
    for low, high in pairwise([floors[1], *heights]):
        if high > low + _NEAR:
            planes += list(np.linspace(low, high, math.ceil((high - low) / size) + 1)[1:])
    return np.array(planes)


def _filling(plates: Sequence[Slab], numbers: Sequence[int], planes: Floats, axes: Sequence[Lines]) -> Ints:
    """The region of every cell of the plain grid, or -1 for air."""
    filling = np.full([len(lines) - 1 for lines in (planes, axes[0].places, axes[1].places)], -1)
    for plate, number in zip(plates, numbers, strict=True):
        covered = np.zeros(filling.shape[1:], dtype=bool)
        for outline, is_solid in ((plate.outline, True), (plate.hole, False)):
            if outline:
                covered[axes[0].span(outline.half[0]), axes[1].span(outline.half[1])] = is_solid
        filling[slice(*np.searchsorted(planes, [plate.bottom - _NEAR, plate.top - _NEAR])), covered] = number
    return filling


def _follow_edges(points: Floats, package: Bga, plates: Sequence[Slab], axes: Sequence[Lines]) -> None:
    fillets = [outline for outline in _outlines(plates) if outline.tip]
    for z in np.unique(points[:, 2]):
        here, lean = points[:, 2] == z, np.clip((z - package.joint.gap) / package.substrate.thickness, 0, 1)
        for k, lines in enumerate(axes):
            points[here, k] = lines.moved(points[here, k], lean, {each.half[k]: each.at(k, z) for each in fillets})


def _cut(points: Floats, cells: Ints, normal: Normal) -> Ints:
    """The cells on the side of a mirror plane that `normal` points to. Corners beyond it move onto it, as in a plan."""
    distance = (points[:, :2] @ normal)[cells]
    kept = np.flatnonzero(distance.max(axis=1) > _NEAR)
    faces = cells[kept].reshape(-1, 4)
    face, corner, before, after = outer_corners(faces, distance[kept].reshape(-1, 4))
    points[faces[face, corner]] = (points[before] + points[after]) / 2
    return kept
