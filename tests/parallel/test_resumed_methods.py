"""A checkpoint does not keep the reduced basis, so a resumed run builds another and agrees only to its tolerance.

Every process here has a time-out, so a hang fails its test.
"""

from pathlib import Path

import numpy as np
import pytest
from support import CYCLE, command, finish, on_ranks, start, wlcsp, write_study

import solder_fem as sf

FAULTS = Path(__file__).with_name("faults.py")


def by_cycle(run, key):
    return np.array([getattr(side, key) for joint in run.joints for side in (joint.package, joint.board)])


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    """Anand's resistance is still changing in this mild cycle, so a state that is lost shows in the work."""
    folder, profile = tmp_path_factory.mktemp("methods"), CYCLE | {"min": "25 degC", "max": "75 degC"}
    package = wlcsp(balls={"material": "62Sn36Pb2Ag"})
    return {
        method: write_study(folder / f"{method}.toml", package, profiles=[profile], solver={"method": method})
        for method in ("auto", "subspace")
    }


@pytest.fixture(scope="module")
def uninterrupted(studies):
    return {method: sf.run(file, file.with_suffix("")).runs[0] for method, file in studies.items()}


@pytest.mark.parametrize(
    ("method", "before", "after"), [("auto", 1, 1), ("subspace", 1, 1), ("auto", 2, 1), ("subspace", 1, 2)]
)
def test_a_resumed_run_settles_on_the_uninterrupted_answer(method, before, after, studies, uninterrupted, tmp_path):
    """Steps and cycles are left to the program, so both must be chosen as they would have been."""
    arguments, expected = ("run", studies[method], "-o", tmp_path), uninterrupted[method]
    crashed = finish(start(on_ranks(before, FAULTS, "crash", *arguments)))
    assert "ZeroDivisionError" in crashed.stderr
    done = command(*arguments, "--resume", ranks=after)
    assert (done.returncode, "resumed after cycle 1" in done.stderr) == (0, True), done.stderr

    run = sf.load_result(tmp_path).runs[0]
    assert expected.cycles > 2
    assert (run.method, run.ranks, run.cycles) == ("subspace", after, expected.cycles)
    assert run.settling.jumps_after == expected.settling.jumps_after != []
    assert "after a jump" in done.stderr
    assert run.steps == pytest.approx(expected.steps, abs=0 if before == 1 else expected.cycles)
    for key in ("work_MPa", "strain", "peak_work_MPa"):
        np.testing.assert_allclose(by_cycle(run, key), by_cycle(expected, key), rtol=5e-3, err_msg=key)
    assert run.life[0].characteristic == pytest.approx(expected.life[0].characteristic, rel=1e-3)
