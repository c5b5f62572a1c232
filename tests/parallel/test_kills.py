"""Real processes that are killed, signalled or starved of disk. Each has a time-out, so a hang fails its test."""

import os
import random
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest
from support import assert_same_answer, finish, on_ranks, start, tiny_study

import solder_fem as sf
from solder_fem.study.storage.folder import saved_run

FAULTS = Path(__file__).with_name("faults.py")
# Makes `-n` and `ranks=` start the ranks with a fault.
WITH_FAULT = f"""
import sys
from solder_fem.study.execution import launch
real = launch.launcher_command
launch.launcher_command = lambda ranks, arguments: [*real(ranks, [])[:-2], {str(FAULTS)!r}, "endless", *arguments]
"""
LAUNCHERS = {
    "alone": [FAULTS, "endless", "run", "../study.toml", "-o", "out"],
    "-n": ["-c", f"{WITH_FAULT}\nimport solder_fem.__main__", "run", "../study.toml", "-o", "out", "-n", "2"],
    "python": ["-c", f"{WITH_FAULT}\nimport solder_fem\nsolder_fem.run('../study.toml', 'out', ranks=2)"],
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return tiny_study(tmp_path_factory.mktemp("kills") / "study.toml")


@pytest.fixture(scope="module")
def uninterrupted(study):
    return sf.run(study, study.parent / "uninterrupted")


def with_fault(fault, study, folder, ranks):
    return finish(start(on_ranks(ranks, FAULTS, fault, "run", study, "-o", folder, "--resume")))


def assert_one_cycle_is_kept(folder):
    runs = sf.load_result(folder).runs
    assert [(run.status, run.life) for run in runs] == [("unfinished", [])] * 2
    assert saved_run(folder, runs[0].folder).cycles == 1


def test_ctrl_c_on_one_rank_outside_the_solve_ends_all(study, tmp_path):
    script = f"""
import solder_fem as sf
def interrupt(*_): raise KeyboardInterrupt
sf.Study.model_of = interrupt
sf.run({str(study)!r}, {str(tmp_path)!r})
"""
    assert finish(start(on_ranks(2, "-c", script)), 120).returncode != 0


def test_a_study_that_one_rank_cannot_read_ends_all(study, tmp_path):
    script = f"""
import os
from solder_fem._runtime.startup import launched_rank
os.chdir({str(tmp_path)!r} if launched_rank() else {str(study.parent)!r})
import solder_fem.__main__
"""
    done = finish(start(on_ranks(2, "-c", script, "run", study.name, "-o", tmp_path / "out")), 120)
    assert (done.returncode, done.stderr.count("This is on rank 1")) == (2, 1), done.stderr


def test_sigkill_at_seeded_moments_on_changing_ranks(study, uninterrupted, tmp_path):
    seeded = random.Random(6)
    assert with_fault("kill-in-checkpoint", study, tmp_path, 2).returncode != 0
    assert list(tmp_path.glob("run-1-*/.checkpoint-2-1.npz.*"))
    for ranks in (1, 3):
        killed = with_fault(f"kill-after={seeded.randint(7, 15)}", study, tmp_path, ranks)
        assert killed.returncode != 0
        assert "resumed after cycle" in killed.stderr or "already done" in killed.stderr
    assert_same_answer(sf.run(study, tmp_path, resume=True), uninterrupted)
    assert not [*tmp_path.rglob("*checkpoint*"), *tmp_path.rglob("*.part")]


@pytest.mark.parametrize(("fault", "says"), [("crash", "ZeroDivisionError"), ("full-disk", "Make room, then go on")])
def test_a_fault_on_one_rank_ends_all_and_leaves_the_checkpoint(fault, says, study, uninterrupted, tmp_path, capfd):
    done = with_fault(fault, study, tmp_path, 2)
    assert done.returncode == 1
    assert says in done.stderr
    assert "Traceback" not in done.stderr
    assert_one_cycle_is_kept(tmp_path)
    assert_same_answer(sf.run(study, tmp_path, resume=True, progress=True), uninterrupted)
    assert "resumed after cycle 1" in capfd.readouterr().err


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize(
    ("launcher", "name"),
    [("alone", "SIGINT"), ("-n", "SIGTERM"), ("-n", "SIGINT"), ("python", "SIGKILL")],
)
def test_a_signal_stops_every_rank_and_keeps_the_finished_cycle(launcher, name, study, monkeypatch):
    """A killed Python takes mpiexec with it by SIGKILL, so that case covers a killed `run -n` too."""
    monkeypatch.setattr("solder_fem.study.storage.folder._LOCK_PAUSE", 0)
    (folder := study.parent / f"{launcher}-{name}").mkdir()
    child, ranks = start([sys.executable, *map(str, LAUNCHERS[launcher])], folder), []
    try:
        deadline = time.monotonic() + 300
        while len(ranks) < (1 if launcher == "alone" else 2):
            assert child.poll() is None and time.monotonic() < deadline
            time.sleep(0.05)
            ranks = [int(path.suffix[1:]) for path in folder.glob("stepping.*")]
        with pytest.raises(sf.InputError, match="another run is writing"):
            sf.run(study, folder / "out", overwrite=True)
        (os.killpg if name == "SIGINT" else os.kill)(child.pid, getattr(signal, name))  # as a terminal does
        done = finish(child, 60)
        deadline = time.monotonic() + 30
        while any(map(is_running, ranks)):
            assert time.monotonic() < deadline
            time.sleep(0.05)
    finally:
        child.kill()
        for pid in filter(is_running, ranks):
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
    if name != "SIGKILL":
        assert (done.returncode, done.stderr.count("--resume"), "Traceback" in done.stderr) == (1, 1, False), (
            done.stderr
        )
    assert_one_cycle_is_kept(folder / "out")
    assert list(folder.glob("out/run-1-*/checkpoint-1-0.npz"))
