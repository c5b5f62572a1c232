"""One joint of a BGA, with the piece of the board below it and of the substrate above it.

The joint's circles close under each pad like nested cups, and the last cup is a box on the plain grid. So the plates
need none of the O-grid's nodes, which is what makes a thousand joints affordable.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solder_fem.arrays import Floats, Ints
from solder_fem.meshing.planes import lay_planes
from solder_fem.meshing.prisms import SOLDER, Prism, Region, fill
from solder_fem.meshing.resolution import Resolution
from solder_fem.meshing.rings import Rings
from solder_fem.packages.bga import Bga

_CROWDING = 2.5  # the cups' floors crowd towards the pad
_SHOULDER = 0.8  # of the thickness of a pad whose side is wetted: with no plane here, its work is doubled


@dataclass(frozen=True, eq=False)
class Socket:
    """x and y are from the ball's centre. A node on the box has the two lines that it lies on, and any other has -1."""

    points: Floats
    lines: Ints
    cells: Ints
    cell_region: Ints
    regions: list[Region]


def joint_prisms(package: Bga, rings: Rings, band: Ints) -> list[Prism]:
    """What lies between the board and the substrate, given the band of each quad."""
    gap, prisms = rings.joint.gap, []
    if package.underfill:
        prisms.append(Prism(Region("underfill", package.underfill.material), 0, gap, band >= 0))
    prisms.append(Prism(Region(SOLDER, package.balls.material), *rings.joint.ends, band <= rings.surface))
    board, upper = package.board_pad, package.package_pad
    if rings.board.opening is not None:
        mask = Region("solder mask", board.mask_material, is_film=True)
        prisms.append(Prism(mask, 0, rings.board.pad_stack.mask_top, band > rings.board.opening))
    if rings.package.opening is not None:
        mask = Region("substrate mask", upper.mask_material, is_film=True)
        prisms.append(Prism(mask, gap - rings.package.pad_stack.mask_top, gap, band > rings.package.opening))
    return [
        *prisms,
        Prism(Region("board pad", board.material), 0, board.thickness, band <= rings.board.pad),
        Prism(Region("package pad", upper.material), gap - upper.thickness, gap, band <= rings.package.pad),
    ]


def joint_planes(package: Bga, rings: Rings, layers: Sequence[float], resolution: Resolution) -> Floats:
    joint, prisms = rings.joint, joint_prisms(package, rings, np.zeros(1, int))
    heights = [z for prism in prisms for z in (prism.bottom, prism.top)]
    heights += [_SHOULDER * joint.board.face] * joint.board.wets_side
    heights += [joint.gap - _SHOULDER * joint.package.face] * joint.package.wets_side
    for face, inwards in zip(joint.faces, (1, -1), strict=True):
        for layer in sorted(depth for depth in layers if depth < joint.standoff):
            if not any(0.1 < inwards * (z - face) / layer < 0.9 for z in heights):  # two elements to a layer
                heights.append(face + inwards * layer / 2)
    return lay_planes(joint, heights, layers, resolution)


def socket(package: Bga, rings: Rings, planes: Floats, lines: Sequence[Floats], floors: tuple[float, float]) -> Socket:
    """`lines` are those of its box along x and y, and `floors` the heights of the box's bottom and top."""
    index, rim, box = _box(lines)
    patch = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=-1).reshape(-1, 4)
    disc = _disc(box, rim)

    # The plan: a patch inside the first circle, then a loop of nodes for each further circle and for the box.
    ring = np.concatenate([np.zeros(index.size, int), np.repeat(np.arange(1, rings.count + 1), len(rim))])
    spoke = np.concatenate([index.ravel(), np.tile(rim, rings.count)])
    loops = np.vstack([rim, np.arange(index.size, len(ring)).reshape(rings.count, -1)])
    after = np.roll(loops, -1, axis=1)
    walls = np.stack([loops[:-1], loops[1:], after[1:], after[:-1]], axis=-1).reshape(-1, 4)
    quads = np.concatenate([patch, walls])

    points: list[Floats] = []
    on_lines: list[Ints] = []

    def place(rings_of: Ints, spokes: Ints, radii: Floats, heights: Floats) -> Ints:
        on_box, first = (rings_of == rings.count)[:, None], sum(map(len, points))
        plan = np.where(on_box, box[spokes], disc[spokes] * np.append(radii, 0)[rings_of, None])
        points.append(np.column_stack([plan, heights]))
        on_lines.append(np.where(on_box, np.transpose(np.unravel_index(spokes, index.shape)), -1))
        return first + np.arange(len(spokes))

    levels = np.array([place(ring, spoke, rings.radii(z), np.full(len(ring), z)) for z in planes])
    regions, filling = fill(joint_prisms(package, rings, ring[quads].max(axis=1)), planes)
    level, quad = np.nonzero(filling >= 0)
    cells = [np.hstack([levels[level[:, None] + step, quads[quad]] for step in (0, 1)])]
    cell_region = [filling[level, quad]]

    cup, on_floor = np.divmod(np.arange((rings.count + 1) * index.size), index.size)
    for end, floor, name in ((0, floors[0], "board"), (-1, floors[1], "substrate")):
        heights = planes[end] + (floor - planes[end]) * ((cup + 1) / (rings.count + 1)) ** _CROWDING
        deep = place(cup, on_floor, rings.radii(planes[end]), heights).reshape(-1, index.size)
        shallow = np.vstack([levels[end, : index.size], deep[:-1]])
        near = np.concatenate([levels[end, walls], shallow[:, patch].reshape(-1, 4)])
        far = np.concatenate([deep[ring, spoke][walls], deep[:, patch].reshape(-1, 4)])
        cells.append(np.hstack([near, far] if end else [far, near]))
        cell_region.append(np.full(len(near), len(regions)))
        regions.append(Region(name, getattr(package, name).laminate.name))
    all_points, all_cells = np.concatenate(points), np.concatenate(cells)
    return Socket(all_points, np.concatenate(on_lines), all_cells, np.concatenate(cell_region), regions)


def room_in(lines: Sequence[Floats]) -> float:
    """The radius of the circle whose polygon touches the box. An octagon's corners lie 5.4 % outside its circle."""
    _, rim, box = _box(lines)
    disc = _disc(box, rim)
    return float(min(*(box.min(axis=0) / disc.min(axis=0)), *(box.max(axis=0) / disc.max(axis=0))))


def _box(lines: Sequence[Floats]) -> tuple[Ints, Ints, Floats]:
    """The numbers of the nodes of a box's grid, those around its rim, and their places."""
    index = np.arange(len(lines[0]) * len(lines[1])).reshape(len(lines[0]), len(lines[1]))
    rim = np.concatenate([index[:-1, 0], index[-1, :-1], index[:0:-1, -1], index[0, :0:-1]])
    return index, rim, np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, 2)


def _disc(box: Floats, rim: Ints) -> Floats:
    """The box's grid mapped onto a polygon that has the unit circle's area."""
    # Each side of the ball is scaled by itself, or a lopsided box would twist the spokes until cells fold.
    square = box / np.where(box > 0, box.max(axis=0), -box.min(axis=0))
    angle = math.pi / 4 * square
    disc = square * (np.cos(angle[:, ::-1]) - math.sqrt(0.5)) + np.sin(angle)
    x, y = disc[rim].T
    return np.asarray(disc * math.sqrt(2 * math.pi / (x @ np.roll(y, -1) - y @ np.roll(x, -1))))
