"""The faces of a mesh that can be seen."""

import numpy as np

from solder_fem.arrays import Ints

# By the number of an element's nodes. Corners come first, and run anticlockwise as seen from outside.
_FACES = {
    8: [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]],
    10: [[0, 2, 1, 6, 5, 4], [0, 1, 3, 4, 8, 7], [1, 2, 3, 5, 9, 8], [2, 0, 3, 6, 7, 9]],
}
_CORNERS = {8: 4, 10: 3}


def outer_faces(cells: Ints, corners_only: bool = False) -> tuple[Ints, Ints]:
    """The nodes of the faces that belong to one element only, and that element."""
    faces = np.array(_FACES[cells.shape[1]])
    corners = faces[:, : _CORNERS[cells.shape[1]]]
    # A sum of random tags tells faces apart whatever the order of their corners, and sorts far faster than rows do.
    tags = np.random.default_rng(0).integers(2**60, size=int(cells.max()) + 1)[cells]
    sums = np.ravel(sum(tags[:, corner] for corner in corners.T))
    order = sums.argsort()
    differs = np.concatenate([[True], np.diff(sums[order]) != 0, [True]])
    cell, face = np.divmod(order[differs[1:] & differs[:-1]], len(faces))
    return cells[cell[:, None], (corners if corners_only else faces)[face]], cell
