"""Cutting the solder loose from the masks and films that it only touches."""

import numpy as np

from solder_fem.arrays import Flags, Floats, Ints
from solder_fem.model.faces import face_keys, outer_faces
from solder_fem.model.walls import Walls


def unbonded(points: Floats, cells: Ints, joint: Ints, loose: Flags, middle: float) -> tuple[Floats, Ints, Walls]:
    """The mesh with a node of the solder's own wherever that meets `loose` cells and nothing else.

    A node that a pad or an underfill has too stays shared, as both are bonded to it. Walls above the height `middle`
    are on the package's side.
    """
    if not loose.any():
        return points, cells, Walls()
    is_solder, touches = joint >= 0, np.zeros((3, len(points)), dtype=bool)
    for row, chosen in zip(touches, (is_solder, loose, ~is_solder & ~loose), strict=True):
        row[cells[chosen]] = True
    film = np.flatnonzero(touches[0] & touches[1] & ~touches[2])

    faces, cell = outer_faces(cells[is_solder])
    against = np.isin(face_keys(faces), face_keys(outer_faces(cells[loose])[0]))
    corners, normals, owner = points[faces[against]], np.zeros_like(points), np.zeros(len(points), dtype=int)
    np.add.at(normals, faces[against], np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])[:, None])
    owner[faces] = joint[is_solder][cell, None]

    renumbered, cells = np.arange(len(points)), cells.copy()
    renumbered[film] = solder = len(points) + np.arange(len(film))
    cells[is_solder] = renumbered[cells[is_solder]]
    lengths = np.linalg.norm(normals[film], axis=1)
    on_face = lengths > 0  # a node that meets the film along an edge alone has no side to press on
    interfaces = 2 * owner[film] + (points[film, 2] < middle)
    walls = Walls(solder[on_face], film[on_face], normals[film][on_face] / lengths[on_face, None], interfaces[on_face])
    return np.vstack([points, points[film]]), cells, walls
