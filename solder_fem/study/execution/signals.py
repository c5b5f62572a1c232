"""SIGTERM and Ctrl-C, turned into a stop that all ranks take after the same step."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from solder_fem._runtime.ranks import abort_other_ranks

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm


class Interrupted(KeyboardInterrupt):
    """The run was asked to stop, and has."""


@contextmanager
def interrupts_end_all_ranks() -> Iterator[None]:
    """Outside a solve, Ctrl-C is heard only by the rank that is working. The others would wait for it for ever."""
    try:
        yield
    except KeyboardInterrupt as stop:
        if not isinstance(stop, Interrupted):
            abort_other_ranks()
        raise


@contextmanager
def stop_requests(comm: "Intracomm") -> Iterator[Callable[[], None]]:
    """Gives a check, to be called on all ranks together, that raises if any of them has been told to stop."""
    asked = False

    def note(number: int, frame: object) -> None:
        nonlocal asked
        asked = True
        if number == signal.SIGINT:
            signal.signal(number, signal.default_int_handler if comm.size == 1 else signal.SIG_DFL)  # twice is at once

    def check() -> None:
        if comm.allreduce(int(asked)):
            raise Interrupted

    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    earlier = {number: signal.signal(number, note) for number in numbers}
    try:
        yield check
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler or signal.SIG_DFL)
