"""How far the solder parts from the walls that it only touches, and how far it passes into them."""

import numpy as np

from solder_fem.arrays import Floats
from solder_fem.mechanics.fem.domain import Domain


class WallGaps:
    """The widest gap and the deepest overlap at each interface, over the displacements that are noted."""

    def __init__(self, domain: Domain) -> None:
        self._domain, self._walls = domain, domain.model.walls
        self._pairs = domain.own_nodes[[self._walls.film, self._walls.solder]]  # the two may belong to different ranks
        self.extremes = np.zeros((2, 2 * len(domain.model.joints)))

    def note(self, displacement: Floats) -> None:
        if not len(self._walls.film):
            return
        moved = np.append(displacement, np.zeros(3)).reshape(-1, 3)[self._pairs]
        gaps = self._domain.total(np.einsum("px,px->p", moved[0] - moved[1], self._walls.normals))
        for extreme, values in zip(self.extremes, (gaps, -gaps), strict=True):
            np.maximum.at(extreme, self._walls.interfaces, values)
