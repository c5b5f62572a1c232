import numpy as np
import pytest
from support import mesh_of, wlcsp

from solder_fem.mechanics.fem.partition import cells_of_rank


@pytest.fixture(scope="module")
def mesh():
    return mesh_of(wlcsp(8, symmetry="quarter"))


@pytest.mark.parametrize("ranks", [1, 2, 3, 4, 7, 16])
def test_every_cell_has_one_rank_and_no_rank_has_a_joint_too_many(mesh, ranks):
    shares = [cells_of_rank(mesh, rank, ranks) for rank in range(ranks)]
    assert np.array_equal(np.sort(np.concatenate(shares)), np.arange(len(mesh.cells)))
    joints = [np.sum(mesh.cell_joint[cells] >= 0) / np.sum(mesh.cell_joint == 0) for cells in shares]
    assert max(joints) <= np.ceil(len(mesh.joints) / ranks)


def test_the_cut_goes_between_the_joints(mesh):
    first, second = (set(mesh.cell_joint[cells_of_rank(mesh, rank, 2)]) for rank in range(2))
    assert first & second == {-1}
