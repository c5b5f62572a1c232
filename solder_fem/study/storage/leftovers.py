"""What an earlier process left in a results folder, which may be half written or damaged."""

import os
import shutil
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from solder_fem.errors import InputError

CHECKPOINT = "checkpoint.json"
_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, EOFError, RecursionError, zipfile.BadZipFile)


@contextmanager
def stored(path: Path, fix: str) -> Iterator[None]:
    """Around the reading of one of our own files."""
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE, FileNotFoundError):
        raise InputError(f"this is missing or damaged. {fix}", file=path) from None


def remove_drafts(folder: Path) -> None:
    """The files that were being written, and the folders that were being deleted, when a run was killed."""
    for path in folder.glob(".*.*.part"):
        if path.is_dir():
            shutil.rmtree(path, ignore_errors=True)
        else:
            path.unlink(missing_ok=True)


def remove_fields(folder: Path) -> None:
    """A killed run may have written them on more ranks than will now."""
    for path in _fields(folder):
        path.unlink()


def secure_fields(folder: Path) -> None:
    """Before their run is called done, so that a power cut cannot leave it with half of them."""
    for path in _fields(folder):
        with path.open("rb+") as file:
            os.fsync(file.fileno())


def _fields(folder: Path) -> list[Path]:
    return [*folder.glob("fields*.*vtu"), *folder.glob("frames-*.npz")]
