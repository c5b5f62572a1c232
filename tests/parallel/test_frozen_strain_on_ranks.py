"""A polymer's frozen strain is shared among ranks, and kept in checkpoints."""

from pathlib import Path

import pytest
from support import CYCLE, assert_same_answer, command, finish, on_ranks, start, wlcsp, write_study

import solder_fem as sf

FAULTS = Path(__file__).with_name("faults.py")


@pytest.mark.parametrize(
    ("method", "before", "after"), [("exact", 2, 1), ("exact", 1, 2), ("snes", 2, 1), ("snes", 1, 2)]
)
def test_a_cycle_that_ends_inside_the_transition_resumes_on_other_ranks(method, before, after, tmp_path):
    """What froze above the cycle's hot end is never released, so only the checkpoint can bring it back."""
    study = write_study(
        tmp_path / "study.toml",
        wlcsp(underfill={"material": "fill"}),
        materials={"fill": {"base": "board-underfill", "tg": "100 degC"}},
        profiles=[CYCLE | {"max": "102 degC"}],
        stress_free="150 degC",
        solver={"method": method, "cycles": 2, "steps_per_ramp": 2, "steps_per_dwell": 1},
    )
    arguments = "run", study, "-o", tmp_path / "out"
    assert "ZeroDivisionError" in finish(start(on_ranks(before, FAULTS, "crash", *arguments))).stderr
    done = command(*arguments, "--resume", ranks=after)
    assert (done.returncode, "resumed after cycle 1" in done.stderr) == (0, True), done.stderr
    assert_same_answer(sf.load_result(tmp_path / "out"), sf.run(study, tmp_path / "whole"))
