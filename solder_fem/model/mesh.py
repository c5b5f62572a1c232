"""The meshed assembly, as plain arrays: what a generator makes and the solver takes."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from solder_fem.arrays import Floats, Ints

type Side = Literal["package", "board"]
type Normal = tuple[float, float]
SIDES: tuple[Side, Side] = ("package", "board")

_DIAGONAL = 0.5**0.5
# The vertical mirror planes of each model, as normals that point into it. All pass through the origin.
MIRRORS: dict[str, tuple[Normal, ...]] = {
    "full": (),
    "half-x": ((1.0, 0.0),),
    "half-y": ((0.0, 1.0),),
    "half-diagonal": ((_DIAGONAL, -_DIAGONAL),),
    "half-antidiagonal": ((_DIAGONAL, _DIAGONAL),),
    "quarter": ((1.0, 0.0), (0.0, 1.0)),
    "octant": ((0.0, 1.0), (_DIAGONAL, -_DIAGONAL)),
    "slice": ((_DIAGONAL, _DIAGONAL), (-_DIAGONAL, _DIAGONAL)),
}


@dataclass(frozen=True)
class Ball:
    name: str
    x: float
    y: float


@dataclass(frozen=True)
class PadFace:
    """Where a joint meets a pad: the height of that plane, and the diameter that a crack must cross."""

    z: float
    diameter: float


@dataclass(frozen=True)
class Joint:
    """A joint of the model. `balls` are those of the whole part that it stands for, itself first."""

    balls: tuple[Ball, ...]
    package: PadFace
    board: PadFace
    copies: int = 1  # how many joints each ball stands for, where its mirror images have no names
    detailed: bool = True

    @property
    def name(self) -> str:
        return self.balls[0].name

    @property
    def standoff(self) -> float:
        return self.package.z - self.board.z


@dataclass(frozen=True)
class Region:
    name: str
    material: str


@dataclass(frozen=True, eq=False)
class Mesh:
    """Hexahedra or ten-node tetrahedra in VTK's node order, in mm, with the board below the joints along z."""

    points: Floats
    cells: Ints
    cell_region: Ints
    cell_joint: Ints  # -1 outside the solder
    regions: tuple[Region, ...]
    joints: tuple[Joint, ...]
    symmetry: str  # a key of MIRRORS
    warnings: tuple[str, ...] = ()
    left_out: int = 0  # balls of the part that a slice does not stand for

    @property
    def is_hexahedral(self) -> bool:
        return bool(self.cells.shape[1] == 8)

    @property
    def unknowns(self) -> int:
        return 3 * len(self.points)

    @property
    def joints_in_part(self) -> int:
        return self.left_out + sum(len(joint.balls) * joint.copies for joint in self.joints)

    @property
    def solder(self) -> str:
        """The name of the joints' material."""
        return self.regions[self.cell_region[np.argmax(self.cell_joint >= 0)]].material


def without_unused(points: Floats, cells: Ints) -> tuple[Floats, Ints]:
    used = np.zeros(len(points), dtype=bool)
    used[cells] = True
    return points[used], (np.cumsum(used) - 1)[cells]
