"""The user's own mesh, checked, with its joints and their pad faces found."""

import math
import re
from dataclasses import replace
from fnmatch import fnmatchcase

import numpy as np

from solder_fem import units
from solder_fem.arrays import Floats, Ints
from solder_fem.errors import InputError, suggestion
from solder_fem.meshing.importing.msh_file import read_msh
from solder_fem.model.mesh import MIRRORS, Ball, Joint, Mesh, PadFace, Region
from solder_fem.model.quality import bodies, fold_warnings, gauss_volumes, inverted_cells, shared_faces
from solder_fem.model.supports import plane_tolerance
from solder_fem.packages.mesh_package import MeshPackage

_JOINT_HEIGHTS = (0.003, 5.0)  # mm: from the smallest microbump to the tallest column


def import_mesh(package: MeshPackage) -> Mesh:
    try:
        file = read_msh(package.file)
    except InputError as error:
        raise error.under("file") from None
    points = file.points * units.parse(f"1 {package.length_unit}", units.LENGTH)
    for key, pattern in (("joints", package.joints), *((f"regions.{name}", name) for name in package.regions)):
        if not any(volume == pattern or fnmatchcase(volume, pattern) for volume in file.volumes):
            raise InputError(f'no physical volume matches "{pattern}". {suggestion(pattern, file.volumes)}', key)
    regions = tuple(Region(volume, package.material_of(volume)) for volume in file.volumes)
    names = sorted((volume for volume in file.volumes if fnmatchcase(volume, package.joints)), key=_natural)
    cell_joint = np.array([names.index(volume) if volume in names else -1 for volume in file.volumes])[file.cell_volume]
    mesh = Mesh(points, file.cells, file.cell_volume, cell_joint, regions, (), _symmetry(package, points))

    neighbours, faces = shared_faces(mesh.cells)
    _check_body(mesh, neighbours)
    sides = cell_joint[neighbours]
    pieces = bodies(len(cell_joint), neighbours[sides[:, 0] == sides[:, 1]])
    bonded = (sides.min(axis=1) < 0) & (sides.max(axis=1) >= 0)
    faces, face_joint = faces[bonded], sides[bonded].max(axis=1)
    joints = []
    for i, name in enumerate(names):
        if np.ptp(pieces[cell_joint == i]) > 0:
            raise InputError(
                f'"{name}" holds several separate bodies. Give each joint its own physical volume.', "joints"
            )
        joints.append(_joint(mesh, name, mesh.cells[cell_joint == i], points[faces[face_joint == i]]))
    return replace(mesh, joints=tuple(joints), warnings=_cautions(mesh))


def _natural(name: str) -> list[str]:
    return [part.zfill(9) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def _bounds(points: Floats, symmetry: str) -> bool:
    """Whether the mesh ends on each of this symmetry's planes."""
    near = plane_tolerance(points)
    for normal in MIRRORS[symmetry]:
        distance = points[:, :2] @ normal
        on_plane = points[np.abs(distance) < near]
        if (distance.min() < -near and distance.max() > near) or len(on_plane) < 3:
            return False
        if np.linalg.matrix_rank(on_plane - on_plane[0], tol=1e3 * near) < 2:  # an edge alone touches the plane
            return False
    return True


def _symmetry(package: MeshPackage, points: Floats) -> str:
    halves = [f"half-{axis}" for axis in package.mirror_plane or "xy"]
    fitting = [name for name in (halves if package.symmetry == "half" else [package.symmetry]) if _bounds(points, name)]
    if not fitting:
        planes = {"half": "x = 0 or y = 0", "quarter": "x = 0 and y = 0", "octant": "y = 0 and y = x"}[package.symmetry]
        raise InputError(f'the mesh does not end on the planes {planes}. Move it there, or use "full".', "symmetry")
    if len(fitting) > 1:
        raise InputError('the mesh ends on both x = 0 and y = 0. Say which is the mirror: "x" or "y".', "mirror_plane")
    return fitting[0]


def _check_body(mesh: Mesh, neighbours: Ints) -> None:
    def where(cell: int) -> str:
        x, y, z = mesh.points[mesh.cells[cell]].mean(axis=0)
        return f'"{mesh.regions[mesh.cell_region[cell]].name}" near ({x:.4g}, {y:.4g}, {z:.4g}) mm'

    collapsed = np.flatnonzero((np.diff(np.sort(mesh.cells, axis=1), axis=1) == 0).any(axis=1))
    if len(bad := np.concatenate([inverted_cells(mesh), collapsed])):
        raise InputError(
            f"{len(bad)} elements are inverted or collapsed, one in {where(bad[0])}. Mesh it again.", "file"
        )
    body = bodies(len(mesh.cells), neighbours)
    if body.max() > 0:
        loose = int(np.argmax(body == np.argmin(np.bincount(body))))
        raise InputError(
            f"{where(loose)} is not joined to the rest. Parts must share their nodes where they touch: in gmsh, use"
            " BooleanFragments or Coherence.",
            "file",
        )


def _cautions(mesh: Mesh) -> tuple[str, ...]:
    found = list(fold_warnings(mesh))
    fitting = next((name for name in ("octant", "quarter", "half-x", "half-y") if _bounds(mesh.points, name)), "")
    if mesh.symmetry == "full" and fitting:
        found.append(
            "the mesh ends on planes through the origin, but is solved as a whole part. If they are mirror planes, set"
            f' symmetry = "{fitting.split("-")[0]}".'
        )
    rounded = np.rint(mesh.points / plane_tolerance(mesh.points))
    if twins := len(rounded) - len(np.unique(rounded, axis=0)):
        found.append(f"{twins} nodes of the mesh coincide with others, so the parts are not bonded there.")
    return tuple(found)


def _joint(mesh: Mesh, name: str, cells: Ints, bonded: Floats) -> Joint:
    """`bonded` holds the coordinates of the faces that the joint shares with other parts."""
    corners, near = mesh.points[cells], plane_tolerance(mesh.points)
    bottom, top = corners[..., 2].min(), corners[..., 2].max()
    if not _JOINT_HEIGHTS[0] < top - bottom < _JOINT_HEIGHTS[1]:
        raise InputError(f'"{name}" would be {top - bottom:.3g} mm high. Check the unit of the mesh.', "length_unit")

    volumes = gauss_volumes(mesh.points, cells).sum(axis=1)
    centre = volumes @ corners.mean(axis=1)[:, :2] / volumes.sum()
    cuts = [np.array(n) for n in MIRRORS[mesh.symmetry] if np.abs(corners[..., :2] @ n).min() < near]
    whole = {"full": 1, "quarter": 4, "octant": 8}.get(mesh.symmetry, 2)
    pieces = (1, 2, whole)[len(cuts)]  # of this size, in the whole joint
    if cuts:
        centre = centre - (centre @ cuts[0]) * cuts[0] if len(cuts) == 1 else np.zeros(2)

    # The pad's face is the largest flat patch of bond in each half. Solder may also run down the pad's side.
    height, area = bonded[..., 2].mean(axis=1), _plan_area(bonded)
    flat = np.ptp(bonded[..., 2], axis=1) < near
    faces = []
    for side, half in (("upper", height > (bottom + top) / 2), ("lower", height < (bottom + top) / 2)):
        if not np.any(flat & half):
            raise InputError(
                f'"{name}" has no flat face bonded to a pad at its {side} end. The board must lie below the joints,'
                " along z, and share nodes with them.",
                "joints",
            )
        z = max(np.unique(height[flat & half]), key=lambda z: area[flat & (np.abs(height - z) < near)].sum())
        faces.append(
            PadFace(float(z), math.sqrt(4 / math.pi * pieces * area[flat & (np.abs(height - z) < near)].sum()))
        )
    x, y = (round(float(value), 6) + 0.0 for value in centre)
    return Joint((Ball(name, x, y),), faces[0], faces[1], copies=whole // pieces)


def _plan_area(faces: Floats) -> Floats:
    """The area of each face as seen along z. A triangle's curved edges are parabolas."""

    def shoelace(order: list[int]) -> Floats:
        x, y = faces[:, order, 0], faces[:, order, 1]
        return np.asarray(np.sum(x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1), axis=1) / 2)

    if faces.shape[1] == 4:
        return np.abs(shoelace([0, 1, 2, 3]))
    return np.asarray(np.abs(4 * shoelace([0, 3, 1, 4, 2, 5]) - shoelace([0, 1, 2])) / 3)
