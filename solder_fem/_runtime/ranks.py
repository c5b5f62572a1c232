"""Keeping the ranks in step when something goes wrong on one of them."""

import errno
import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from solder_fem.errors import AnalysisError, DiskError, InputError

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm


def together[T](comm: "Intracomm", task: Callable[[], T]) -> T:
    """Run `task`, which must not wait for other ranks, on each. If it fails in one of our ways on any, all raise."""
    failure: Exception | None = None
    try:
        outcome = task()
    except (InputError, AnalysisError) as error:
        failure = error
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        failure = DiskError(
            f"{error.filename or 'a file cannot be written'}: {error.strerror or error}."
            f" {'Make room' if is_full else 'Check the disk and its permissions'}, then go on with --resume."
        )
    if first := next((found for found in comm.allgather(failure) if found), None):
        raise failure or first
    return outcome


def on_first_rank[T](comm: "Intracomm", task: Callable[[], T]) -> T:
    """Run `task` once, and give every rank its outcome."""
    outcome: T = comm.bcast(together(comm, lambda: task() if comm.rank == 0 else None))
    return outcome


def abort_other_ranks() -> None:
    """After an error on this rank alone, the others would wait for it for ever. Returns only if there are none."""
    if (mpi := sys.modules.get("mpi4py.MPI")) and mpi.COMM_WORLD.size > 1:
        sys.stderr.flush()
        time.sleep(0.5)  # the launcher drops what it has not yet passed on
        mpi.COMM_WORLD.Abort(1)
