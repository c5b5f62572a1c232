"""The supports on one rank: as a projection onto the displacements that they allow, or as stiff springs."""

from typing import Any

import numpy as np
from petsc4py import PETSc

from solder_fem.arrays import Floats, Ints
from solder_fem.mechanics.fem.domain import Domain
from solder_fem.mechanics.fem.stiffness import Stiffness

_PENALTY = 1e12  # N/mm: a million times a stiff element's


class Constraints:
    def __init__(self, domain: Domain) -> None:
        self._domain = domain
        given, own = domain.model.restraints, domain.own_nodes
        coupled = own[given.coupled][own[given.coupled] >= 0]
        nodes = np.concatenate([own[given.nodes], coupled])
        directions = np.concatenate([given.directions, np.tile(given.coupled_direction, (len(coupled), 1))])[nodes >= 0]

        self._nodes: Ints
        self._nodes, which = np.unique(nodes[nodes >= 0], return_inverse=True)
        self._held = np.zeros((len(self._nodes), 3, 3))
        np.add.at(self._held, which, directions[:, :, None] * directions[:, None, :])

        # A coupled face is held like any other, and then given back its one free motion.
        self.face_motion: Floats | None = None
        if len(given.coupled):
            self.face_motion = np.zeros(domain.size)
            self.face_motion.reshape(-1, 3)[coupled] = given.coupled_direction / np.sqrt(len(given.coupled))

    def project(self, vector: Floats) -> Floats:
        """Remove, in place, the forbidden part of a displacement or the reactions in a force."""
        along = 0.0 if self.face_motion is None else self._domain.dot(self.face_motion, vector)
        by_node = vector.reshape(-1, 3)
        by_node[self._nodes] -= np.einsum("nij,nj->ni", self._held, by_node[self._nodes])
        if self.face_motion is not None:
            vector += along * self.face_motion
        return vector

    def add_springs(self, matrix: Stiffness, diagonal: Floats, ratio: float) -> None:
        """Springs only shape the preconditioner. The projection holds the supports exactly, however stiff they are."""
        springs = ratio * diagonal.reshape(-1, 3)[self._nodes].max(axis=1)[:, None, None] * self._held
        matrix.blocks[matrix.starts[self._nodes]] += springs


def penalty_matrix(domain: Domain, space: Any, at_nodes: Ints) -> PETSc.Mat:
    """Springs that hold the supports, in a `space` whose unknowns `at_nodes` are the displacements of the nodes."""
    given, index_map, own = domain.model.restraints, space.dofmap.index_map, domain.size // 3
    rows = np.zeros((len(domain.model.mesh.all_points), 3))
    rows[domain.node_ids[:own]] = index_map.local_to_global(at_nodes[:own].ravel()).reshape(-1, 3)
    rows = domain.total(rows).astype(PETSc.IntType)
    matrix = PETSc.Mat().createAIJ([(index_map.size_local, None)] * 2, comm=domain.comm)
    matrix.setOption(PETSc.Mat.Option.NEW_NONZERO_ALLOCATION_ERR, False)
    springs = [(rows[node], direction) for node, direction in zip(given.nodes, given.directions, strict=True)]
    stretch = np.append(given.coupled_direction, -given.coupled_direction)
    springs += [(rows[[node, given.coupled[0]]].ravel(), stretch) for node in given.coupled[1:]]
    for unknowns, direction in springs if domain.comm.rank == 0 else ():
        matrix.setValues(unknowns, unknowns, _PENALTY * np.outer(direction, direction), addv=True)
    matrix.assemble()
    return matrix
