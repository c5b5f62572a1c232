"""A symmetric stiffness matrix on one rank: that of its own cells, between all of their nodes.

The whole matrix is the sum of the ranks', and is never formed. Only the upper triangle is kept, in blocks of 3 × 3,
because the time of a product is that of reading the matrix.
"""

import numpy as np

from solder_fem._runtime.compiled import kernel, prefetch
from solder_fem.arrays import Floats, Ints


class Stiffness:
    """The blocks of node i are `blocks[starts[i]:starts[i + 1]]`, and the one on the diagonal comes first."""

    def __init__(self, cell_nodes: Ints, node_count: int) -> None:
        """Zeros, with room for these cells."""
        self.starts, self.columns = _pattern(cell_nodes, np.argsort(cell_nodes, axis=None), node_count)
        self.blocks = np.zeros((len(self.columns), 3, 3))

    def add_cells(self, cell_nodes: Ints, matrices: Floats) -> None:
        _add_cells(self.starts, self.columns, self.blocks, cell_nodes, np.ascontiguousarray(matrices))

    def add_blocks(self, starts: Ints, columns: Ints, blocks: Floats, weight: float = 1.0) -> None:
        """Add another matrix's blocks, where this one has room for them."""
        _add_blocks(self.starts, self.columns, self.blocks, starts, columns, blocks, weight)

    def add(self, other: "Stiffness", weight: float) -> None:
        self.add_blocks(other.starts, other.columns, other.blocks, weight)

    def add_force(self, displacement: Floats, weight: float, force: Floats) -> None:
        """force += weight · K · displacement"""
        _add_force(self.starts, self.columns, self.blocks, displacement, weight, force)

    def diagonal(self) -> Floats:
        return np.diagonal(self.blocks[self.starts[:-1]], axis1=1, axis2=2).ravel()

    def rows(self) -> Ints:
        """The first node of each block; `columns` has the second."""
        return np.repeat(np.arange(len(self.starts) - 1, dtype=np.int32), np.diff(self.starts))


@kernel
def _pattern(cell_nodes: Ints, by_node: Ints, node_count: int) -> tuple[Ints, Ints]:
    width, flat = cell_nodes.shape[1], cell_nodes.ravel()
    starts, seen_by = np.zeros(node_count + 1, dtype=np.int64), np.full(node_count, -1)
    columns = np.empty(len(cell_nodes) * width * (width + 1) // 2, dtype=np.int32)
    count = entry = 0
    for node in range(node_count):
        if entry < len(flat) and flat[by_node[entry]] == node:
            columns[count] = node
            count += 1
        while entry < len(flat) and flat[by_node[entry]] == node:
            for corner in range(width):
                other = cell_nodes[by_node[entry] // width, corner]
                if other > node and seen_by[other] != node:
                    columns[count], seen_by[other] = other, node
                    count += 1
            entry += 1
        starts[node + 1] = count
    return starts, columns[:count].copy()


@kernel
def _add_cells(starts: Ints, columns: Ints, blocks: Floats, cell_nodes: Ints, matrices: Floats) -> None:
    for cell in range(len(cell_nodes)):
        for a in range(cell_nodes.shape[1]):
            for b in range(cell_nodes.shape[1]):
                if cell_nodes[cell, b] >= cell_nodes[cell, a]:
                    at = starts[cell_nodes[cell, a]]
                    while columns[at] != cell_nodes[cell, b]:
                        at += 1
                    for i in range(3):
                        for j in range(3):
                            blocks[at, i, j] += matrices[cell, 3 * a + i, 3 * b + j]


@kernel
def _add_blocks(
    starts: Ints, columns: Ints, blocks: Floats, their_starts: Ints, their_columns: Ints, theirs: Floats, weight: float
) -> None:
    place = np.full(len(starts) - 1, -1)
    for row in range(len(place)):
        for at in range(starts[row], starts[row + 1]):
            place[columns[at]] = at
        for entry in range(their_starts[row], their_starts[row + 1]):
            at = place[their_columns[entry]] if their_columns[entry] < len(place) else -1
            if at >= starts[row]:
                for i in range(3):
                    for j in range(3):
                        blocks[at, i, j] += weight * theirs[entry, i, j]


@kernel
def _add_force(starts: Ints, columns: Ints, blocks: Floats, moved: Floats, weight: float, force: Floats) -> None:
    k, one, two = blocks, np.uint64(1), np.uint64(2)
    for row in range(len(starts) - 1):
        i, first = np.uint64(3 * row), np.uint64(starts[row])
        x, y, z = weight * moved[i], weight * moved[i + one], weight * moved[i + two]
        fx = fy = fz = 0.0
        for at in range(first, np.uint64(starts[row + 1])):
            prefetch(blocks, 9 * np.int64(at) + 512)
            j = np.uint64(3 * columns[at])
            u, v, w = moved[j], moved[j + one], moved[j + two]
            a, b, c, d, e, f = k[at, 0, 0], k[at, 0, 1], k[at, 0, 2], k[at, 1, 0], k[at, 1, 1], k[at, 1, 2]
            g, h, m = k[at, 2, 0], k[at, 2, 1], k[at, 2, 2]
            fx, fy, fz = fx + (a * u + b * v + c * w), fy + (d * u + e * v + f * w), fz + (g * u + h * v + m * w)
            if at > first:
                force[j] += a * x + d * y + g * z
                force[j + one] += b * x + e * y + h * z
                force[j + two] += c * x + f * y + m * z
        force[i] += weight * fx
        force[i + one] += weight * fy
        force[i + two] += weight * fz
