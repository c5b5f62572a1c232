"""The plates of a BGA and its board, each as a rectangle between two heights."""

from dataclasses import dataclass

import numpy as np

from solder_fem.meshing.die_lines import FILLET_TIP
from solder_fem.meshing.prisms import Region
from solder_fem.packages.bga import Bga, Size


@dataclass(frozen=True)
class Rectangle:
    """A rectangle about the centre, by its half sides. A fillet's narrows to `tip` between the `heights`."""

    half: Size
    tip: Size | None = None
    heights: tuple[float, float] = (0.0, 0.0)

    def at(self, axis: int, z: float) -> float:
        return float(np.interp(z, self.heights, [self.half[axis], self.tip[axis]])) if self.tip else self.half[axis]


@dataclass(frozen=True)
class Slab:
    region: Region
    bottom: float
    top: float
    outline: Rectangle
    hole: Rectangle | None = None


def slabs(package: Bga) -> list[Slab]:
    """Later slabs take the place of earlier ones. The board is the first."""
    found = []

    def add(
        name: str, material: str, bottom: float, top: float, outline: Rectangle, hole: Rectangle | None = None
    ) -> None:
        if top > bottom + 1e-9:
            found.append(Slab(Region(name, material, is_film=name.endswith(" mask")), bottom, top, outline, hole))

    joint, gap = package.joint, package.joint.gap
    board, substrate, die = map(_outline, (package.board_size, package.substrate.size, package.die.size))
    deck = gap + package.substrate.thickness
    face, back = deck + package.die_seat, deck + package.die_seat + package.die.thickness
    add("board", package.board.laminate.name, -package.board.thickness, 0, board)
    if package.underfill:
        width, top = package.fillet
        fillet = _fillet(substrate, width, joint.board.mask_top, top)
        add("underfill", package.underfill.material, 0, top if width else gap, fillet)
    add("solder mask", package.board_pad.mask_material, 0, joint.board.mask_top, board)
    add("substrate mask", package.package_pad.mask_material, gap - joint.package.mask_top, gap, substrate)
    add("substrate", package.substrate.laminate.name, gap, deck, substrate)
    if mould := package.mould:
        add("mould", mould.material, deck, deck + mould.thickness, _outline(package.cover_size))
    if bumps := package.bumps:
        width, top = package.die_fillet
        if width:
            add("die fillet", bumps.material, deck, deck + top, _fillet(die, width, deck, deck + top))
        add("bumps", bumps.layer.name, deck, face, die)
    elif attach := package.die_attach:
        add("die attach", attach.material, deck, face, die)
    add("die", package.die.material, face, back, die)
    if lid := package.lid:
        outer, cavity, roof = _outline(package.cover_size), _outline(package.cavity_size), back + lid.tim_thickness
        add("lid", lid.material, deck, roof, outer, cavity)
        add("lid", lid.material, roof, roof + lid.thickness, outer)
        add("lid adhesive", lid.adhesive_material, deck, deck + lid.adhesive_thickness, outer, cavity)
        add("TIM", lid.tim_material, back, roof, die)
    return found


def _outline(size: Size) -> Rectangle:
    return Rectangle((size[0] / 2, size[1] / 2))


def _fillet(around: Rectangle, width: float, bottom: float, top: float) -> Rectangle:
    x, y = around.half
    return Rectangle((x + width, y + width), (x + FILLET_TIP * width, y + FILLET_TIP * width), (bottom, top))
