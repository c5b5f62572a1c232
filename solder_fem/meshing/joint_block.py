"""One joint, with the piece of the board below it and of the body above it.

The joint's O-grid runs straight through the pads, the films and the skin of each plate. Beyond that, each circle closes
as a shell of elements around the one before, and the last shell is a box on the plain grid. So the plates need none of
the O-grid's nodes, which is what makes a thousand joints affordable.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solder_fem.arrays import Flags, Floats, Ints
from solder_fem.meshing.planes import BlockPlanes
from solder_fem.meshing.prisms import Region, fill
from solder_fem.meshing.rings import Rings
from solder_fem.meshing.stack import board_of, body_of, joint_prisms
from solder_fem.packages.ball_array import BallArray

_CROWDING = 2.0  # the exponent that packs the shells' floors towards the pad


@dataclass(frozen=True, eq=False)
class JointBlock:
    """x and y are from the ball's centre. A node on the box has the two lines that it lies on, and any other has -1.

    A cell that routing may take is kept even if it is air, whose region is -1.
    """

    points: Floats
    lines: Ints
    cells: Ints
    cell_region: Ints
    routable: Flags
    regions: list[Region]


def joint_block(package: BallArray, rings: Rings, planes: BlockPlanes, lines: Sequence[Floats]) -> JointBlock:
    """`lines` are those of its box along x and y."""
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
    band = ring[quads].max(axis=1)

    points: list[Floats] = []
    on_lines: list[Ints] = []

    def place(rings_of: Ints, spokes: Ints, radii: Floats, heights: Floats) -> Ints:
        on_box, first = (rings_of == rings.count)[:, None], sum(map(len, points))
        plan = np.where(on_box, box[spokes], disc[spokes] * np.append(radii, 0)[rings_of, None])
        points.append(np.column_stack([plan, heights[rings_of]]))
        on_lines.append(np.where(on_box, np.transpose(np.unravel_index(spokes, index.shape)), -1))
        return first + np.arange(len(spokes))

    circles = [_circles(rings, planes, *pair) for pair in zip(planes.inner, planes.outer, strict=True)]
    levels = np.array([place(ring, spoke, *each) for each in circles])
    regions, filling = fill(joint_prisms(package, rings, band, planes.masks), planes.inner)
    routable = np.outer(planes.of_routing(package), band > (rings.package.opening or 0))
    level, quad = np.nonzero((filling >= 0) | routable)
    cells = [np.hstack([levels[level[:, None] + step, quads[quad]] for step in (0, 1)])]
    cell_region = [filling[level, quad]]

    shell, on_floor = np.divmod(np.arange((rings.count + 1) * index.size), index.size)
    for end, region, room in ((0, board_of(package), rings.board.room), (-1, body_of(package), rings.package.room)):
        start, radii = planes.inner[end], circles[end][0]
        out = np.append(radii, max(room, radii[-1] * 1.05)) - radii[0] / 2
        heights = start + (planes.floors[end] - start) * (out / out[-1]) ** _CROWDING
        deep = place(shell, on_floor, radii, heights).reshape(-1, index.size)
        shallow = np.vstack([levels[end, : index.size], deep[:-1]])
        near = np.concatenate([levels[end, walls], shallow[:, patch].reshape(-1, 4)])
        far = np.concatenate([deep[ring, spoke][walls], deep[:, patch].reshape(-1, 4)])
        cells.append(np.hstack([near, far] if end else [far, near]))
        cell_region.append(np.full(len(near), regions.index(region)))
    all_cells, chosen = np.concatenate(cells), routable[level, quad]
    return JointBlock(
        np.concatenate(points),
        np.concatenate(on_lines),
        all_cells,
        np.concatenate(cell_region),
        np.pad(chosen, (0, len(all_cells) - len(chosen))),
        regions,
    )


def _circles(rings: Rings, planes: BlockPlanes, inner: float, outer: float) -> tuple[Floats, Floats]:
    """In one plane, the radius of each circle, and the height of each and of the box."""
    end = rings.board if inner < rings.joint.gap / 2 else rings.package
    radii, step = rings.radii(inner), np.zeros(rings.count + 1)
    if inner != outer and end.opening is not None:  # this plane carries the face of a mask
        opening, kept = end.pad_stack.opening_radius or 0.0, min(end.surface, end.opening - 1)
        radii = np.interp(radii, [0, radii[kept], radii[end.opening], end.room], [0, radii[kept], opening, end.room])
        step = np.interp(np.arange(rings.count + 1), [kept, end.opening], [0, 1])
    # Deeper in a plate the strain is smoother, so the circles spread out.
    even = np.linspace(radii[0], end.room, rings.count + 1)[:-1]
    depth = max(-inner, inner - planes.body_face, 0)
    spread = min(1.0, depth / max(float(np.abs(even - radii).max()), 1e-9))
    return radii + spread * (even - radii), inner + step * (outer - inner)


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
