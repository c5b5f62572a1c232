"""Which rank takes which cells."""

import numpy as np

from solder_fem.arrays import Ints
from solder_fem.model.mesh import Mesh
from solder_fem.model.model import Model

_DIRECTIONS = ((1, 1e-3), (1e-3, 1), (1, -1), (1, 1))  # of the cuts' normals; the slant orders a row of cells
_SHARED_COST = 4.0  # of a node that ranks share, in nodes of their own


def cells_of_rank(model: Model, rank: int, ranks: int) -> Ints:
    """Cut the plan view in two again and again, so that every rank gets a compact column of equal cost."""
    cells: Ints = np.arange(len(model.mesh.cells))
    while ranks > 1 and len(cells):
        lower = ranks // 2
        first, second = _cut(model, cells, lower / ranks)
        cells, rank, ranks = (first, rank, lower) if rank < lower else (second, rank - lower, ranks - lower)
    return np.sort(cells)


def _cut(model: Model, cells: Ints, share: float) -> tuple[Ints, Ints]:
    """The cut that costs the least time.

    Ranks wait for each other after the solder's law and again after the large solves, which take about as long. So the
    solder's cells must be in balance, and so must all cells.
    """
    mesh = model.mesh
    centres = (mesh.points[mesh.cells[cells, 0], :2] + mesh.points[mesh.cells[cells, 2], :2]) / 2
    cuts = []
    for direction in _DIRECTIONS:
        # Not a matrix product, which processors of different kinds may round differently.
        ordered = cells[np.argsort(centres[:, 0] * direction[0] + centres[:, 1] * direction[1], kind="stable")]
        cost = _SHARED_COST * _shared_nodes(mesh, ordered) / (len(cells) * share)
        for counted in (np.ones(len(cells)), model.cell_flows[ordered]):
            before = np.append(0, np.cumsum(counted)) / max(counted.sum(), 1)
            cost += np.maximum(before / share, (1 - before) / (1 - share))
        near = np.flatnonzero(np.abs(np.arange(len(cost)) - share * len(cells)) <= share * len(cells) / 2 + 0.5)
        at = near[np.argmin(cost[near])]
        cuts.append((cost[at], ordered[:at], ordered[at:]))
    return min(cuts, key=lambda cut: cut[0])[1:]


def _shared_nodes(mesh: Mesh, ordered: Ints) -> Ints:
    """How many nodes lie on a cut before each of these cells, and on one after the last."""
    nodes, places = mesh.cells[ordered].ravel(), np.repeat(np.arange(1, len(ordered) + 1), mesh.cells.shape[1])
    first, last = np.full(len(mesh.points), len(ordered)), np.zeros(len(mesh.points), dtype=int)
    np.minimum.at(first, nodes, places)
    np.maximum.at(last, nodes, places)
    opened, closed = (np.bincount(ends[last > 0], minlength=len(ordered) + 1) for ends in (first, last))
    return np.asarray(np.cumsum(opened - closed))
