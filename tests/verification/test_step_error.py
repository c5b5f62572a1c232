"""Steps that the user fixes are not checked as they are taken, so their error must be told afterwards."""

import re

import pytest
from bgas import bga
from support import solve, wlcsp


@pytest.mark.parametrize("package", [wlcsp(balls={"material": "SAC405-wiese"}), bga(2, balls={"material": "63Sn37Pb"})])
def test_long_steps_are_warned_of_with_their_error(package, tmp_path):
    def run(name, **steps):
        found = solve(tmp_path / name, package, solver={"cycles": 2, **steps})
        told = re.search(r"may be off by roughly (\d+)%", " ".join(found.warnings))
        return found.critical_interface, told and int(told[1]) / 100

    (default, silent), (long, told) = run("default"), run("long", steps_per_ramp=2, steps_per_dwell=1)
    error = max(abs(getattr(long, key)[-1] / getattr(default, key)[-1] - 1) for key in ("work_MPa", "strain"))
    assert silent is None
    assert error / 2 < told < 2 * error
