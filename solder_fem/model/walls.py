"""Where solder touches a mask or a film without being bonded to it."""

from dataclasses import dataclass, field

import numpy as np

from solder_fem.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Walls:
    """Pairs of nodes that start in one place, one of the solder and one of the film. No force passes between them.

    `normals` point out of the solder. `interfaces` are 2 · joint on the package's side, and one more on the board's.
    """

    solder: Ints = field(default_factory=lambda: np.zeros(0, dtype=int))
    film: Ints = field(default_factory=lambda: np.zeros(0, dtype=int))
    normals: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    interfaces: Ints = field(default_factory=lambda: np.zeros(0, dtype=int))
