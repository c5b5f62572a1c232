"""The results folder: results.json, its tables and each run's own folder."""

import json
import os
from pathlib import Path

from pydantic import ValidationError

from solder_fem.errors import InputError
from solder_fem.formats.toml_file import check_format
from solder_fem.formats.writing import write_text
from solder_fem.results.export.csv_tables import as_csv, joint_rows, sweep_rows
from solder_fem.results.result import FORMAT, Result
from solder_fem.results.sweep import is_varied

RESULTS, JOINTS, STUDY, FIELDS = "results.json", "joints.csv", "study.toml", "fields.pvtu"
SWEEP, REPORT = "sweep.csv", "report.html"


def save_result(result: Result, folder: Path) -> None:
    write_text(folder / RESULTS, result.model_dump_json(indent=1))
    write_text(folder / JOINTS, as_csv(joint_rows(result)))
    if is_varied(result):
        write_text(folder / SWEEP, as_csv(sweep_rows(result)))


def load_result(folder: Path | str) -> Result:
    """The result that `run` left in `folder`."""
    path = Path(folder) if Path(folder).is_file() else Path(folder) / RESULTS
    if path.suffix.casefold() != ".json" or not os.path.lexists(path):
        raise InputError(f"there is no {RESULTS} here. {_where_else(Path(folder))}", file=folder)
    try:
        keys = json.loads(path.read_bytes())
        check_format(dict(keys), FORMAT, "result", path)
        return Result.model_validate(keys | {"folder": path.parent})
    except OSError as error:
        raise InputError(f"this file cannot be read: {error.strerror}.", file=path) from None
    except InputError:
        raise
    except (ValidationError, ValueError, TypeError, RecursionError):
        raise InputError(
            "this is not a result of solder-fem, or it is damaged. Run the study again.", file=path
        ) from None


def _where_else(given: Path) -> str:
    """Users name the study, a file or a run's folder within the results, or the folder that holds all results."""
    usual = given.stem if given.suffix == ".toml" else ""
    near = [given.parent / RESULTS, *sorted(given.glob(f"*/{RESULTS}")), Path("results", usual, RESULTS)]
    found = [str(path.parent) for path in near if os.path.lexists(path)][:3]
    return "Give the folder that `solder-fem run` wrote" + (f", such as {' or '.join(found)}." if found else ".")
