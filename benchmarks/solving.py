"""Run the command as a user does, and keep its results under results/."""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import solder_fem as sf
from benchmarks.tables import ROOT


@dataclass(frozen=True)
class Measured:
    runs: list[sf.Run]
    seconds: float  # of the whole process
    memory_GB: float  # the ranks' peaks, added up


def options(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--ranks", type=int, default=2)
    parser.add_argument("--resume", action="store_true", help="keep the runs that an earlier call finished")
    return parser


def solve(
    study: Path,
    folder: str,
    settings: Sequence[str] = (),
    ranks: int = 2,
    resume: bool = False,
    plugins: Sequence[Path] = (),
) -> Measured:
    output = ROOT / "results" / folder
    command = [sys.executable, "-m", "solder_fem", "run", str(study), "-o", str(output), "-n", str(ranks)]
    command += ["--resume" if resume else "--overwrite", *(f"--set={setting}" for setting in settings)]
    command += [f"--plugin={plugin}" for plugin in plugins]
    start, peaks = time.perf_counter(), dict[int, int]()
    with subprocess.Popen(command, cwd=ROOT, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peaks |= _peak_memory(process.pid)
            time.sleep(0.1)
    seconds = time.perf_counter() - start
    if process.returncode:
        raise SystemExit(f"{' '.join(command)} failed")
    return Measured(sf.load_result(output).runs, seconds, sum(peaks.values()) / 1e9)


def solve_shipped(name: str, ranks: int, resume: bool) -> list[sf.Run]:
    """A study as it is shipped. All the benchmarks keep it in one place, so that --resume can reuse it."""
    return solve(ROOT / "studies" / f"{name}.toml", f"shipped/{name}", ranks=ranks, resume=resume).runs


def _peak_memory(pid: int) -> dict[int, int]:
    """The most resident bytes that a process and each of its descendants have had."""
    try:
        status = Path(f"/proc/{pid}/status").read_text()
        found = {pid: 1024 * int(status.split("VmHWM:")[1].split()[0])}
        for task in os.listdir(f"/proc/{pid}/task"):  # noqa: PTH208
            for child in Path(f"/proc/{pid}/task/{task}/children").read_text().split():
                found |= _peak_memory(int(child))
    except (OSError, IndexError):
        return {}
    return found


def critical_work(run: sf.Run) -> float:
    return run.critical_interface.work_MPa[-1]


def place(run: sf.Run) -> str:
    return f"{run.critical.joint}, {run.critical.side}" if run.critical else ""
