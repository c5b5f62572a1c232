"""A mesh of hexahedra as a gmsh 2.2 file, so that it can be read back as a user's own."""

from pathlib import Path
from typing import Any

import numpy as np

from solder_fem.model.model import Model


def write_msh(path: Path, model: Model, scale: float = 1.0) -> dict[str, Any]:
    """Write a physical volume joint_N for each joint and one for each other region, and return the package's keys."""
    mesh = model.mesh
    names = np.where(
        model.cell_joint >= 0,
        np.char.add("joint_", (model.cell_joint + 1).astype(str)),
        np.array([part.name for part in model.parts])[model.cell_part],
    )
    volumes, tags = np.unique(names, return_inverse=True)
    lines: list[object] = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$PhysicalNames", len(volumes)]
    lines += [f'3 {i + 1} "{name}"' for i, name in enumerate(volumes)]
    lines += ["$EndPhysicalNames", "$Nodes", len(mesh.points)]
    lines += [f"{i + 1} {x!r} {y!r} {z!r}" for i, (x, y, z) in enumerate((scale * mesh.points).tolist())]
    lines += ["$EndNodes", "$Elements", len(mesh.cells)]
    for i, (cell, tag) in enumerate(zip(mesh.cells + 1, tags + 1, strict=True)):
        lines.append(f"{i + 1} 5 2 {tag} {tag} {' '.join(map(str, cell))}")
    path.write_text("\n".join(map(str, [*lines, "$EndElements", ""])))
    regions = {part.name: part.material for part in model.parts if part.name in volumes}
    regions["joint_*"] = model.parts[model.joints[0].part].material
    return {"kind": "mesh", "file": str(path), "length_unit": "mm", "joints": "joint_*", "regions": regions}
