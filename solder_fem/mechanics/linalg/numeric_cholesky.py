"""The Cholesky factor of a rank's inner nodes, and the stiffness that is left between those that it shares.

A run is mostly back-solves, and a back-solve is reading the factor twice. So the factor is computed by LAPACK in double
precision, front by front, and stored in single, in the order in which it is read. It only preconditions, so its
rounding does not reach the answer.
"""

import numpy as np
from scipy.linalg import blas, lapack

from solder_fem._runtime.compiled import kernel, prefetch, summed
from solder_fem.arrays import Floats, Ints
from solder_fem.mechanics.fem.stiffness import Stiffness
from solder_fem.mechanics.linalg.symbolic_cholesky import SymbolicCholesky

_LINE, _AHEAD = 16, 4096  # entries in a line of the cache, and how far ahead they are asked for


class NumericCholesky:
    def __init__(self, fronts: SymbolicCholesky) -> None:
        self._fronts, self._factor = fronts, np.empty(fronts.offsets[-1], dtype=np.float32)
        self._plan = fronts.firsts, fronts.starts, fronts.nodes, fronts.offsets, self._factor
        self._unknowns = (3 * fronts.order[:, None] + np.arange(3)).ravel()
        self._places = np.argsort(self._unknowns)
        self._moved: Floats = np.zeros(len(self._unknowns))

    def factorise(self, matrix: Stiffness) -> Floats | None:
        """The stiffness between the kept nodes, or None if the matrix is not positive definite."""
        fronts, place = self._fronts, np.zeros(len(self._fronts.order), dtype=np.int64)
        given = matrix.columns, matrix.blocks, fronts.order, fronts.row_starts, fronts.partners, fronts.entries
        waiting: dict[int, list[tuple[Ints, Floats]]] = {}
        for f, (count, feeds) in enumerate(zip(np.diff(fronts.firsts).tolist(), fronts.feeds.tolist(), strict=True)):
            nodes = fronts.nodes[fronts.starts[f] : fronts.starts[f + 1]]
            # The front's upper triangle in three parts. To LAPACK, their transposes are a lower triangle.
            own, across, rest = _assemble(nodes, count, place, *given)
            for coupled, update in waiting.pop(f, ()):
                _extend(coupled, update, place, own, across, rest)
            if feeds == f:
                break
            if lapack.dpotrf(own.T, lower=1, clean=0, overwrite_a=1)[1]:
                return None
            if len(rest):
                blas.dtrsm(1.0, own.T, across.T, side=1, lower=1, trans_a=1, overwrite_b=1)
                blas.dsyrk(-1.0, across.T, beta=1.0, c=rest.T, lower=1, overwrite_c=1)
                waiting.setdefault(feeds, []).append((nodes[count:], rest))
            _store(own, across, self._factor[fronts.offsets[f] : fronts.offsets[f + 1]])
        return np.asarray(np.triu(own) + np.triu(own, 1).T)

    def forward(self, force: Floats) -> Floats:
        """The force that reaches the kept nodes when they are held. `force` is given at all of the rank's nodes."""
        self._moved = force.take(self._unknowns)
        _forward(*self._plan, self._moved)
        return self._moved[3 * self._fronts.inner :]

    def backward(self, kept: Floats) -> Floats:
        """The displacement of all nodes under the last force, given that of the kept ones."""
        self._moved[3 * self._fronts.inner :] = kept
        _backward(*self._plan, self._moved)
        return self._moved.take(self._places)


@kernel
def _assemble(
    nodes: Ints,
    count: int,
    place: Ints,
    columns: Ints,
    blocks: Floats,
    order: Ints,
    row_starts: Ints,
    partners: Ints,
    entries: Ints,
) -> tuple[Floats, Floats, Floats]:
    """A front with the matrix's rows of its first `count` nodes. `place` is set to where each node is in it."""
    k, r = 3 * count, 3 * (len(nodes) - count)
    own, across, rest = np.zeros((k, k)), np.zeros((k, r)), np.zeros((r, r))
    for at, node in enumerate(nodes):
        place[node] = 3 * at
    for at in range(count):
        for entry in range(row_starts[nodes[at]], row_starts[nodes[at] + 1]):
            block, to = entries[entry], place[partners[entry]]
            is_turned = columns[block] != order[partners[entry]]
            for i in range(3):
                for j in range(3):
                    value = blocks[block, j, i] if is_turned else blocks[block, i, j]
                    if to < k:
                        own[3 * at + i, to + j] = value
                    else:
                        across[3 * at + i, to - k + j] = value
    return own, across, rest


@kernel
def _extend(nodes: Ints, update: Floats, place: Ints, own: Floats, across: Floats, rest: Floats) -> None:
    """Add to a front what an earlier one left between these nodes."""
    to, k, split = np.empty(len(update), dtype=np.uint64), len(own), 0
    for i in range(len(update)):
        at = place[nodes[i // 3]] + i % 3
        to[i] = at if at < k else at - k
        split += at < k
    for i in range(np.uint64(split)):
        row = to[i]
        for j in range(i, np.uint64(split)):
            own[row, to[j]] += update[i, j]
        for j in range(np.uint64(split), np.uint64(len(to))):
            across[row, to[j]] += update[i, j]
    for i in range(np.uint64(split), np.uint64(len(to))):
        row = to[i]
        for j in range(i, np.uint64(len(to))):
            rest[row, to[j]] += update[i, j]


@kernel
def _store(own: Floats, across: Floats, factor: Floats) -> None:
    """Each row from its node's diagonal block on, with the reciprocal on the diagonal."""
    at = 0
    for i in range(len(own)):
        first, middle = i - i % 3, at + len(own) - i + i % 3
        for j in range(len(own) - first):
            factor[np.uint64(at + j)] = own[i, np.uint64(first + j)]
        factor[at + i % 3] = 1 / own[i, i]
        for j in range(across.shape[1]):
            factor[np.uint64(middle + j)] = across[i, j]
        at = middle + across.shape[1]


@kernel
def _forward(firsts: Ints, starts: Ints, nodes: Ints, offsets: Ints, factor: Floats, moved: Floats) -> None:
    w = np.empty(len(moved))
    for f in range(len(offsets) - 1):
        size, a = 3 * (starts[f + 1] - starts[f]), offsets[f]
        _copy(nodes, starts[f], starts[f + 1], moved, w, True)
        for p in range(0, 3 * (firsts[f + 1] - firsts[f]), 3):
            b, c = a + size - p, a + 2 * (size - p)
            for ahead in range(a + _AHEAD, c + size - p + _AHEAD, _LINE):
                prefetch(factor, ahead)
            x = w[p] * factor[a]
            y = (w[p + 1] - factor[a + 1] * x) * factor[b + 1]
            z = (w[p + 2] - factor[a + 2] * x - factor[b + 2] * y) * factor[c + 2]
            w[p], w[p + 1], w[p + 2] = x, y, z
            at, first, second, third = np.uint64(p), np.uint64(a), np.uint64(b), np.uint64(c)
            for i in range(np.uint64(3), np.uint64(size - p)):
                w[at + i] -= factor[first + i] * x + factor[second + i] * y + factor[third + i] * z
            a = c + size - p
        _copy(nodes, starts[f], starts[f + 1], moved, w, False)


@kernel
def _backward(firsts: Ints, starts: Ints, nodes: Ints, offsets: Ints, factor: Floats, moved: Floats) -> None:
    w = np.empty(len(moved))
    for f in range(len(offsets) - 2, -1, -1):
        size, a, count = 3 * (starts[f + 1] - starts[f]), offsets[f + 1], firsts[f + 1] - firsts[f]
        _copy(nodes, starts[f], starts[f + 1], moved, w, True)
        for p in range(3 * count - 3, -1, -3):
            a, b, c = a - 3 * (size - p), a - 2 * (size - p), a - (size - p)
            for ahead in range(c + size - p - _AHEAD, a - _AHEAD, -_LINE):
                prefetch(factor, ahead)
            x = y = z = 0.0
            at, first, second, third = np.uint64(p), np.uint64(a), np.uint64(b), np.uint64(c)
            for i in range(np.uint64(3), np.uint64(size - p)):
                u = w[at + i]
                x, y = summed(x, u, factor[first + i]), summed(y, u, factor[second + i])
                z = summed(z, u, factor[third + i])
            z = (w[p + 2] - z) * factor[c + 2]
            y = (w[p + 1] - y - factor[b + 2] * z) * factor[b + 1]
            w[p], w[p + 1], w[p + 2] = (w[p] - x - factor[a + 1] * y - factor[a + 2] * z) * factor[a], y, z
        _copy(nodes, starts[f], starts[f] + count, moved, w, False)


@kernel
def _copy(nodes: Ints, start: int, end: int, moved: Floats, front: Floats, inwards: bool) -> None:
    for i in range(end - start):
        here, there = np.uint64(3 * i), np.uint64(3 * nodes[np.uint64(start + i)])
        for k in range(np.uint64(3)):
            if inwards:
                front[here + k] = moved[there + k]
            else:
                moved[there + k] = front[here + k]
