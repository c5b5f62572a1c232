"""The most that an input may ask for. docs/troubleshooting.md has the same table, and a test compares the two."""

import stat
from pathlib import Path

from solder_fem._runtime.memory import memory_of_all
from solder_fem.errors import InputError

MOST_ROWS = 200  # of balls, and as many columns
MOST_UNKNOWNS = 60_000_000
MOST_STEPS = 2000  # in one ramp or dwell
MOST_CYCLES = 100
MOST_RUNS = 1000
LARGEST_TOML = 2_000_000  # bytes
LARGEST_TABLE = 1_000_000_000  # bytes of a log, a ball map or a material deck
LARGEST_MESH = 4_000_000_000  # bytes
DEEPEST = 12  # tables and lists inside each other
LONGEST_CHAIN = 8  # package files, each the `base` of the next
LONGEST_QUANTITY = 100  # characters of a number with its unit

BYTES_PER_UNKNOWN = 1600  # measured, without a factorisation or the solder's state: no solve needs less


def check_unknowns(unknowns: int) -> None:
    """Refuse a model that cannot be solved. A lower bound serves, so this can be asked before the mesh is made."""
    advice = "Use a coarser mesh or a symmetry"
    if unknowns > MOST_UNKNOWNS:
        raise InputError(f"this makes {unknowns:,} unknowns or more, and the limit is {MOST_UNKNOWNS:,}. {advice}.")
    if (needed := BYTES_PER_UNKNOWN * unknowns) > (available := memory_of_all()):
        raise InputError(
            f"{unknowns:,} unknowns or more need at least {needed / 1e9:.3g} GB, and there are {available / 1e9:.3g}"
            f" GB. {advice}, or more machines."
        )


def check_file(path: Path, largest: int) -> None:
    """Refuse a file that would take too long to read, or never end. One that is missing is left to its reader."""
    try:
        found = Path(path).stat()
    except (OSError, ValueError):
        return
    if not stat.S_ISREG(found.st_mode) and not stat.S_ISDIR(found.st_mode):
        raise InputError("this is a device or a pipe. Save its content in a file, and name that.", file=path)
    if found.st_size > largest:
        raise InputError(
            f"this is over {largest // 10**6:,} MB, too large for this kind of input. Is it the right file?", file=path
        )
