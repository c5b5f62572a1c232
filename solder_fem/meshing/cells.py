"""The cells of a whole package as they are put together, before they become a model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from solder_fem.arrays import Flags, Floats, Ints
from solder_fem.meshing.prisms import Region
from solder_fem.meshing.routing import routed_quads
from solder_fem.model.symmetry import Normal
from solder_fem.packages.parts import Routing

_NEAR = 1e-7  # mm


@dataclass(frozen=True, eq=False)
class Cells:
    """Each cell has its `nodes`, its place among the `regions` or -1 for air, and its joint or -1."""

    points: Floats
    nodes: Ints
    regions: list[Region]
    region: Ints
    joint: Ints
    routable: Flags

    def cut(self, normal: Normal) -> Self:
        """The side of a mirror plane that `normal` points to.

        A diagonal plane runs from corner to corner of some cells. Their outer corner moves midway between those two,
        which leaves a triangle with a node in the middle of one side, so that every cell is still a hexahedron.
        """
        points, distance = self.points.copy(), (self.points[:, :2] @ normal)[self.nodes]
        kept = distance.max(axis=1) > _NEAR
        faces = self.nodes[kept].reshape(-1, 4)
        face, corner = np.nonzero(distance[kept].reshape(-1, 4) < -_NEAR)
        points[faces[face, corner]] = (points[faces[face, corner - 1]] + points[faces[face, (corner + 1) % 4]]) / 2
        return replace(self._only(kept), points=points)

    def with_routing(self, shapes: Sequence[Routing], metal: Region) -> Self:
        """The air that routing does not take is dropped."""
        region, free = self.region.copy(), np.flatnonzero(self.routable)
        if len(free):
            region[free[routed_quads(shapes, self.points[self.nodes[free, :4], :2])]] = len(self.regions)
        return replace(self, regions=[*self.regions, metal], region=region)._only(region >= 0)

    def _only(self, kept: Flags) -> Self:
        nodes, region, joint, routable = self.nodes[kept], self.region[kept], self.joint[kept], self.routable[kept]
        return replace(self, nodes=nodes, region=region, joint=joint, routable=routable)
