"""How much memory this process may use."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from solder_fem.errors import InputError

MACHINES: set[str] = set()  # that the ranks run on, once they have met
_STATED = "SOLDER_FEM_MEMORY_GB"


def memory_here() -> float:
    """In bytes: of this machine, or of the container or the job that limits it, unless the user states it."""
    if not (stated := os.environ.get(_STATED)):
        return min([float(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")), *group_limits(Path("/"))])
    with suppress(ValueError):
        if 0 < float(stated) < math.inf:
            return 1e9 * float(stated)
    raise InputError(f'"{stated:.40}" is not a number of gigabytes. Write one such as 64.', _STATED)


def memory_of_all() -> float:
    """Of all the machines of this job, which are taken to be alike."""
    return max(len(MACHINES), 1) * memory_here()


def group_limits(root: Path) -> Iterator[float]:
    """Those of our control group and of all above it. A container's is at the top, and a Slurm job's further down."""
    groups, lines = root / "sys/fs/cgroup", ["0::/", "0:memory:/"]
    with suppress(OSError):
        lines += (root / "proc/self/cgroup").read_text(errors="replace").splitlines()
    for line in lines:
        _, controllers, own = line.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        top, name = (groups / "memory", "memory.limit_in_bytes") if controllers else (groups, "memory.max")
        for group in (Path(own.lstrip("/")), *Path(own.lstrip("/")).parents):
            with suppress(OSError, ValueError):  # version 2 writes "max" for no limit
                yield float((top / group / name).read_text())
