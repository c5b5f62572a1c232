"""How much memory a model needs. docs/performance.md holds these estimates against measured peaks."""

from solder_fem.limits import BYTES_PER_UNKNOWN
from solder_fem.model.model import Model

_PER_RANK = 0.35e9  # bytes of Python and its libraries
_PER_SOLDER_CELL = 9000
_DENSER = 1.8  # the matrices of 20-node hexahedra, over those of 8; from the peak memory of FG676


def model_bytes(model: Model, ranks: int) -> float:
    """Over all ranks, without the linear solver. Each rank holds the whole mesh."""
    each = _PER_RANK + model.mesh.points.nbytes + model.mesh.cells.nbytes
    per_unknown = BYTES_PER_UNKNOWN * (_DENSER if model.mesh.quadratic else 1)
    return ranks * each + per_unknown * model.mesh.unknowns + _PER_SOLDER_CELL * int(model.cell_flows.sum())


def memory_needed(model: Model, ranks: int) -> float:
    """With the factor of a ball array, whose fill grows slowly with its size. A solid block's is larger."""
    per_unknown = 1100 * (_DENSER if model.mesh.quadratic else 1)
    return model_bytes(model, ranks) + per_unknown * model.mesh.unknowns * (model.mesh.unknowns / 1e5) ** 0.1
