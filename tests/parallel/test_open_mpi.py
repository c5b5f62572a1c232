"""Open MPI's real launcher, where Debian's openmpi-bin is installed."""

import os
import shutil
import sys
import time
from pathlib import Path

import pytest
from support import assert_same_answer, finish, start, tiny_study

import solder_fem as sf
from solder_fem.doctor import diagnosis
from solder_fem.study.execution import launch

MPIRUN = shutil.which("mpirun.openmpi")
AS_ROOT = ("OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM")
pytestmark = pytest.mark.skipif(not MPIRUN, reason="it needs Debian's openmpi-bin")


@pytest.fixture(autouse=True)
def open_mpi(monkeypatch):
    monkeypatch.setattr(launch, "own_mpiexec", lambda: MPIRUN)
    monkeypatch.setenv("MPIEXEC_TIMEOUT", "300")
    monkeypatch.setenv("OMPI_MCA_rmaps_base_oversubscribe", "1")
    monkeypatch.setenv("OMPI_MCA_btl", "self,vader")
    monkeypatch.setenv("OMPI_MCA_oob_tcp_if_include", "lo")
    for name in AS_ROOT:
        monkeypatch.setenv(name, "1")


def failure(ranks=2):
    with pytest.raises((sf.AnalysisError, sf.InputError)) as caught:
        launch.launch(ranks, ["run", "study.toml"], shown=False)
    return caught.value


@pytest.mark.skipif(os.geteuid() != 0, reason="only root is refused")
def test_running_as_root(monkeypatch):
    for name in AS_ROOT:
        monkeypatch.delenv(name)
    for message in (str(failure()), diagnosis.check_ranks("mpi", [MPIRUN, "-n", "2"], 2, "").detail):
        assert "attempt to run as root. Run as another user" in message


def test_too_few_slots(monkeypatch):
    monkeypatch.delenv("OMPI_MCA_rmaps_base_oversubscribe")
    monkeypatch.setattr(launch, "_LEAST_PER_RANK", 0)
    message = str(failure(os.cpu_count() + 1))
    assert ("not enough slots" in message, "Use no more ranks" in message, "memory" in message) == (True, True, False)


@pytest.mark.parametrize(
    ("rank", "says"),
    [
        ("kill -KILL $$", "want of memory"),
        ("kill -SEGV $$", "Segmentation fault"),
        ("echo ImportError >&2; exit 1", "ImportError"),
        ("echo error: too thin >&2; exit 2", "too thin"),
    ],
)
def test_a_rank_that_fails(rank, says, monkeypatch):
    script = f'[ "$OMPI_COMM_WORLD_RANK" = 1 ] || {{ {rank}; }}'
    monkeypatch.setattr(launch, "launcher_command", lambda *_: [MPIRUN, "-n", "2", "sh", "-c", script])
    error = failure()
    assert says in str(error)
    assert ("memory" in str(error)) == ("KILL" in rank)
    assert (isinstance(error, sf.InputError) and str(error) == says) == ("exit 2" in rank)


def test_it_is_refused_for_a_dolfinx_of_another_mpi():
    pytest.importorskip("dolfinx_solver")
    assert str(failure()).startswith("this launcher belongs to another MPI")


def test_it_starts_ranks_from_a_process_in_which_it_has_started():
    """mpi4py's wheel loads either MPI."""
    rank = "from mpi4py import MPI; assert MPI.get_vendor()[0] == 'Open MPI' and MPI.COMM_WORLD.allreduce(1) == {}"
    script = f"""
{rank.format(1)}
from solder_fem.study.execution import launch
launch.launcher_command = lambda *_: {[MPIRUN, "-n", "2", sys.executable, "-c", rank.format(2)]}
launch.launch(2, [], shown=False)
"""
    done = finish(start([sys.executable, "-c", script], MPI4PY_LIBMPI="libmpi.so.40"), 120)
    assert done.returncode == 0, done.stderr


def test_its_sigterm_and_sigkill_lose_no_finished_cycle(tmp_path, capfd):
    """One rank, which is not told of its launcher, so that a DOLFINx of any MPI will do."""
    study = tiny_study(tmp_path / "study.toml")
    kept = [f"{name}={value}" for name, value in os.environ.items() if not name.startswith("OMPI_")]
    solver = [sys.executable, Path(__file__).with_name("faults.py"), "endless", "run", study, "-o", "out"]
    child, deadline = start([MPIRUN, "-n", "1", "env", "-i", *kept, *solver], tmp_path), time.monotonic() + 240
    try:
        while not list(tmp_path.glob("stepping.*")):
            assert child.poll() is None and time.monotonic() < deadline
            time.sleep(0.05)
    finally:
        child.terminate()
        finish(child, 60)
    assert_same_answer(sf.run(study, tmp_path / "out", resume=True, progress=True), sf.run(study, tmp_path / "whole"))
    assert "resumed after cycle 1" in capfd.readouterr().err
