import numpy as np
import pytest
from support import model_of, wlcsp

from solder_fem.mechanics.fem.partition import cells_of_rank


@pytest.fixture(scope="module")
def model():
    return model_of(wlcsp(8, symmetry="quarter"))


@pytest.mark.parametrize("ranks", [1, 2, 3, 4, 7, 16])
def test_every_cell_has_one_rank_and_no_rank_has_a_joint_too_many(model, ranks):
    shares = [cells_of_rank(model, rank, ranks) for rank in range(ranks)]
    assert np.array_equal(np.sort(np.concatenate(shares)), np.arange(len(model.mesh.cells)))
    joints = [np.sum(model.cell_joint[cells] >= 0) / np.sum(model.cell_joint == 0) for cells in shares]
    assert max(joints) <= np.ceil(len(model.joints) / ranks)


def test_the_cut_goes_between_the_joints(model):
    first, second = (set(model.cell_joint[cells_of_rank(model, rank, 2)]) for rank in range(2))
    assert first & second == {-1}
