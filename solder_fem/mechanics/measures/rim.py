"""The worst place of an interface, as a volume of fixed size: a sector of the solder around the pad's edge.

Strain is singular on that edge, so the worst element's value grows without bound as the mesh is refined. A weighted
average over a fixed neighbourhood, which is known as a non-local average, converges.
"""

import numpy as np

from solder_fem.arrays import Floats, Ints
from solder_fem.mechanics.fem.domain import Domain
from solder_fem.mechanics.fem.flowing_cells import FlowingCells
from solder_fem.mechanics.measures.averaging import Averages, InterfaceLayers
from solder_fem.model.joints import SIDES
from solder_fem.model.model import Model
from solder_fem.model.symmetry import MIRRORS, plane_tolerance

_SECTORS = 16  # each reaches 45° to either side of its middle, so they overlap
_AROUND = {4: [0, 1, 2, 3], 6: [0, 3, 1, 4, 2, 5]}  # the nodes of a facet, in the order of its outline


class Rims(Averages):
    """The weight is (1 − d² / depth²)² cos² 2θ, at a distance d from the edge and an angle θ from a sector's middle."""

    def __init__(self, domain: Domain, solder: FlowingCells, layer: InterfaceLayers) -> None:
        model, near = domain.model, plane_tolerance(domain.model.mesh.points)
        point, cell = np.divmod(layer.points, len(solder.cells))
        shapes = domain.element.tabulate(0, domain.gauss_points)[0, :, :, 0]
        places = np.einsum("qn,cnx->qcx", shapes, domain.points[domain.cell_nodes[solder.cells]])[point, cell]
        order = np.argsort(layer.zones, kind="stable")
        by_interface = np.split(order, np.searchsorted(layer.zones[order], np.arange(1, layer.count)))
        distances = [
            _distances(places[own], edges) for own, edges in zip(by_interface, _outlines(model, near), strict=False)
        ]
        # A mesh that is too coarse for the layer must still have points in each rim.
        nearest = -domain.greatest(np.array([-each.min(initial=np.inf) for each in distances]))
        found = [(np.zeros(0, dtype=int), np.zeros(0, dtype=int), np.zeros(0))]
        for number, (own, distance) in enumerate(zip(by_interface, distances, strict=False)):
            bell = np.clip(1 - (distance / max(layer.depth, 1.5 * nearest[number])) ** 2, 0, None) ** 2
            own, ball = own[bell > 0], model.joints[number // 2].balls[0]
            cuts = [np.array(n) for n in MIRRORS[model.symmetry] if abs(np.dot((ball.x, ball.y), n)) < 1e-5]
            weights = _windows(places[own, :2] - (ball.x, ball.y), cuts) * (layer.weights[own] * bell[bell > 0])
            sector, at = np.nonzero(weights)
            found.append((layer.points[own[at]], _SECTORS * number + sector, weights[sector, at]))
        points, zones, weights = map(np.concatenate, zip(*found, strict=True))
        super().__init__(domain, points, zones, weights, _SECTORS * layer.count)

    def peaks(self, *fields: Floats) -> Floats:
        """The average in each interface's worst sector, as (field, interface)."""
        return np.asarray(self.mean(*fields).reshape(len(fields), -1, _SECTORS).max(axis=2))


def _outlines(model: Model, near: float) -> list[Floats]:
    """For each interface, the pieces of the edge of its pad's face, as (piece, end, x). A mirror plane is no edge."""
    points, facets = model.mesh.points, dict[str, list[Ints]]()
    for interface in model.interfaces:
        facets.setdefault(interface.joint, []).append(interface.facets)
    found = []
    for joint in model.joints:
        both = np.concatenate(facets[joint.name])
        for side in SIDES:
            loops = both[np.abs(points[both, 2] - getattr(joint, side).z).max(axis=1) < 2 * near]
            loops = loops[:, _AROUND[loops.shape[1]]]
            pairs = np.sort([loops.ravel(), np.roll(loops, 1, axis=1).ravel()], axis=0)
            _, first, count = np.unique(pairs[0] * len(points) + pairs[1], return_index=True, return_counts=True)
            edges = points[pairs.T[first[count == 1]]]
            for normal in MIRRORS[model.symmetry]:
                edges = edges[np.abs(edges[..., :2] @ normal).max(axis=1) > near]
            found.append(edges)
    return found


def _distances(places: Floats, edges: Floats) -> Floats:
    offset, run = places[:, None] - edges[:, 0], edges[:, 1] - edges[:, 0]
    along = np.clip((offset * run).sum(axis=2) / (run * run).sum(axis=1), 0, 1)
    return np.asarray(np.linalg.norm(offset - along[..., None] * run, axis=2).min(axis=1))


def _windows(offsets: Floats, cuts: list[Floats]) -> Floats:
    """The weight of each point in each sector, with those of its images in the planes that cut the joint."""
    images = offsets[None]
    is_eighth = len(cuts) > 1 and abs(cuts[0] @ cuts[1]) > 0.1
    for normal in [*cuts[::-1], np.array([1.0, 0.0])] if is_eighth else cuts:
        images = np.concatenate([images, images - 2 * (images @ normal)[..., None] * normal])
    angles = np.arctan2(images[..., 1], images[..., 0]) - 2 * np.pi / _SECTORS * np.arange(_SECTORS)[:, None, None]
    return np.asarray(np.where(np.cos(angles) > 0.7072, np.cos(2 * angles) ** 2, 0.0).sum(axis=1))
