"""The lives measured in a thermal-cycling test."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from unicodedata import normalize

import numpy as np

from solder_fem.arrays import Ints
from solder_fem.errors import InputError
from solder_fem.formats.life_data import cycles, status
from solder_fem.formats.tables.column import Column, Numbers
from solder_fem.formats.tables.layout import words
from solder_fem.formats.tables.table import DataTable, Decimal, read_table, refuse_summaries

_COUNT = r"count|quantity|qty|freq(?:uency)?|number in state|(?:number|no|n) of (?:parts|units|samples|specimens)"
_GROUP = r"(?:test )?(?:group|lot|batch|leg|vehicle|package|alloy|solder|condition|profile|design|subset)(?: id| name)?"
_NAME = r"(?:(?:sample|specimen|part|unit|serial|dut)(?: id| no| number| name)?|id|name|sn|s n|index)"
_FAILURES = rf"(?:(?:cum\w*|total|number|no|n|qty|quantity|of) )+(?:{status.FAILED})"
_MOST = 1_000_000


@dataclass(frozen=True)
class Lives:
    """One group of parts: the cycles at which each failed, or was taken off test whole."""

    name: str
    failures: tuple[float, ...]
    suspensions: tuple[float, ...]
    warnings: tuple[str, ...]


def read_lives(
    path: Path,
    *,
    column: str | None = None,
    status_column: str | None = None,
    failed: str | None = None,
    count: str | None = None,
    by: str | None = None,
    pool: bool = False,
    sheet: str | None = None,
    decimal: Decimal | None = None,
) -> list[Lives]:
    """The groups of a table of lives, in the file's order.

    `column`, `status_column`, `count` and `by` name the columns of cycles, status, number of parts and group, where
    their headings do not show it. `failed` is the status that means failed. `pool` ignores groups.
    """
    wanted = re.escape(words(column)) if column else cycles.WORDS
    table = read_table(path, wanted, "cycles,status", bare=not column, sheet=sheet, decimal=decimal)
    refuse_summaries(table)
    lives = _lives_column(table, column)
    counts = table.named(count) if count else table.find(_COUNT, "Choose with --count.")
    groups = [table.named(by)] if by else [group for group in table.matching(_GROUP) if any(group.cells)]
    others = [other for other in table.columns if not any(other is known for known in (lives, counts, *groups))]
    tallies = [] if status_column or counts else _tallies(table)
    states = table.named(status_column) if status_column else None if tallies else status.status_column(others)
    others = [other for other in others if not any(other is known for known in (states, *tallies))]
    warnings = _unused(others, settled=bool(states or tallies), counted=bool(counts or tallies))

    if column and not (states or counts or tallies or groups):
        lives = _without_empty_end(lives, warnings)
    marked = np.array([cell.endswith("+") or cell.startswith(">") for cell in lives.cells])
    values = cycles.read(replace(lives, cells=[cell.strip("+> ") for cell in lives.cells]))
    if (abs(values - np.round(values)) > 1e-6).any():
        warnings.append("Some lives are not whole numbers of cycles. Check their unit and their decimal mark.")
    if tallies:
        failures, suspensions = map(_counts, tallies)
    else:
        if failed is not None and not states:
            raise InputError("--failed needs a column of status. Name it with --status.", file=path)
        has_failed = status.failed_rows(states, failed) if states else ~marked
        parts = _counts(counts) if counts else np.ones(len(values), dtype=int)
        failures, suspensions = np.where(has_failed, parts, 0), np.where(has_failed, 0, parts)
        if not states and not marked.any():
            warnings.append("There is no column of status, so every row is taken as a failure.")
    lives.require(~marked | (failures == 0), "is marked as suspended, but its status is failed.")
    if (failures + suspensions).sum() > _MOST:
        raise InputError(f"this test has over {_MOST} parts. Check the column of counts.", file=path)

    names = np.array(_group_names([] if pool else groups, len(values)), dtype=object)
    for name in dict.fromkeys(names) if tallies else ():
        rows = np.flatnonzero(names == name)[np.argsort(values[names == name])]
        if _are_running_totals(failures[rows], suspensions[rows]):
            raise tallies[1].error(
                "these look like the parts still on test at each readout, which would be counted again and again. "
                "Give only those taken off test at each life, and only the failures that are new."
            )
    return [
        Lives(
            name, _each(values, failures * (names == name)), _each(values, suspensions * (names == name)), (*warnings,)
        )
        for name in dict.fromkeys(names)
    ]


def _lives_column(table: DataTable, heading: str | None) -> Column:
    if heading:
        return table.named(heading)
    if any(column.heading for column in table.columns):
        return table.column(cycles.HEADING, "cycles", "Choose with --column.")
    if len(table.columns) > 2:
        raise InputError('these columns have no headings. Add a first row such as "cycles,status".', file=table.file)
    return table.columns[0]


def _tallies(table: DataTable) -> list[Column]:
    """A column of how many parts failed at each life, and one of how many were suspended."""
    pair = [table.find(rf"(?:(?:number|no|n) (?:of )?)?(?:{kind})") for kind in (status.FAILED, status.SUSPENDED)]
    return [column for column in pair if column] if all(pair) else []


def _are_running_totals(failures: Ints, survivors: Ints) -> bool:
    """Whether the survivors fall from readout to readout by the new failures at least, counted singly or summed."""
    if len(survivors) < 2 or not survivors[:-1].all() or survivors[0] <= max(1, survivors[-1]):
        return False
    return any(((new >= 0) & (new <= -np.diff(survivors))).all() for new in (failures[1:], np.diff(failures)))


def _unused(others: list[Column], settled: bool, counted: bool) -> list[str]:
    """Refuse a column that may change the fit, and name the rest."""
    others = [column for column in others if any(column.cells) and not re.fullmatch(_NAME, column.name)]
    for column in others:
        if not column.heading and not settled and len(others) == 1 and column.cells != _serial(column):
            raise column.error(f'the column that starts with "{column.cells[0]:.40}" has no heading. Add one.')
        # A running count of 1, 2, 3 does mean one failure a row.
        is_tally = re.fullmatch(_FAILURES, column.name) and column.cells != _serial(column, 1)
        if not (settled or counted) and (is_tally or _is_readout(column)):
            raise column.error(
                "this counts failures, so a row is not one part. Give the new failures at each life under "
                '"failed", and the parts taken off test whole under "suspended".'
            )
        repeats = len(set(column.cells)) < len(column.cells)
        if not counted and repeats and re.fullmatch(r"n|no|num|number|parts|units|samples|weight", column.name):
            raise column.error("this may count the parts of each row. Say so with --count, or rename it.")
    names = ", ".join(f'"{column.heading:.40}"' for column in others if column.cells != _serial(column))
    return [f"These columns are not used: {names}. See --status, --count and --by."] if names else []


def _is_readout(column: Column) -> bool:
    """Qualification reports give the failures at each readout as 0/77, or as a share that starts at zero."""
    if all(re.fullmatch(r"\d+ ?(?:/|of) ?\d+", cell) for cell in column.cells):
        return bool(re.search(r"fail|rej", column.name) or re.match(r"0\D", column.cells[0]))
    is_share = "fail" in column.name and re.search(r"%|percent|fraction", column.name)
    return bool(is_share and re.fullmatch(r"0(?:[.,]0*)? ?%?", column.cells[0]))


def _serial(column: Column, first: int | None = None) -> list[str]:
    first = first or int(column.cells[0] != "0")
    return [str(first + row) for row in range(len(column.cells))]


def _without_empty_end(lives: Column, warnings: list[str]) -> Column:
    """Groups that stand side by side are seldom equally long."""
    end = max((row + 1 for row, cell in enumerate(lives.cells) if cell), default=len(lives.cells))
    if end < len(lives.cells):
        warnings.append(f"The column ends at line {lives.lines[end - 1]}. Its empty cells are not counted as parts.")
    return replace(lives, cells=lives.cells[:end], lines=lives.lines[:end])


def _counts(column: Column) -> Ints:
    values = column.numbers(whole=True)
    column.require((values >= 0) & (values <= _MOST) & (values == np.round(values)), "is not a count of parts.")
    return values.astype(int)


def _group_names(groups: list[Column], rows: int) -> list[str]:
    spelling: dict[str, str] = {}
    for column in groups:
        column.require(np.array(column.cells) != "", "names no group. Fill it in, or fit all rows as one with --pool.")
    names = [", ".join(column.cells[row] for column in groups) for row in range(rows)]
    return [spelling.setdefault(" ".join(normalize("NFKC", name).casefold().split()), name) for name in names]


def _each(values: Numbers, counts: Ints) -> tuple[float, ...]:
    return tuple(np.repeat(values, counts).tolist())
