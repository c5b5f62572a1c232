"""The last step of the generator: from the cells to the model."""

import math
from collections.abc import Sequence

import numpy as np

from solder_fem import units
from solder_fem.arrays import Floats, Ints
from solder_fem.errors import InputError
from solder_fem.meshing.cells import Cells
from solder_fem.meshing.resolution import RESOLUTIONS
from solder_fem.meshing.unbonding import unbonded
from solder_fem.model.faces import outer_faces
from solder_fem.model.joints import Ball, Interface
from solder_fem.model.mesh import Mesh, without_unused
from solder_fem.model.model import Model, Part
from solder_fem.model.quality import inverted_cells
from solder_fem.model.symmetry import plane_tolerance
from solder_fem.packages.ball_array import BallArray
from solder_fem.packages.joints.joint_shape import JointShape

TO_DIAGONAL = np.array([[1.0, 1.0], [-1.0, 1.0]]) / math.sqrt(2)


def finished(
    package: BallArray,
    symmetry: str,
    made: Cells,
    groups: Sequence[tuple[Ball, ...]],
    warnings: Sequence[str] = (),
) -> Model:
    """The model, with a slice turned onto the diagonal. `groups` are the balls that each joint stands for."""
    points, cells = without_unused(made.points, made.nodes)
    regions, region, joint = made.regions, made.region, made.joint
    if symmetry == "slice":
        points[:, :2] = points[:, :2] @ TO_DIAGONAL
    if len(bad := inverted_cells(points, cells)):
        raise InputError(
            f"the {regions[region[bad[0]]].name} cannot be meshed with these dimensions. Leave more room between"
            f" the pads and their neighbours or the edge of the {package.body_name}, or bring your own mesh with"
            ' kind = "mesh".',
            "balls.pitch",
        )
    middle, is_film = package.joint.gap / 2, np.array([each.is_film for each in regions])[region]
    is_bonded = np.where(
        points[cells[:, 0], 2] > middle, package.package_pad.mask_bonded, package.board_pad.mask_bonded
    )
    points, cells, walls = unbonded(points, cells, joint, is_film & ~is_bonded, middle)
    return Model(
        Mesh(points, cells, quadratic=RESOLUTIONS[package.mesh].quadratic, trusted=True),
        [Part(np.flatnonzero(region == i), regions[i].material, name=regions[i].name) for i in np.unique(region)],
        _interfaces(package.joint, points, cells, joint, [balls[0].name for balls in groups]),
        symmetry=symmetry,
        walls=walls,
        warnings=warnings,
        images={balls[0].name: balls for balls in groups},
        left_out=len(package.ball_map) - sum(map(len, groups)),
    )


def _interfaces(shape: JointShape, points: Floats, cells: Ints, joint: Ints, names: list[str]) -> list[Interface]:
    facets, cell = outer_faces(cells[joint >= 0])
    owner, found = joint[joint >= 0][cell], []
    for z, pad_stack in zip(shape.faces, (shape.board, shape.package), strict=True):
        on_pad = np.flatnonzero(np.abs(points[facets, 2] - z).max(axis=1) < plane_tolerance(points))
        diameter = units.quantity_of(2 * pad_stack.face_radius, units.LENGTH)
        found.append([Interface(name, facets[on_pad[owner[on_pad] == i]], diameter) for i, name in enumerate(names)])
    return [each for board, package in zip(*found, strict=True) for each in (package, board)]
