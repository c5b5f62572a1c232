"""The checks of an installation, each with the fix for its failure."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from solder_fem._runtime.startup import launched_rank, launched_size, own_python
from solder_fem.errors import AnalysisError
from solder_fem.study.execution.launch import own_mpiexec
from solder_fem.study.execution.launch_errors import launcher_complaint, unframed

type Status = Literal["ok", "note", "failed"]

_PATIENCE = 120.0  # s for one probe; libraries load slowly from a cluster's file system
_OF_LAUNCHERS = ("PMI_", "PMIX_", "OMPI_COMM_", "HYDI_", "MPI_LOCAL", "SLURM_STEP_NUM_TASKS")
_INSTALL = (
    'Install solder-fem with its extra [binary], or: conda install -c conda-forge "fenics-dolfinx=0.11.*" mpich'
    ' "petsc=*=real_*"'
)
_OWN_RANKS = "Start the ranks with `solder-fem run -n`, or put the mpirun of DOLFINx's own MPI first on the PATH."
# The status of each probe's failure, and its fix. A study can be solved in spite of a note.
_FAILURES: dict[str, tuple[Status, str]] = {
    "cache": ("failed", "Set SOLDER_FEM_CACHE to a folder that you can write to and run programs from."),
    "compiler": (
        "failed",
        "Install a C compiler and Python's headers, or correct CC. On Debian or Ubuntu: sudo apt-get install"
        " build-essential python3-dev",
    ),
    "dolfinx": ("failed", _INSTALL),
    "mumps": ("failed", f'{_INSTALL}. Until then, set solver.linear_solver = "iterative".'),
    "gmsh": (
        "failed",
        "Every mesh needs it. On Debian or Ubuntu: sudo apt-get install libglu1-mesa libgl1 libxcursor1"
        " libxft2 libxinerama1 libgomp1",
    ),
    "rendering": (
        "note",
        "Studies are solved without OpenGL, but `view` needs it. On Debian or Ubuntu: sudo apt-get install libosmesa6",
    ),
}


@dataclass(frozen=True)
class Finding:
    name: str
    status: Status
    detail: str
    fix: str = ""


def findings() -> Iterator[Finding]:
    """Under a launcher, all ranks try that launcher, and the first alone goes on to the rest."""
    if launched_size() > 1:
        yield check_ranks("launcher", [], launched_size(), _OWN_RANKS)
    if launched_rank() == 0:
        yield from check_search_path()
        yield from map(check, ("cache", "compiler"))
        yield (solver := check("dolfinx"))
        if solver.status == "ok":
            yield check("mumps")
            yield from check_launchers()
        yield from map(check, ("gmsh", "rendering"))


def check(name: str) -> Finding:
    try:
        return Finding(name, "ok", _probe(name))
    except AnalysisError as error:
        status, fix = _FAILURES[name]
        return Finding(name, status, str(error), fix)


def check_search_path() -> Iterator[Finding]:
    if (path := os.environ.get("PYTHONPATH")) and "" in (entries := path.split(os.pathsep)):
        detail = "PYTHONPATH has an empty entry, so a file such as random.py in the working folder replaces a library"
        yield Finding(
            "path", "note", detail, f"export PYTHONPATH={shlex.quote(os.pathsep.join(filter(None, entries)))}"
        )


def check_launchers() -> Iterator[Finding]:
    """The one that -n uses, and the mpirun that a user would type, if that is another."""
    fix = "Install the MPI that DOLFINx was built with, in the same environment. One rank works without it."
    try:
        own = own_mpiexec()
    except AnalysisError:
        yield Finding("mpi", "failed", "there is no mpiexec", fix)
        return
    yield check_ranks("mpi", [own, "-n", "2"], 2, fix)
    if (typed := shutil.which("mpirun")) and Path(typed).parent.resolve() != Path(own).parent.resolve():
        other = check_ranks("mpirun", [typed, "-n", "2"], 2, _OWN_RANKS)
        yield replace(other, status="note") if other.status == "failed" else other  # -n does without it


def check_ranks(name: str, launcher: Sequence[str], ranks: int, fix: str) -> Finding:
    which = launcher[0] if launcher else "this launcher"
    try:
        if int(_probe("ranks", launcher, is_a_rank=not launcher)) == ranks:
            return Finding(name, "ok", f"{which} starts {ranks} ranks that reach each other")
    except AnalysisError as error:
        if "lone copies" not in str(error):
            return Finding(name, "failed", f"{which}: {error}", fix)
    return Finding(name, "failed", f"{which} belongs to another MPI than DOLFINx's, and starts lone copies", fix)


def _probe(name: str, launcher: Sequence[str] = (), is_a_rank: bool = False) -> str:
    """What the probe found. If it `is_a_rank`, it takes this process's place among the ranks of a launcher."""
    environment = {key: value for key, value in os.environ.items() if is_a_rank or not key.startswith(_OF_LAUNCHERS)}
    try:
        with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as log:
            child = subprocess.Popen(
                [*launcher, *own_python(), "-m", "solder_fem.doctor.probes", name, folder],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=environment,
                close_fds=not is_a_rank,
                start_new_session=True,
            )
            try:
                status = child.wait(_PATIENCE)
            except subprocess.TimeoutExpired:
                raise AnalysisError(f"no answer in {_PATIENCE:g} s") from None
            finally:
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(child.pid, signal.SIGKILL)
                child.wait()
            answers = [json.loads(path.read_bytes() or "{}") for path in Path(folder).glob("*.json")]
            log.seek(0)
            said = log.read().decode(errors="replace")
    except OSError as error:
        raise AnalysisError(f"the trial could not be started ({error.strerror})") from None
    if fault := next((answer["fault"] for answer in answers if "fault" in answer), None):
        raise AnalysisError(fault.partition(". There are")[0])
    if status or not answers:
        ending = f"crashed ({signal.strsignal(-status)})" if status < 0 else f"ended with status {status}"
        cause = launcher_complaint(said) or unframed(said).rpartition("\n")[2][:200]
        raise AnalysisError(f"the trial {ending}: {cause}" if cause else f"the trial {ending}")
    return str(answers[0]["found"])
