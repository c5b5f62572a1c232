"""The cells and physical volumes of a gmsh .msh file.

gmsh crashes on some damaged files, so it reads them in a process of its own.
"""

import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from solder_fem._runtime.startup import end_with_parent
from solder_fem.arrays import Floats, Ints
from solder_fem.errors import AnalysisError, InputError
from solder_fem.meshing.gmsh_session import gmsh_session
from solder_fem.model.mesh import without_unused

# gmsh's element types, with the order that turns their nodes into VTK's.
_NODE_ORDER = {5: [0, 1, 2, 3, 4, 5, 6, 7], 11: [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]}
_REFUSED, _FAILED = 20, 21  # exit statuses


@dataclass(frozen=True, eq=False)
class MshFile:
    points: Floats
    cells: Ints
    cell_volume: Ints
    volumes: tuple[str, ...]


def read_msh(path: Path) -> MshFile:
    try:
        content = path.read_bytes().removeprefix(b"\xef\xbb\xbf")
    except OSError as error:
        raise InputError(
            f"{path} cannot be read ({error.strerror}). Paths are relative to the file that names them."
        ) from None
    # gmsh runs any other file as a script, and an option file that lies beside a mesh too. So it gets a lone copy.
    if not content.startswith(b"$MeshFormat"):
        raise InputError(f"{path.name} is not a gmsh mesh. Save it from gmsh as .msh, version 2.2 or 4.1.")
    if b"$EndElements" not in content:
        raise InputError(f"{path.name} is cut short or has no elements. Save it again.")
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder) / "mesh.msh").write_bytes(content)
        command, above_package = [sys.executable, "-m", __name__, str(copy)], Path(__file__).parents[3]
        done = subprocess.run(command, cwd=above_package, stdin=subprocess.DEVNULL, capture_output=True, check=False)
        if done.returncode:
            said = done.stdout.decode(errors="replace").replace(str(copy), path.name)
            if done.returncode == _FAILED:
                raise AnalysisError(said)
            raise InputError(said if done.returncode == _REFUSED else f"gmsh cannot read {path.name}. Save it again.")
        with np.load(copy.with_suffix(".npz")) as read:
            return MshFile(read["points"], read["cells"], read["cell_volume"], tuple(read["volumes"].tolist()))


def _convert(path: Path) -> None:
    with gmsh_session() as gmsh:
        try:
            gmsh.merge(str(path))
        except Exception as error:  # gmsh raises nothing more specific
            raise InputError(f"gmsh cannot read {path} ({error}). Save it again.") from None
        np.savez(path.with_suffix(".npz"), **vars(_extract(gmsh.model)))


def _extract(model: Any) -> MshFile:
    kinds = [int(kind) for kind in model.mesh.getElementTypes(3)]
    if len(kinds) != 1 or kinds[0] not in _NODE_ORDER:
        found = ", ".join(model.mesh.getElementProperties(kind)[0] for kind in kinds) or "no volume elements"
        raise InputError(
            f"the mesh has {found}. It must be all 8-node hexahedra or all 10-node tetrahedra. Linear tetrahedra"
            " lock in solder: mesh with Mesh.ElementOrder = 2."
        )
    order = _NODE_ORDER[kinds[0]]
    volumes: dict[str, int] = {}
    blocks, labels = [], []
    for _, entity in model.getEntities(3):
        nodes = model.mesh.getElementsByType(kinds[0], entity)[1].astype(np.int64).reshape(-1, len(order))
        if not len(nodes):
            continue
        names = {model.getPhysicalName(3, tag) or str(tag) for tag in model.getPhysicalGroupsForEntity(3, entity)}
        if len(names) != 1:
            where = f"in {' and '.join(sorted(names))}" if names else "in no physical volume"
            raise InputError(
                f"volume {entity} of the mesh is {where}. Put every volume in exactly one physical volume."
            )
        blocks.append(nodes[:, order])
        labels.append(np.full(len(nodes), volumes.setdefault(names.pop(), len(volumes))))
    tags, coordinates, _ = model.mesh.getNodes()
    by_tag = np.argsort(tags)
    cells = np.searchsorted(tags[by_tag].astype(np.int64), np.concatenate(blocks))
    if len(np.unique(np.sort(cells, axis=1), axis=0)) < len(cells):
        raise InputError("some elements are in the mesh twice. Put every volume in exactly one physical volume.")
    return MshFile(*without_unused(coordinates.reshape(-1, 3)[by_tag], cells), np.concatenate(labels), tuple(volumes))


if __name__ == "__main__":
    end_with_parent()
    try:
        _convert(Path(sys.argv[1]))
    except (InputError, AnalysisError, OSError) as problem:
        sys.stdout.buffer.write(str(problem).encode(errors="replace"))
        sys.exit(_REFUSED if isinstance(problem, InputError) else _FAILED)
