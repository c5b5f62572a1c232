"""Solder that is not bonded to the mask that it touches."""

import numpy as np
import pytest
from bgas import bga
from support import CYCLE, FEW_STEPS, model_of, solve, study_keys, wlcsp, works

import solder_fem as sf
from solder_fem.model.faces import shared_faces
from solder_fem.results.fields import read_fields

FREE = {"package_pad": {"mask_bonded": False}, "board_pad": {"mask_bonded": False}}
COVERED = {"diameter": "0.28 mm", "opening": "0.22 mm", "mask_bonded": False}
UBM = [{"thickness": "10 um", "material": "PBO"}, {"thickness": "9 um", "material": "nickel", "diameter": "0.24 mm"}]


def bonded_to_solder(model):
    neighbours = model.cell_part[shared_faces(model.mesh.cells)[0]]
    pairs = neighbours[(neighbours == model.joints[0].part).sum(axis=1) == 1]
    return {model.parts[number].name for number in np.unique(pairs)} - {"solder"}


@pytest.mark.parametrize(
    ("make", "changes", "loosened"),
    [
        (wlcsp, FREE, {"polymer 2"}),
        (wlcsp, {"board_pad": COVERED}, {"solder mask"}),
        (wlcsp, FREE | {"board_pad": COVERED}, {"polymer 2", "solder mask"}),
        (wlcsp, FREE | {"layers": UBM}, {"PBO"}),
        (bga, FREE, {"substrate mask"}),
        (bga, {"board_pad": FREE["board_pad"]}, set()),
    ],
)
def test_only_the_films_of_that_pad_are_cut_loose(make, changes, loosened):
    tied = {key: value | {"mask_bonded": True} if key.endswith("_pad") else value for key, value in changes.items()}
    before, after = (bonded_to_solder(model_of(make(2, **keys))) for keys in (tied, changes))
    assert before - after == loosened
    assert "board pad" in after


def test_underfill_stays_bonded():
    tied, free = (model_of(wlcsp(mesh="normal", underfill={}, **keys)) for keys in ({}, FREE))
    underfill = [part.name for part in free.parts].index("underfill")
    shared = [
        np.intersect1d(m.mesh.cells[m.cell_part == underfill], m.mesh.cells[m.cell_joint >= 0]) for m in (tied, free)
    ]
    assert np.array_equal(*shared)


def test_a_free_mask_cannot_work_the_solder(tmp_path):
    """Everything expands alike but the mask, which is too soft to bend its plate. So all the work is the mask's."""
    plate = {"modulus": "2000 GPa", "poisson": 0.3, "cte": "20 ppm/K"}
    materials = dict.fromkeys(("silicon", "FR-4", "copper"), plate) | {"SAC305": {"base": "SAC305", "cte": "20 ppm/K"}}
    materials["PBO"] = {"modulus": "3 GPa", "poisson": 0.3, "cte": "200 ppm/K"}
    keys = {"layers": [{"thickness": "20 um", "material": "PBO"}], "board_pad": {"opening": None}}
    tied, free = (
        solve(tmp_path / str(i), wlcsp(1, **keys, package_pad={"mask_bonded": i == 0}), materials=materials)
        for i in (0, 1)
    )
    assert works(free)["A1", "package"] < 0.02 * works(tied)["A1", "package"]
    assert tied.joints[0].package.wall_gap_mm == []
    assert any("passes" in warning and "Contact is not modelled" in warning for warning in free.warnings)


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_gap_and_the_overlap_are_those_of_the_stored_displacements(ranks, tmp_path):
    study = sf.Study(**study_keys(wlcsp(3, symmetry="quarter", **FREE), solver=FEW_STEPS | {"cycles": 2}))
    (run,) = sf.run(study, tmp_path, ranks=ranks).runs
    fields, joint = read_fields(tmp_path / run.folder), run.joint("A1")
    _, place, counts = np.unique(fields.points.round(9), axis=0, return_inverse=True, return_counts=True)
    outward = fields.points[:, :2] - (joint.x_mm, joint.y_mm)
    twins = np.flatnonzero((counts[place] == 2) & (np.hypot(*outward.T) < 0.15))
    sign = np.where(np.isin(twins, fields.cells[fields.joint >= 0]), -1, 1)
    along = sign[:, None] * outward[twins] / np.hypot(*outward[twins].T)[:, None]
    gaps = [np.bincount(place[twins], (frame.displacement[twins, :2] * along).sum(axis=1)) for frame in fields.frames]
    found = joint.package.wall_gap_mm[-1], joint.package.wall_overlap_mm[-1]
    assert found == pytest.approx((np.max(gaps), -np.min(gaps)), rel=0.03)
    assert len(joint.package.wall_gap_mm) == 2
    assert not any("Contact" in warning for warning in run.warnings)


def test_a_resumed_run_keeps_the_gaps_of_its_first_cycle(tmp_path, monkeypatch):
    study, cycle = (
        sf.Study(package=wlcsp(1, **FREE), profiles=[CYCLE], solver=FEW_STEPS | {"cycles": 2}),
        sf.Simulation.cycle,
    )
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(sf.Simulation, "cycle", lambda self, watch: 1 / 0 if self.cycles else cycle(self, watch))
        sf.run(study, tmp_path)
    (first,) = sf.load_result(tmp_path).runs[0].joints[0].package.wall_gap_mm
    assert sf.run(study, tmp_path, resume=True).runs[0].joints[0].package.wall_gap_mm == [
        first,
        pytest.approx(first, rel=0.3),
    ]
