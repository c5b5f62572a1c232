"""The parts of a die on a board, each as a footprint in the plan between two heights."""

import numpy as np

from solder_fem.arrays import Flags, Floats, Ints
from solder_fem.meshing.die_lines import Axis
from solder_fem.meshing.prisms import SOLDER, Prism, Region
from solder_fem.meshing.rings import Rings
from solder_fem.meshing.routing import routed_quads
from solder_fem.packages.die_on_board import DieOnBoard


def stack(package: DieOnBoard, rings: Rings, axes: tuple[Axis, Axis], corners: Floats, band: Ints) -> list[Prism]:
    """Later prisms take the place of earlier ones. `corners` and `band` describe the plan's quads."""
    joint, gap = package.joint, package.joint.gap
    reach = np.abs(corners.mean(axis=1))
    under_die = np.all(reach < [axis.die_line for axis in axes], axis=1)
    prisms = []

    def add(name: str, material: str, bottom: float, top: float, footprint: Flags, is_film: bool = False) -> None:
        if top > bottom + 1e-9:
            prisms.append(Prism(Region(name, material, is_film), bottom, top, footprint))

    if package.underfill:
        width, top = package.fillet
        in_fillet = np.all(reach < [axis.fillet_line for axis in axes], axis=1)
        add("underfill", package.underfill.material, 0, top if width else gap, in_fillet)
    add(SOLDER, package.balls.material, *joint.ends, band <= rings.surface)

    pad = package.board_pad
    add("board", package.board.laminate.name, -package.board.thickness, 0, np.ones_like(under_die))
    if rings.board.opening is not None:
        add("solder mask", pad.mask_material, 0, joint.board.mask_top, band > rings.board.opening, is_film=True)
    add("board pad", pad.material, 0, pad.thickness, band <= rings.board.pad)

    upper, pad_stack, circles = package.package_pad, joint.package, rings.package
    if (cover := package.cover) and circles.opening is not None:
        covered = under_die & (band > circles.opening)
        add(cover.name or cover.material, cover.material, gap - pad_stack.mask_top, gap, covered, is_film=True)
        if package.routing:
            routed = covered & routed_quads(package.routing, corners)
            add("routing", upper.material, gap - upper.thickness, gap, routed)
        if ubm := package.ubm:
            add(
                ubm.name or "UBM",
                ubm.material,
                gap - pad_stack.mask_top,
                gap - upper.thickness,
                band <= circles.opening,
            )
            add(ubm.name or "UBM", ubm.material, gap - pad_stack.face, gap - pad_stack.mask_top, band <= circles.face)
    add("package pad", upper.material, gap - upper.thickness, gap, band <= circles.pad)

    height = gap
    for film in reversed(package.films):
        add(film.name or film.material, film.material, height, height + film.thickness, under_die, is_film=True)
        height += film.thickness
    add("die", package.die.material, height, height + package.die.thickness, under_die)
    return prisms
