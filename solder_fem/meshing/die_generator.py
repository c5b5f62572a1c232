"""The mesh of a die on a board: the plan view, swept through the stack."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from solder_fem.arrays import Floats
from solder_fem.limits import check_unknowns
from solder_fem.meshing.detail import detailed_balls
from solder_fem.meshing.die_lines import FILLET_TIP, Axis
from solder_fem.meshing.die_stack import stack
from solder_fem.meshing.finishing import TO_DIAGONAL, finished
from solder_fem.meshing.o_grid import o_grid, plain_o_grid
from solder_fem.meshing.plan import Plan, cut, lay_plan
from solder_fem.meshing.planes import lay_planes
from solder_fem.meshing.prisms import SOLDER, Region, fill
from solder_fem.meshing.resolution import RESOLUTIONS
from solder_fem.meshing.rings import Rings, lay_rings
from solder_fem.model.model import Model
from solder_fem.model.symmetry import MIRRORS
from solder_fem.packages.balls.ball_map import mirror_groups
from solder_fem.packages.die_on_board import DieOnBoard

_FEWEST_LEVELS = 6  # of cells at a ball, on the coarsest mesh


def generate(package: DieOnBoard, symmetry: str, layers: Sequence[float], promoted: Collection[str] = ()) -> Model:
    """Mesh the part of `package` that `symmetry` keeps, with planes on the averaging `layers`.

    The `promoted` balls are meshed in full detail even if they seem too far in to be critical.
    """
    resolution, shape, is_slice = RESOLUTIONS[package.mesh], package.joint, symmetry == "slice"
    groups = mirror_groups(package.ball_map, symmetry)
    centres = np.array([(group[0].x, group[0].y) for group in groups])
    axes = _slice_axes(package) if is_slice else _axes(package)
    rings = lay_rings(shape, min(a.pitch for a in axes) / 2, min(a.die_room for a in axes), resolution)

    in_detail = detailed_balls(package, symmetry) | set(promoted)
    detailed = [group[0].name in in_detail for group in groups]
    full = o_grid(resolution.per_pitch, rings.count)
    plain = full if all(detailed) else plain_o_grid(resolution.per_pitch, rings.count, rings.essential)
    check_unknowns(3 * _FEWEST_LEVELS * sum(len((full if flag else plain).quads) for flag in detailed))

    # A slice is built along x, as a quarter of a single row, and turned onto the diagonal at the end.
    plan = lay_plan(
        [axis.lines(resolution) for axis in axes],
        centres @ TO_DIAGONAL.T if is_slice else centres,
        [axis.pitch for axis in axes],
        [full if is_detailed else plain for is_detailed in detailed],
    )
    radii = rings.radii(shape.gap)
    for normal in MIRRORS["quarter" if is_slice else symmetry]:
        plan = cut(plan, normal, radii)

    prisms = stack(package, rings, axes, plan.positions(radii)[plan.quads], plan.band)
    planes = lay_planes(shape, (z for prism in prisms for z in (prism.bottom, prism.top)), layers, resolution)
    check_unknowns(len(plan.quads) * len(planes))  # a third of these cells at least are filled
    regions, filling = fill(prisms, planes)
    level, quad = np.nonzero(filling >= 0)
    check_unknowns(3 * len(quad))
    lower = plan.quads[quad] + len(plan.ring) * level[:, None]
    points = np.concatenate([_plane_points(package, plan, rings, axes, z) for z in planes])
    cells, region = np.hstack([lower, lower + len(plan.ring)]), filling[level, quad]
    joint = np.where(region == regions.index(Region(SOLDER, package.balls.material)), plan.ball[quad], -1)
    return finished(package, symmetry, points, cells, regions, region, joint, dict(zip(groups, detailed, strict=True)))


def _axes(package: DieOnBoard) -> tuple[Axis, Axis]:
    grid, die, board, fillet = package.grid, package.die.size, package.board_size, package.fillet[0]
    return (
        Axis(grid.columns, grid.pitch[0], die[0] / 2, board[0] / 2, fillet),
        Axis(grid.rows, grid.pitch[1], die[1] / 2, board[1] / 2, fillet),
    )


def _slice_axes(package: DieOnBoard) -> tuple[Axis, Axis]:
    """Along the diagonal to the corners of the die and the board, and half a pitch across."""
    side, root = _axes(package)[0], math.sqrt(2)
    along = Axis(side.count, root * side.pitch, root * side.die, root * side.board, side.fillet_width)
    return along, Axis(1, side.pitch, side.pitch / 2, side.pitch / 2)


def _plane_points(package: DieOnBoard, plan: Plan, rings: Rings, axes: tuple[Axis, Axis], z: float) -> Floats:
    width, top = package.fillet
    fillet_left = float(np.interp(z, [package.joint.board.mask_top, top], [1, FILLET_TIP])) if width else 1.0
    anchor = np.transpose(
        [axis.moved(plan.anchor[:, k], rings.towards_package(z), fillet_left) for k, axis in enumerate(axes)]
    )
    return np.column_stack([replace(plan, anchor=anchor).positions(rings.radii(z)), np.full(len(anchor), z)])
