"""How much memory a model needs. docs/performance.md holds these estimates against measured peaks."""

from solder_fem.limits import BYTES_PER_UNKNOWN
from solder_fem.model.mesh import Mesh

_PER_RANK = 0.35e9  # bytes of Python and its libraries
_PER_SOLDER_CELL = 9000


def model_bytes(mesh: Mesh, ranks: int) -> float:
    """Over all ranks, without the linear solver. Each rank holds the whole mesh."""
    each = _PER_RANK + mesh.points.nbytes + mesh.cells.nbytes
    return ranks * each + BYTES_PER_UNKNOWN * mesh.unknowns + _PER_SOLDER_CELL * int((mesh.cell_joint >= 0).sum())


def memory_needed(mesh: Mesh, ranks: int) -> float:
    """With the factor of a ball array, whose fill grows slowly with its size. A solid block's is larger."""
    return model_bytes(mesh, ranks) + 1100 * mesh.unknowns * (mesh.unknowns / 1e5) ** 0.1
