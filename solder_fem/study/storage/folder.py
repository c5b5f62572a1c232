"""The folder that a study writes to: claiming it, and keeping its results and checkpoints whole."""

import fcntl
import json
import os
import re
import sys
import time
import uuid
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import IO, Any

import tomli_w

from solder_fem import __version__
from solder_fem.errors import InputError
from solder_fem.formats.toml_file import check_format
from solder_fem.formats.writing import write_text
from solder_fem.results.result import FORMAT, Run
from solder_fem.results.store import JOINTS, REPORT, RESULTS, STUDY, SWEEP
from solder_fem.study.definition.study import Study
from solder_fem.study.storage.fingerprint import fingerprint, given_fingerprint
from solder_fem.study.storage.first_release import given_as_before
from solder_fem.study.storage.leftovers import CHECKPOINT, remove_drafts, stored

_MARK, _RUN = ".solder-fem", "run.json"
_OURS = (RESULTS, JOINTS, REPORT, SWEEP)
_START_AGAIN = "Choose another folder, or start again with --overwrite."
_LOCK_TRIES, _LOCK_PAUSE = 50, 0.1  # s


def default_folder(name: str, resume: bool, overwrite: bool = False) -> Path:
    """results/NAME, numbered if that is taken. To resume, the last that is; to overwrite, never a numbered one."""
    stem = "-".join(re.findall(r"\w+", name))[:60] or "study"
    last = Path("results") / stem
    for number in count(2):
        following = Path("results") / f"{stem}-{number}"
        if overwrite or not last.exists() or (resume and not following.exists()):
            break
        last = following
    return last


def claim(folder: Path, study: Study, resume: bool, overwrite: bool) -> IO[str]:
    """Make the folder ready for this study. It is ours for as long as the returned file is open."""
    if resume and overwrite:
        raise InputError("--overwrite would delete what --resume goes on from. Give one of them.")
    mark = _locked_mark(folder)
    try:
        ours: dict[str, Any] = {"format": FORMAT, "version": __version__}
        ours |= {"study": fingerprint(study), "given": given_fingerprint(study)}
        if overwrite or not _has_results(folder):
            _clear(folder)
            write_text(folder / STUDY, tomli_w.dumps({"format": study.format, "name": study.name} | study.as_given()))
            mark.truncate(0)
            _add_to_mark(mark, json.dumps(ours))
        elif resume:
            theirs = _read_mark(mark, folder)
            _check_unchanged(theirs, ours, study, folder)
            if theirs.get("version") != __version__:
                _add_to_mark(mark, "\n" + json.dumps(ours))
        else:
            raise InputError(
                "this folder already holds results. Choose another with -o, go on with --resume, or replace them with"
                " --overwrite.",
                file=folder,
            )
        remove_drafts(folder)
    except BaseException:
        with suppress(OSError):
            mark.close()
        raise
    return mark


def _locked_mark(folder: Path) -> IO[str]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not (folder / _MARK).exists() and (folder / STUDY).exists() and not (folder / RESULTS).exists():
            raise InputError(
                f"this folder holds a {STUDY} of your own, which a run would replace. Choose another.", file=folder
            )
        mark = (folder / _MARK).open("a+", encoding="utf-8")
    except OSError as error:
        raise InputError(
            f"results cannot be written here ({error.strerror}). Choose another folder.", file=folder
        ) from None
    try:
        _lock(mark)
    except BlockingIOError:
        mark.close()
        raise InputError(
            "another run is writing to this folder. Wait for it, or choose another.", file=folder
        ) from None
    except OSError:
        print("warning: this file system has no locks, so start no other run in the same folder.", file=sys.stderr)
    return mark


def _lock(mark: IO[str]) -> None:
    """A killed rank keeps its lock while its memory is freed, which may be after its launcher has returned."""
    for _ in range(_LOCK_TRIES):
        with suppress(BlockingIOError):
            return fcntl.flock(mark, fcntl.LOCK_EX | fcntl.LOCK_NB)
        time.sleep(_LOCK_PAUSE)
    raise BlockingIOError


def _add_to_mark(mark: IO[str], line: str) -> None:
    """In place, because the lock is on this very file. Each version adds a line, so a kill spoils no earlier one."""
    mark.write(line)
    mark.flush()
    os.fsync(mark.fileno())


def _read_mark(mark: IO[str], folder: Path) -> dict[str, Any]:
    mark.seek(0)
    with stored(folder / _MARK, _START_AGAIN):
        first, *later = mark.read().splitlines()
        keys: dict[str, Any] = json.loads(first)
        for line in later:
            with suppress(ValueError):
                keys = json.loads(line)
        check_format(keys, FORMAT, "results folder", folder)
        return keys


def _check_unchanged(theirs: dict[str, Any], ours: dict[str, Any], study: Study, folder: Path) -> None:
    """Within a version every value must be the same. Across versions, those that the user gave must."""

    def differing(kind: str) -> list[str]:
        return [part for part in ours[kind] | theirs[kind] if ours[kind].get(part) != theirs[kind].get(part)]

    with stored(folder / _MARK, _START_AGAIN):
        changed = differing("study")
        if "given" not in theirs:
            changed = [part for part in changed if not given_as_before(part, study, folder, theirs["study"])]
        elif theirs["version"] != __version__:
            changed = [part for part in changed if part in differing("given")]
    if changed:
        raise InputError(
            f"the study, or a file that it names, has changed since these results were begun: {', '.join(changed)}."
            f" Undo the change (see their {STUDY}), choose another folder, or start again with --overwrite.",
            file=folder,
        )


def _run_folders(folder: Path) -> set[Path]:
    return {path.parent for name in (_RUN, CHECKPOINT) for path in folder.glob(f"run-*/{name}")}


def _has_results(folder: Path) -> bool:
    return any((folder / name).exists() for name in _OURS) or bool(_run_folders(folder))


def _clear(folder: Path) -> None:
    for name in _OURS:
        (folder / name).unlink(missing_ok=True)
    for run in _run_folders(folder):
        # In one move, so that a kill cannot leave half a run for the next study to take for its own.
        run.rename(folder / f".{uuid.uuid4().hex}.0.part")


def save_run(folder: Path, run: Run, version: str = "") -> None:
    """`version` is the one that solved it, if not this one."""
    (folder / run.folder).mkdir(exist_ok=True)
    keys = {"format": FORMAT, "version": version or __version__, "run": run.model_dump(mode="json")}
    write_text(folder / run.folder / _RUN, json.dumps(keys))


def saved_run(folder: Path, name: str) -> Run | None:
    if not (path := folder / name / _RUN).exists():
        return None
    with stored(path, "Delete its folder to solve this run again."):
        keys = json.loads(path.read_bytes())
        check_format(keys, FORMAT, "result", path)
        run = Run.model_validate(keys["run"])
        if keys["version"] != __version__ and run.status == "done":
            kept = (
                f"this run was solved by solder-fem {keys['version']}, and is kept as it was. Another version may mesh"
                " otherwise and have other defaults, so a sweep, a scale factor or a mission that mixes it with runs"
                " solved since compares unlike models. To solve all alike, use --overwrite."
            )
            run.warnings[:] = dict.fromkeys([*run.warnings, kept])
        return run


def solved_by(folder: Path, run: Run) -> str:
    """The version that solved a saved run."""
    return str(json.loads((folder / run.folder / _RUN).read_bytes())["version"])
