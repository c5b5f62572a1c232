"""Pins against regressions, not references: these are solder-fem's own answers, and prove nothing about the truth.

Move a pin only in a commit that says why the answer changed.
"""

import pytest
from bgas import bga
from support import CYCLE, DATA, wlcsp

import solder_fem as sf

FOUR_JOINTS = {
    "kind": "mesh",
    "file": str(DATA / "four-joints.msh"),
    "length_unit": "mm",
    "symmetry": "quarter",
    "joints": "joint_*",
    "regions": {"die": "silicon", "pad": "copper", "board": "FR-4", "joint_*": "SAC305"},
}
# The package, its critical joint and side, and the 63.2 % life by each default model.
PINS = {
    "wlcsp": (wlcsp(3, mesh="normal"), ("A1", "package"), {"syed-energy": 3153.6, "syed-strain": 2487.4}),
    "bga": (bga(mesh="normal", mould={}, balls={"material": "62Sn36Pb2Ag"}), ("B2", "package"), {"darveaux": 7187.8}),
    "flip chip": (
        wlcsp(2, kind="flip-chip", mesh="normal", balls={"material": "63Sn37Pb-pang"}, underfill={}),
        ("A1", "package"),
        {"creep-fatigue": 863.68, "solomon": 178172, "knecht-fox": 867.89},
    ),
    "imported mesh": (FOUR_JOINTS, ("joint_4", "package"), {"syed-energy": 1353.0, "syed-strain": 1191.0}),
}


@pytest.mark.parametrize("name", PINS)
def test_the_default_lives_have_not_moved(name, tmp_path):
    package, critical, lives = PINS[name]
    run = sf.run(sf.Study(package=package, profiles=[CYCLE]), tmp_path).runs[0]
    assert (run.critical.joint, run.critical.side) == critical
    assert {life.model: life.characteristic for life in run.life} == pytest.approx(lives, rel=1e-3)
