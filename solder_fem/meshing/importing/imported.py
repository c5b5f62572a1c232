"""The user's own mesh, checked, with its joints and their pad faces found."""

import re
from collections.abc import Iterator
from fnmatch import fnmatchcase

import numpy as np

from solder_fem.arrays import Floats, Ints
from solder_fem.errors import InputError, suggestion
from solder_fem.meshing.importing.msh_file import read_msh
from solder_fem.model.faces import shared_faces
from solder_fem.model.joints import Interface
from solder_fem.model.mesh import Mesh
from solder_fem.model.model import Model, Part
from solder_fem.model.quality import bodies, check_body
from solder_fem.model.symmetry import ends_on_planes, plane_tolerance
from solder_fem.packages.mesh_package import MeshPackage


def import_mesh(package: MeshPackage) -> Model:
    try:
        file = read_msh(package.file)
    except InputError as error:
        raise error.under("file") from None
    mesh = Mesh(file.points, file.cells, length_unit=package.length_unit, trusted=True)
    for key, pattern in (("joints", package.joints), *((f"regions.{name}", name) for name in package.regions)):
        if not any(volume == pattern or fnmatchcase(volume, pattern) for volume in file.volumes):
            raise InputError(f'no physical volume matches "{pattern}". {suggestion(pattern, file.volumes)}', key)
    parts = [
        Part(np.flatnonzero(file.cell_volume == i), package.material_of(volume), name=volume)
        for i, volume in enumerate(file.volumes)
    ]
    symmetry = _symmetry(package, mesh.points)
    check_body(mesh.points, mesh.cells, lambda cell: f'"{file.volumes[file.cell_volume[cell]]}"', "file")
    names = sorted((volume for volume in file.volumes if fnmatchcase(volume, package.joints)), key=_natural)
    cell_joint = np.array([names.index(volume) if volume in names else -1 for volume in file.volumes])[file.cell_volume]
    interfaces = [Interface(*each, package.crack_length) for each in _pad_facets(mesh, names, cell_joint)]
    return Model(mesh, parts, interfaces, symmetry=symmetry, warnings=_cautions(mesh.points, symmetry))


def _pad_facets(mesh: Mesh, names: list[str], cell_joint: Ints) -> Iterator[tuple[str, Ints]]:
    """The faces that each joint shares with other parts, in its upper half and in its lower."""
    neighbours, faces = shared_faces(mesh.cells)
    sides, near = cell_joint[neighbours], plane_tolerance(mesh.points)
    pieces = bodies(len(cell_joint), neighbours[sides[:, 0] == sides[:, 1]])
    bonded = (sides.min(axis=1) < 0) & (sides.max(axis=1) >= 0)
    faces, face_joint = faces[bonded], sides[bonded].max(axis=1)
    for i, name in enumerate(names):
        if np.ptp(pieces[cell_joint == i]) > 0:
            raise InputError(
                f'"{name}" holds several separate bodies. Give each joint its own physical volume.', "joints"
            )
        own, heights = faces[face_joint == i], mesh.points[mesh.cells[cell_joint == i], 2]
        above = mesh.points[own, 2].mean(axis=1) - (heights.min() + heights.max()) / 2
        for side, half in (("upper", above > 0), ("lower", above < 0)):
            if not np.any(np.ptp(mesh.points[own[half], 2], axis=1) < near):
                raise InputError(
                    f'"{name}" has no flat face bonded to a pad at its {side} end. The board must lie below the joints,'
                    " along z, and share nodes with them.",
                    "joints",
                )
            yield name, own[half]


def _natural(name: str) -> list[str]:
    return [part.zfill(9) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def _symmetry(package: MeshPackage, points: Floats) -> str:
    halves = [f"half-{axis}" for axis in package.mirror_plane or "xy"]
    fitting = [
        name for name in (halves if package.symmetry == "half" else [package.symmetry]) if ends_on_planes(points, name)
    ]
    if not fitting:
        planes = {"half": "x = 0 or y = 0", "quarter": "x = 0 and y = 0", "octant": "y = 0 and y = x"}[package.symmetry]
        raise InputError(f'the mesh does not end on the planes {planes}. Move it there, or use "full".', "symmetry")
    if len(fitting) > 1:
        raise InputError('the mesh ends on both x = 0 and y = 0. Say which is the mirror: "x" or "y".', "mirror_plane")
    return fitting[0]


def _cautions(points: Floats, symmetry: str) -> list[str]:
    found = []
    fitting = next((name for name in ("octant", "quarter", "half-x", "half-y") if ends_on_planes(points, name)), "")
    if symmetry == "full" and fitting:
        found.append(
            "the mesh ends on planes through the origin, but is solved as a whole part. If they are mirror planes, set"
            f' symmetry = "{fitting.split("-")[0]}".'
        )
    rounded = np.rint(points / plane_tolerance(points))
    if twins := len(rounded) - len(np.unique(rounded, axis=0)):
        found.append(f"{twins} nodes of the mesh coincide with others, so the parts are not bonded there.")
    return found
