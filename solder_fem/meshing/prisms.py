"""Parts as footprints in a plan of quads between two heights, and the cells that they fill."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solder_fem.arrays import Flags, Floats, Ints

SOLDER = "solder"


@dataclass(frozen=True)
class Region:
    """A part before it has cells."""

    name: str
    material: str
    is_film: bool = False  # a mask or a polymer, which solder does not wet


@dataclass(frozen=True, eq=False)
class Prism:
    region: Region
    bottom: float
    top: float
    footprint: Flags


def fill(prisms: Sequence[Prism], planes: Floats) -> tuple[list[Region], Ints]:
    """The region of every quad between every two planes, or -1 for air."""
    regions = list(dict.fromkeys(prism.region for prism in prisms))
    middles = (planes[1:] + planes[:-1]) / 2
    filling = np.full((len(middles), len(prisms[0].footprint)), -1)
    for prism in prisms:
        filling[np.ix_((middles > prism.bottom) & (middles < prism.top), prism.footprint)] = regions.index(prism.region)
    return regions, filling
