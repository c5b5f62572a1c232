"""The circles of a joint's O-grid, and their radii at every height.

An O-grid meshes a disc as a square core with rings of quadrilaterals around it. Its circles of nodes are numbered from
the centre outwards, and every plane of nodes has the same number of them, so that the planes join into hexahedra.

Each edge (of the wetted face, the pad, the mask's opening and the solder) must have a circle on it. The two ends of a
joint have different edges, so each end chooses its own radii. Between the ends the radii are interpolated, and then
scaled so that one circle stays on the solder's free surface.
"""

from dataclasses import dataclass

import numpy as np

from solder_fem.arrays import Floats
from solder_fem.meshing.resolution import Resolution
from solder_fem.packages.joints.joint_shape import JointShape
from solder_fem.packages.joints.pad_stack import PadStack

_INNERMOST = 0.62  # the radius of the first circle, over that of the wetted face
_CROWDING = 2.0  # the exponent that packs circles towards the edge of the face, where the strain is highest


@dataclass(frozen=True)
class PadRings:
    """The circles at one end of a joint.

    `nominal` has their radii before they are fitted to a height. `surface`, `face`, `pad` and `opening` are the indices
    of the circles on the solder's surface, and on the edges of the wetted face, of the pad and of the mask's opening.
    """

    pad_stack: PadStack
    nominal: Floats
    room: float  # the radius within which all circles stay
    surface: int
    face: int
    pad: int
    opening: int | None

    def radii(self, depth: float, solder_radius: float) -> Floats:
        """The radii at `depth` from the surface that carries the pad.

        A circle lies exactly on its edge where that edge exists at this depth. The others are interpolated between.
        """
        pad_stack, slack = self.pad_stack, 1e-9
        held = {self.face: pad_stack.face_radius}
        if depth <= pad_stack.pad_thickness + slack:
            held[self.pad] = pad_stack.pad_radius
        if self.opening is not None and pad_stack.opening_radius and depth <= pad_stack.mask_top + slack:
            held[self.opening] = pad_stack.opening_radius
        if max(depth, 0.0) >= pad_stack.solder_start - slack:
            held[self.surface] = solder_radius
        order = sorted(held)
        return np.interp(self.nominal, [0, *self.nominal[order], self.room], [0, *(held[i] for i in order), self.room])


@dataclass(frozen=True)
class Rings:
    joint: JointShape
    board: PadRings
    package: PadRings

    @property
    def count(self) -> int:
        return len(self.board.nominal)

    @property
    def surface(self) -> int:
        return self.board.surface

    @property
    def essential(self) -> list[int]:
        """The circles that a coarser joint keeps: those on an edge, and every third inside the innermost of those."""
        edges = {
            i
            for end in (self.board, self.package)
            for i in (end.surface, end.face, end.pad, end.opening)
            if i is not None
        }
        return sorted(edges | set(range(min(edges) - 3, -1, -3)))

    def towards_package(self, z: float) -> float:
        """0 at the board's end of the joint and below, 1 at the package's end and above."""
        return float(np.interp(z, [self.board.pad_stack.top, self.joint.gap - self.package.pad_stack.top], [0, 1]))

    def radii(self, z: float) -> Floats:
        joint, along = self.joint, self.towards_package(z)
        low, high = min(z, self.board.pad_stack.top), max(z, joint.gap - self.package.pad_stack.top)
        lower = self.board.radii(low, float(joint.radius(low)))
        upper = self.package.radii(joint.gap - high, float(joint.radius(high)))
        blend = (1 - along) * lower + along * upper
        if along in (0, 1):
            return blend
        solder = float(joint.radius(z))
        room = max((1 - along) * self.board.room + along * self.package.room, 1.01 * solder)
        return np.interp(blend, [0, blend[self.surface], room], [0, solder, room])


def lay_rings(joint: JointShape, board_room: float, package_room: float, resolution: Resolution) -> Rings:
    pad_stacks = (joint.board, joint.package)
    inner = max(
        resolution.face_rings + resolution.collar_rings * pad_stack.wets_side + len(_inside(pad_stack))
        for pad_stack in pad_stacks
    )
    outer = max(resolution.outer_rings - 1 + max(1, len(_outside(pad_stack))) for pad_stack in pad_stacks)
    board = _pad_rings(joint.board, board_room, inner, outer, resolution)
    return Rings(joint, board, _pad_rings(joint.package, package_room, inner, outer, resolution))


def _edges(pad_stack: PadStack) -> set[float]:
    return {pad_stack.pad_radius, pad_stack.opening_radius or pad_stack.pad_radius}


def _inside(pad_stack: PadStack) -> list[float]:
    """The radii of the pad and the opening, where they are smaller than the wetted face of an under-bump metal."""
    return sorted(edge for edge in _edges(pad_stack) if edge < pad_stack.face_radius)


def _outside(pad_stack: PadStack) -> list[float]:
    return sorted(
        edge
        for edge in _edges(pad_stack)
        if edge > (pad_stack.neck_radius if pad_stack.confined else pad_stack.face_radius)
    )


def _pad_rings(pad_stack: PadStack, room: float, inner: int, outer: int, resolution: Resolution) -> PadRings:
    hidden, beyond = _inside(pad_stack), _outside(pad_stack)
    collar = resolution.collar_rings * pad_stack.wets_side
    count = inner - collar - len(hidden)
    on_face = list(pad_stack.face_radius * (1 - (1 - _INNERMOST) * np.linspace(1, 0, count) ** _CROWDING))
    # Drop any circle that is too close to a hidden edge, and restore the count by halving the widest gaps.
    radii = [r for r in on_face[:-1] if all(abs(r - edge) > 0.04 * pad_stack.face_radius for edge in hidden)]
    radii = _filled([*radii, *hidden], inner - collar - 1, 0.4 * min([*radii, *hidden]), pad_stack.face_radius)
    radii.append(pad_stack.face_radius)
    surface = pad_stack.neck_radius
    if beyond and surface >= beyond[0]:
        surface = (pad_stack.face_radius + beyond[0]) / 2
    radii += list(np.linspace(pad_stack.face_radius, surface, collar + 1)[1:])
    nominal = np.array(radii + _filled(beyond, outer, surface, room))

    def at(radius: float) -> int:
        return int(np.argmin(np.abs(nominal - radius)))

    opening = at(pad_stack.opening_radius) if pad_stack.opening_radius else None
    return PadRings(pad_stack, nominal, room, inner - 1, at(pad_stack.face_radius), at(pad_stack.pad_radius), opening)


def _filled(radii: list[float], count: int, low: float, high: float) -> list[float]:
    """`radii`, with the widest gaps between `low` and `high` halved until there are `count`."""
    radii = sorted(radii)
    while len(radii) < count:
        bounds = [low, *radii, high]
        widest = int(np.argmax(np.diff(bounds)))
        radii.insert(widest, (bounds[widest] + bounds[widest + 1]) / 2)
    return radii
