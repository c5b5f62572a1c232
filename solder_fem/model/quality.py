"""Checks that a mesh is sound: no inverted or folded cell, and one connected body."""

import numpy as np

from solder_fem.arrays import Floats, Ints
from solder_fem.model.mesh import Mesh

_HEX_CORNERS = np.array(
    [[-1, -1, -1], [1, -1, -1], [1, 1, -1], [-1, 1, -1], [-1, -1, 1], [1, -1, 1], [1, 1, 1], [-1, 1, 1]]
)
_HEX_FACES = [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]]
# The three neighbours of each corner, in right-handed order.
_HEX_NEIGHBOURS = [[1, 3, 4], [2, 0, 5], [3, 1, 6], [0, 2, 7], [7, 5, 0], [4, 6, 1], [5, 7, 2], [6, 4, 3]]
_FLAT = 1e-6  # of a cell's largest Jacobian: the prisms on a diagonal mirror plane have corners of zero
_TET_EDGES = [[0, 1], [1, 2], [0, 2], [0, 3], [1, 3], [2, 3]]
# Each face's three corners, then the nodes on its edges.
_TET_FACES = [[0, 2, 1, 6, 5, 4], [0, 1, 3, 4, 8, 7], [1, 2, 3, 5, 9, 8], [2, 0, 3, 6, 7, 9]]


def _gauss_rule(is_hexahedral: bool) -> tuple[Floats, float]:
    """The shape functions' gradients at the Gauss points, as (point, node, direction), and each point's weight."""
    if is_hexahedral:
        factors = 1 + _HEX_CORNERS[:, None, :] * _HEX_CORNERS / np.sqrt(3)
        return _HEX_CORNERS * factors.prod(axis=2, keepdims=True) / factors / 8, 1.0
    weights = (5 - np.sqrt(5)) / 20 + np.eye(4) / np.sqrt(5)
    slopes = np.vstack([-np.ones(3), np.eye(3)])
    corners = (4 * weights - 1)[:, :, None] * slopes
    edges = [4 * (weights[:, a, None] * slopes[b] + weights[:, b, None] * slopes[a]) for a, b in _TET_EDGES]
    return np.concatenate([corners, np.stack(edges, axis=1)], axis=1), 1 / 24


def gauss_volumes(points: Floats, cells: Ints) -> Floats:
    """The volume that each Gauss point of each cell stands for. It is negative where a cell is inside out."""
    gradients, weight = _gauss_rule(cells.shape[1] == 8)
    x, y, z = (np.tensordot(points[:, axis][cells], gradients, axes=(1, 1)) for axis in range(3))
    return np.asarray(weight * np.einsum("cqi,cqi->cq", x, np.cross(y, z)))


def inverted_cells(mesh: Mesh) -> Ints:
    return np.flatnonzero(~(gauss_volumes(mesh.points, mesh.cells).min(axis=1) > 0))


def folded_cells(points: Floats, cells: Ints) -> Ints:
    """The hexahedra that are inside out at a corner, which their Gauss points need not show."""
    nodes, jacobians = np.take(np.ascontiguousarray(points.T), cells.T, axis=1), []
    for corner, neighbours in enumerate(_HEX_NEIGHBOURS):
        a, b, c = (nodes[:, other] - nodes[:, corner] for other in neighbours)
        jacobians.append(sum(a[i] * (b[i - 2] * c[i - 1] - b[i - 1] * c[i - 2]) for i in range(3)))
    return np.flatnonzero(np.min(jacobians, axis=0) < -_FLAT * np.max(jacobians, axis=0))


def fold_warnings(mesh: Mesh) -> tuple[str, ...]:
    if not mesh.is_hexahedral or not len(folded := folded_cells(mesh.points, mesh.cells)):
        return ()
    names = ", ".join(f'"{mesh.regions[number].name}"' for number in np.unique(mesh.cell_region[folded]))
    x, y, z = mesh.points[mesh.cells[folded[0]]].mean(axis=0)
    return (
        f"{len(folded)} elements of {names} are folded at a corner, one near ({x:.4g}, {y:.4g}, {z:.4g}) mm, so the"
        " strains around them are less accurate. Compare the life with that of a finer mesh.",
    )


def shared_faces(cells: Ints) -> tuple[Ints, Ints]:
    """The two cells of every face that lies between two, and that face's nodes."""
    local, corners = (np.array(_HEX_FACES), 4) if cells.shape[1] == 8 else (np.array(_TET_FACES), 3)
    faces = cells[:, local].reshape(-1, local.shape[1])
    keys = np.sort(faces[:, :corners], axis=1)
    order = np.lexsort(keys.T)
    same = np.flatnonzero((keys[order[1:]] == keys[order[:-1]]).all(axis=1))
    return np.column_stack([order[same], order[same + 1]]) // len(local), faces[order[same]]


def bodies(cell_count: int, neighbours: Ints) -> Ints:
    """For each cell, the number of the body that it is joined to by faces."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(neighbours)), neighbours.T), shape=(cell_count, cell_count))
    return np.asarray(connected_components(graph, directed=False)[1])
