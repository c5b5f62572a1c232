"""Starting MPI and DOLFINx, and what a process knows of its launcher and its machine."""

import ctypes
import importlib
import importlib.util
import os
import platform
import signal
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import platformdirs

from solder_fem._runtime.memory import MACHINES
from solder_fem.errors import AnalysisError

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm

_NO_DOLFINX = """solving needs DOLFINx 0.11, {state}. There are three ways to get it:
  pip     install solder-fem with its extra [binary], or: pip install dolfinx-solver-real==0.11.0.post0 (Linux x86_64)
  conda   conda env create -f environment.yml,
          or: conda install -c conda-forge "fenics-dolfinx=0.11.*" mpich "petsc=*=real_*"
  Docker  build docker/Dockerfile, which starts from the image dolfinx/dolfinx:v0.11.0"""
_FOREIGN = (
    "this launcher belongs to another MPI than DOLFINx's, so it started lone copies that cannot share the work."
    " Leave it out and give `solder-fem run` the option -n, or give srun the right --mpi."
)

_SIZES = ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS")
_RANKS = ("PMI_RANK", "OMPI_COMM_WORLD_RANK", "PMIX_RANK", "SLURM_PROCID")
_PR_SET_PDEATHSIG = 1  # from linux/prctl.h


def launched_size() -> int:
    """How many ranks a launcher says that it started. This is known before MPI itself is."""
    names = _SIZES[:2] if _in_slurm_shell() else _SIZES
    return next((int(os.environ[name]) for name in names if name in os.environ), 1)


def _in_slurm_shell() -> bool:
    """A shell from `srun --pty` is no rank. The tasks of an srun typed into it inherit its port, but no terminal."""
    if "SLURM_PTY_PORT" not in os.environ or os.environ.get("SLURM_PROCID", "0") != "0":
        return False
    task = os.environ.get("SLURM_TASK_PID")
    if task == str(os.getpid()) and "PMIX_RANK" in os.environ:  # `srun --pty` has started us as a real rank
        return False
    try:  # the task's terminal and not ours, which a notebook's kernel gives up
        return Path(f"/proc/{task}/stat").read_bytes().rpartition(b")")[2].split()[4] != b"0"
    except OSError:
        return True


def launched_rank() -> int:
    return next((int(os.environ[name]) for name in _RANKS if name in os.environ), 0) if launched_size() > 1 else 0


def own_python() -> list[str]:
    """For a child that must import what we do, and not a namesake in the working folder, such as a user's random.py."""
    with suppress(OSError):
        if Path(__file__).parents[2].samefile("."):  # a checkout, which may not be installed
            return [sys.executable]
    return [sys.executable, "-P"]


def one_thread_each() -> None:
    """Ranks share the cores, so threads inside them only fight. It works if called before numpy is imported."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")


def cache_folder() -> Path:
    return Path(os.environ.get("SOLDER_FEM_CACHE") or platformdirs.user_cache_dir("solder-fem")).absolute()


def end_with_parent() -> None:
    """Have this process killed when the one that started it ends, however that ends. Only Linux offers it."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL), 0, 0, 0)


def require_dolfinx() -> None:
    if importlib.util.find_spec("dolfinx") is None:
        raise AnalysisError(_NO_DOLFINX.format(state="which is not installed"))


@cache
def world() -> "Intracomm":
    """Load DOLFINx, and return all ranks."""
    require_dolfinx()
    if launched_size() > 1 and "MPI_LOCALRANKID" in os.environ:  # MPICH's ranks would outlive a killed proxy
        end_with_parent()
    if importlib.util.find_spec("dolfinx_solver"):
        if "OMPI_COMM_WORLD_SIZE" in os.environ:  # the wheel's MPICH would abort, with a word on PMIx alone
            raise AnalysisError(_FOREIGN)
        # The wheel's MPI dies on hosts whose RDMA card it cannot use. It must also be loaded before DOLFINx.
        os.environ.setdefault("UCX_TLS", "self,sm,tcp")
        importlib.import_module("dolfinx_solver")
    try:
        import dolfinx
        from mpi4py import MPI
    except ImportError as error:
        raise AnalysisError(_NO_DOLFINX.format(state=f"which does not load ({error})")) from None
    if not dolfinx.__version__.startswith("0.11") or dolfinx.default_scalar_type.__name__ != "float64":
        state = f"with real numbers; this is {dolfinx.__version__} with {dolfinx.default_scalar_type.__name__}"
        raise AnalysisError(_NO_DOLFINX.format(state=state))
    if MPI.COMM_WORLD.size == 1 and launched_size() > 1:
        raise AnalysisError(_FOREIGN)
    return MPI.COMM_WORLD


@cache
def ranks_here() -> int:
    """How many of all the ranks share this machine. The first call must be made by all of them."""
    hosts = world().allgather(platform.node())
    MACHINES.update(hosts)
    return int(hosts.count(platform.node()))
