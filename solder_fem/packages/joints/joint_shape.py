"""The shape and height of a reflowed joint. z is zero on the board's surface and `gap` on the package's."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from solder_fem.arrays import Floats
from solder_fem.errors import InputError
from solder_fem.packages.joints.pad_stack import CLEARANCE, PadStack
from solder_fem.packages.parts import Balls

_HEMISPHERE = 2 ** (1 / 3)  # the diameter of a ball melted into a hemisphere, over that of the ball
_GAUSS = np.polynomial.legendre.leggauss(5)


@dataclass(frozen=True)
class JointShape:
    """A barrel is a truncated sphere: surface tension outweighs gravity at this size, and the package is light."""

    board: PadStack
    package: PadStack
    gap: float
    shape: str = "barrel"
    waist: float = 1.0

    @property
    def faces(self) -> tuple[float, float]:
        return self.board.face, self.gap - self.package.face

    @property
    def ends(self) -> tuple[float, float]:
        return self.board.solder_start, self.gap - self.package.solder_start

    @property
    def standoff(self) -> float:
        """From pad face to pad face."""
        return self.faces[1] - self.faces[0]

    @property
    def free_span(self) -> tuple[float, float]:
        """Between these heights the solder's surface touches nothing."""
        if self.shape == "barrel":
            return self.board.neck_end, self.gap - self.package.neck_end
        return self.board.top, self.gap - self.package.top

    def radius(self, z: Floats | float) -> Floats:
        low, high = self.free_span
        along = np.clip((z - low) / (high - low), 0, 1)
        lower, upper = self.board.neck_radius, self.package.neck_radius
        if self.shape == "barrel":
            free = np.sqrt((1 - along) * lower**2 + along * upper**2 + along * (1 - along) * (high - low) ** 2)
        else:
            pinch = 4 * (1 - self.waist) * along * (1 - along) if self.shape == "hourglass" else 0.0
            free = ((1 - along) * lower + along * upper) * (1 - pinch)
        # Beside a pad, the solder cannot be narrower than its foot.
        least = np.where(z <= self.faces[0], lower, np.where(z >= self.faces[1], upper, 0.0))
        below = np.interp(z, [self.ends[0], self.board.neck_end + 1e-12], [self.board.foot_radius - lower, 0])
        above = np.interp(
            self.gap - z,
            [self.package.solder_start, self.package.neck_end + 1e-12],
            [self.package.foot_radius - upper, 0],
        )
        return np.asarray(np.maximum(free, least) + below + above)

    def widest(self, low: float, high: float) -> float:
        return float(self.radius(np.linspace(low, high, 65)).max())

    @property
    def outline_volume(self) -> float:
        """Within the solder's outline, with the metal that stands in it."""
        nodes, weights = _GAUSS
        outline = 0.0
        for low, high in pairwise(
            sorted({*self.ends, *self.faces, *self.free_span, self.board.neck_end, self.gap - self.package.neck_end})
        ):
            outline += (high - low) / 2 * float(weights @ self.radius(low + (high - low) * (nodes + 1) / 2) ** 2)
        return float(math.pi * outline)

    @property
    def volume(self) -> float:
        metal = sum(
            pad_stack.face_radius**2 * (pad_stack.face - pad_stack.solder_start)
            for pad_stack in (self.board, self.package)
        )
        return self.outline_volume - math.pi * metal


def solder_volume(balls: Balls) -> float:
    return math.pi / 6 * balls.diameter**3 + balls.paste_volume


def reflow(balls: Balls, board: PadStack, package: PadStack) -> JointShape:
    """The joint that these balls form between these pad stacks."""
    reach = _HEMISPHERE * (6 / math.pi * solder_volume(balls)) ** (1 / 3)
    for key, pad_stack in (("package_pad", package), ("board_pad", board)):
        if 2 * pad_stack.face_radius > reach:
            raise InputError(
                f"a ball of {balls.diameter:g} mm cannot wet a pad of {2 * pad_stack.face_radius:g} mm and still"
                f" span the gap. Use a pad under {reach:.3g} mm, or more solder (balls.diameter, balls.paste_volume).",
                f"{key}.{'opening' if pad_stack.confined else 'diameter'}",
            )
    while True:
        joint = _with_height(balls, board, package)
        if _touches_wall(board, joint.widest(0, board.mask_top)):
            board = replace(board, touches=True)
        elif _touches_wall(package, joint.widest(joint.gap - package.mask_top, joint.gap)):
            package = replace(package, touches=True)
        else:
            return joint


def _touches_wall(pad_stack: PadStack, solder_radius: float) -> bool:
    if pad_stack.opening_radius is None or pad_stack.covers_pad or pad_stack.touches:
        return False
    return CLEARANCE * solder_radius > pad_stack.opening_radius


def _with_height(balls: Balls, board: PadStack, package: PadStack) -> JointShape:
    def of(gap: float) -> JointShape:
        return JointShape(board, package, gap, balls.shape, balls.waist)

    least = board.top + package.top + 0.05 * balls.diameter
    if balls.standoff is not None:
        if (gap := balls.standoff + board.face + package.face) < least:
            needed = least - board.face - package.face
            raise InputError(f"this leaves no room between the masks. Use {needed:.3g} mm or more.", "balls.standoff")
        return of(gap)
    volume, low, high = solder_volume(balls), least, least + 1e3 * balls.diameter
    if of(least).volume > volume:
        raise InputError(
            "the solder would vanish into the openings and around the pads, and could not wet both. Use a larger ball,"
            " or thinner pads and masks.",
            "balls.diameter",
        )
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if of(middle).volume < volume else (low, middle)
    return of(round(low, 9))
