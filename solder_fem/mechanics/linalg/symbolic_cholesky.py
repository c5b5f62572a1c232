"""The plan of a sparse Cholesky factorisation: the order of the nodes, and the dense fronts that eliminate them."""

import numpy as np
from petsc4py import PETSc

from solder_fem._runtime.compiled import kernel
from solder_fem.arrays import Ints
from solder_fem.mechanics.fem.stiffness import Stiffness

_PADDING = 0.04  # the share of zeros that a front may take on, to be merged with the next
_FEW_BLOCKS = 12  # of zeros, which any front may take on


class SymbolicCholesky:
    """Nodes are numbered by their place in `order`. The `kept` ones come last, and are not eliminated.

    Front f eliminates the nodes from `firsts[f]` up to `firsts[f + 1]`. Its nodes, these and then the later ones that
    they are coupled to, are `nodes[starts[f]:starts[f + 1]]`. A front comes after those that feed it. The last one is
    that of the kept nodes, and may be empty.
    """

    def __init__(self, matrix: Stiffness, kept: Ints) -> None:
        count = len(matrix.starts) - 1
        rows, columns = matrix.rows(), matrix.columns
        self.inner = count - len(kept)
        order = np.concatenate([_dissect(rows, columns, np.delete(np.arange(count), kept), count), kept])
        later, earlier = _renumbered(rows, columns, order)[::-1]
        parents, lengths = _tree(*_grouped(later, earlier, count)[:2], self.inner)
        after_children = np.concatenate([_postorder(parents[: self.inner]), np.arange(self.inner, count)])
        self.order: Ints = order[after_children]
        parents, lengths = (
            np.append(np.argsort(after_children), count)[parents[after_children]],
            lengths[after_children],
        )

        # The matrix's blocks by the earlier of their two nodes, with the later one.
        self.row_starts, self.partners, self.entries = _grouped(*_renumbered(rows, columns, self.order), count)
        self.firsts: Ints = np.append(_merge(parents[: self.inner], lengths), [self.inner, count])
        self.starts, self.nodes, self.feeds = _gather(self.firsts, lengths, self.row_starts, self.partners)
        own, all_nodes = np.diff(self.firsts)[:-1], np.diff(self.starts)[:-1]
        self.offsets: Ints = np.append(0, np.cumsum(9 * (own * all_nodes - own * (own - 1) // 2)))


def _dissect(rows: Ints, columns: Ints, nodes: Ints, count: int) -> Ints:
    """These nodes in the order of a nested dissection."""
    if len(nodes) < 2:
        return nodes
    number = np.full(count, -1)
    number[nodes] = np.arange(len(nodes))
    pairs = np.array([number[rows], number[columns]])
    pairs = pairs[:, pairs.min(axis=0) >= 0]
    keys = np.sort(np.concatenate([pairs, pairs[::-1, pairs[0] != pairs[1]]], axis=1).T @ [len(nodes), 1])
    starts = np.searchsorted(keys, len(nodes) * np.arange(len(nodes) + 1))
    csr = starts.astype(PETSc.IntType), (keys % len(nodes)).astype(PETSc.IntType), np.ones(len(keys))
    graph = PETSc.Mat().createAIJWithArrays((len(nodes), len(nodes)), csr, comm=PETSc.COMM_SELF)
    method = "metisnd" if PETSc.Sys.hasExternalPackage("metis") else "nd"
    return np.asarray(nodes[graph.getOrdering(method)[0].getIndices()])


def _renumbered(rows: Ints, columns: Ints, order: Ints) -> tuple[Ints, Ints]:
    """The earlier and the later node of each block."""
    place = np.argsort(order)
    return np.minimum(place[rows], place[columns]), np.maximum(place[rows], place[columns])


@kernel
def _grouped(keys: Ints, values: Ints, count: int) -> tuple[Ints, Ints, Ints]:
    """Where each key starts, the values sorted by key, and where they came from."""
    starts, sources = np.zeros(count + 2, dtype=np.int64), np.empty_like(keys)
    for key in keys:
        starts[key + 2] += 1
    for key in range(count):
        starts[key + 2] += starts[key + 1]
    grouped = np.empty_like(values)
    for entry, key in enumerate(keys):
        sources[starts[key + 1]], grouped[starts[key + 1]] = entry, values[entry]
        starts[key + 1] += 1
    return starts[:-1], grouped, sources


@kernel
def _tree(starts: Ints, earlier: Ints, inner: int) -> tuple[Ints, Ints]:
    """Each node's parent in the elimination tree, and the number of blocks in its column of the factor."""
    count = len(starts) - 1
    parents, lengths, reached_by = np.full(count, count), np.full(count, 1), np.full(count, -1)
    for node in range(count):
        reached_by[node] = node
        for entry in range(starts[node], starts[node + 1]):
            below = earlier[entry]
            while below < inner and reached_by[below] != node:
                reached_by[below] = node
                lengths[below] += 1
                parents[below] = min(parents[below], node)
                below = parents[below]
    return parents, lengths


@kernel
def _postorder(parents: Ints) -> Ints:
    """The nodes, each straight after its subtree."""
    count = len(parents)
    sizes, ends, order = np.full(count + 1, 1), np.full(count + 1, count), np.empty_like(parents)
    for node in range(count):
        sizes[min(parents[node], count)] += sizes[node]
    for node in range(count - 1, -1, -1):
        parent = min(parents[node], count)
        ends[node] = ends[parent] - 1
        ends[parent] -= sizes[node]
        order[ends[node]] = node
    return order


@kernel
def _merge(parents: Ints, lengths: Ints) -> Ints:
    """The first node of each front. A node joins its parent's front if that adds few zeros."""
    firsts, fronts = np.empty_like(parents), 0
    own = zeros = 0
    for node in range(len(parents)):
        more = own * (lengths[node] + 1 - lengths[node - 1])
        if (
            node
            and parents[node - 1] == node
            and (zeros + more <= _FEW_BLOCKS + _PADDING * (own + 1) * (lengths[node] + own / 2))
        ):
            own, zeros = own + 1, zeros + more
        else:
            firsts[fronts], fronts, own, zeros = node, fronts + 1, 1, 0
    return firsts[:fronts]


@kernel
def _gather(firsts: Ints, lengths: Ints, row_starts: Ints, partners: Ints) -> tuple[Ints, Ints, Ints]:
    """Where each front's nodes start, those nodes, and the front that each one feeds."""
    fronts, count = len(firsts) - 1, len(lengths)
    starts, front_of = np.zeros(fronts + 1, dtype=np.int64), np.empty_like(lengths)
    for f in range(fronts):
        coupled = lengths[firsts[f + 1] - 1] - 1 if f < fronts - 1 else 0
        starts[f + 1] = starts[f] + firsts[f + 1] - firsts[f] + coupled
        front_of[firsts[f] : firsts[f + 1]] = f

    # Each node is handed up the tree from its neighbours, as in `_tree`. So every front gets its nodes in order.
    later = np.empty_like(partners)
    for node in range(count):
        later[row_starts[node] : row_starts[node + 1]] = node
    by_later, earlier, _ = _grouped(partners, later, count)
    nodes, ends = np.empty(starts[-1], dtype=np.int32), starts[:-1].copy()
    feeds, reached_by = np.full(fronts, fronts - 1), np.full(fronts, -1)
    for node in range(count):
        home = front_of[node]
        nodes[ends[home]], reached_by[home] = node, node
        ends[home] += 1
        for entry in range(by_later[node], by_later[node + 1]):
            f = front_of[earlier[entry]]
            while reached_by[f] != node:
                nodes[ends[f]], reached_by[f], feeds[f] = node, node, min(feeds[f], home)
                ends[f] += 1
                f = feeds[f]
    return starts, nodes, feeds
