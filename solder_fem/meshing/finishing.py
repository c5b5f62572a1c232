"""The last step of every generator: from its points and cells to a checked `Mesh`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from solder_fem.arrays import Floats, Ints
from solder_fem.errors import InputError
from solder_fem.model.mesh import Ball, Joint, Mesh, PadFace, Region, without_unused
from solder_fem.model.quality import fold_warnings, inverted_cells
from solder_fem.packages.ball_array import BallArray

TO_DIAGONAL = np.array([[1.0, 1.0], [-1.0, 1.0]]) / math.sqrt(2)


def finished(
    package: BallArray,
    symmetry: str,
    points: Floats,
    cells: Ints,
    regions: Sequence[Region],
    region: Ints,
    joint: Ints,
    detailed: Mapping[tuple[Ball, ...], bool],
) -> Mesh:
    """The checked mesh, with a slice turned onto the diagonal. `detailed` has the balls that each joint stands for."""
    points, cells = without_unused(points, cells)
    if symmetry == "slice":
        points[:, :2] = points[:, :2] @ TO_DIAGONAL
    shape, (used, region) = package.joint, np.unique(region, return_inverse=True)
    faces = PadFace(shape.faces[1], 2 * shape.package.face_radius), PadFace(shape.faces[0], 2 * shape.board.face_radius)
    joints = tuple(Joint(group, *faces, detailed=flag) for group, flag in detailed.items())
    left_out = len(package.ball_map) - sum(map(len, detailed))
    mesh = Mesh(points, cells, region, joint, tuple(regions[i] for i in used), joints, symmetry, left_out=left_out)
    if len(bad := inverted_cells(mesh)):
        raise InputError(
            f"the {mesh.regions[region[bad[0]]].name} cannot be meshed with these dimensions. Leave more room between"
            f" the pads and their neighbours or the edge of the {package.body_name}, or bring your own mesh with"
            ' kind = "mesh".',
            "balls.pitch",
        )
    return replace(mesh, warnings=fold_warnings(mesh))
