"""Half, quarter and octant models against the whole part, by life models in which every joint counts.

The arrays are odd, so the mirror planes cut through joints, which then stand for fewer images than the others.
"""

import numpy as np
import pytest
from bgas import bga
from scipy.optimize import brentq
from support import CYCLE, FEW_STEPS, model_of, study_keys, wlcsp, works

import solder_fem as sf
from benchmarks.msh import write_msh

# Darveaux's model ignores a joint that outlasts the part twice over. In this one the rates of failure of all joints
# add, and depend so little on the work that even the centre's is about a tenth of the sum.
EVERY_JOINT = {
    "name": "every joint",
    "scope": "joint",
    "shape": 1,
    "layer": "1 mil",
    "equation": {"kind": "coffin-manson", "measure": "work", "work_unit": "MPa", "coefficient": 900, "exponent": 0.2},
}
KEYS = {
    "life": ["darveaux", EVERY_JOINT],
    "interface_layer": "1 mil",
    "profiles": [CYCLE | {"name": "daily"}],
    "mission": {"cycles_per_year": {"daily": 365}},
    "solver": FEW_STEPS | {"method": "exact"},
}
SNPB = {"material": "62Sn36Pb2Ag"}
PSI, INCH = 6.894757e-3, 25.4


def solved(folder, package):
    return sf.run(sf.Study(**study_keys(package, **KEYS)), folder)


def lives_of_the_part(whole, crack_lengths):
    """By each model, from the work in every joint of a model with no mirror plane."""
    assert whole.symmetry == "full"
    work = np.array([[joint.package.work_MPa[-1], joint.board.work_MPa[-1]] for joint in whole.joints])
    psi = work / PSI
    joints = np.min(56300 * psi**-1.62 + np.divide(crack_lengths, INCH) / (3.34e-7 * psi**1.04), axis=1)

    def hazard_less_one(cycles):
        """Each joint has a Weibull shape of 2.6, and cannot fail before half its life."""
        return np.sum(np.maximum(2 * cycles / joints - 1, 0) ** 2.6) - 1

    return [brentq(hazard_less_one, 0, joints.min()), 900 / np.sum(work.max(axis=1) ** 0.2)]


def assert_lives(result, expected):
    assert [life.characteristic for life in result.runs[0].life] == pytest.approx(expected, rel=0.01)
    assert [365 * life.characteristic_years for life in result.missions[0].life] == pytest.approx(expected, rel=0.01)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return solved(tmp_path_factory.mktemp("whole"), wlcsp(3, balls=SNPB, symmetry="full"))


@pytest.fixture(scope="module")
def expected(whole):
    return lives_of_the_part(whole.runs[0], [0.22, 0.22])


def test_the_whole_part_fails_with_the_first_of_its_nine_joints(whole, expected):
    assert len(whole.runs[0].joints) == 9
    assert_lives(whole, expected)


@pytest.mark.parametrize("symmetry", ["half", "quarter", "octant"])
def test_a_generated_mesh(symmetry, whole, expected, tmp_path):
    result = solved(tmp_path, wlcsp(3, balls=SNPB, symmetry=symmetry))
    ours, theirs = works(result.runs[0]), works(whole.runs[0])
    assert result.runs[0].critical == whole.runs[0].critical
    # An octant's diagonal cuts through elements, which shows in lightly loaded joints. The others have the same mesh.
    least = max(theirs.values()) / 2 if symmetry == "octant" else 0
    assert ours == pytest.approx(theirs, rel=0.01, abs=0.01 * least)
    assert_lives(result, expected)


@pytest.mark.parametrize("symmetry", ["half", "quarter", "octant"])
def test_an_imported_mesh(symmetry, expected, tmp_path):
    """Its mirror images have no names, and its crack lengths come from the areas of pads that the planes may cut."""
    model = model_of(wlcsp(3, balls=SNPB, symmetry=symmetry), **KEYS)
    result = solved(tmp_path / "out", write_msh(tmp_path / "part.msh", model) | {"symmetry": symmetry})
    lengths = [side.diameter_mm for joint in result.runs[0].joints for side in (joint.package, joint.board)]
    assert lengths == pytest.approx([0.22] * len(lengths), rel=1e-4)
    assert_lives(result, expected)


def test_half_a_bga_along_its_diagonal(tmp_path):
    whole, half = (
        solved(tmp_path / symmetry, bga(2, mould={}, balls=SNPB | {"omit": ["A1"]}, symmetry=symmetry))
        for symmetry in ("full", "half")
    )
    assert half.runs[0].symmetry == "half-diagonal"
    assert_lives(half, lives_of_the_part(whole.runs[0], [0.46, 0.5]))
