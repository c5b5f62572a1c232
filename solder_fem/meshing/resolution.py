"""The three mesh levels."""

from dataclasses import dataclass

import numpy as np

from solder_fem.arrays import Floats


@dataclass(frozen=True)
class Resolution:
    per_pitch: int  # elements along one pitch; a joint has four times as many around it
    face_rings: int  # circles on a pad's face, its edge among them
    collar_rings: int  # elements across the solder that wets a pad's side
    outer_rings: int  # circles outside the solder, at least
    per_layer: int  # elements through an averaging layer
    per_standoff: int  # no solder element is higher than the stand-off over this
    first_in_body: float  # the height of the elements at a pad, over its diameter
    growth: float  # ln of the ratio of neighbouring elements, in the die and the board


RESOLUTIONS = {
    "coarse": Resolution(2, 2, 1, 1, 2, 4, 0.12, 1.3),
    "normal": Resolution(4, 3, 2, 2, 3, 5, 0.035, 0.9),
    "fine": Resolution(8, 5, 3, 3, 6, 10, 0.02, 0.65),
}
# A BGA's error comes mostly from its soft plates just around the pads, so that is where its elements go.
BGA_RESOLUTIONS = {
    "coarse": Resolution(2, 2, 1, 1, 1, 3, 0.12, 1.3),
    "normal": Resolution(2, 2, 1, 3, 1, 6, 0.12, 1.3),
    "fine": Resolution(4, 4, 2, 3, 4, 8, 0.035, 0.65),
}


def graded(start: float, end: float, first: float, growth: float) -> Floats:
    """Points from `start` to `end`, both included, whose spacing at a distance d from `start` is first + growth · d."""
    total = np.log1p(growth * abs(end - start) / first) / growth
    steps = np.expm1(growth * np.linspace(0, total, max(1, int(np.ceil(total - 0.25))) + 1))
    return np.asarray(start + (end - start) * steps / steps[-1])
