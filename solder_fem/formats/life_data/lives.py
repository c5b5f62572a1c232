"""The lives measured in a thermal-cycling test."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from unicodedata import normalize

import numpy as np

from solder_fem.arrays import Ints
from solder_fem.errors import InputError
from solder_fem.formats.life_data import cycles, intervals, lists, status, tallies
from solder_fem.formats.life_data.columns import MOST, Choices, Columns, counts
from solder_fem.formats.life_data.parts import Parts
from solder_fem.formats.tables.column import Column
from solder_fem.formats.tables.table import listed

_COUNTED = r"(?:parts|units|samples|specimens|events|items|devices|observations|in state)"
COUNT = rf"counts?|quantity|qty|freq(?:uency)?|(?:number|num|no|n) (?:of )?{_COUNTED}"
_GROUP = r"(?:test )?(?:group|lot|batch|leg|vehicle|package|alloy|solder|condition|profile|design|subset)(?: id| name)?"
_FEW_CYCLES = 20  # assumed: no solder joint wears out in fewer


@dataclass(frozen=True)
class Lives:
    """One group of parts: the cycles at which each failed, was taken off test whole, or between which it failed."""

    name: str
    failures: tuple[float, ...]
    suspensions: tuple[float, ...]
    intervals: tuple[tuple[float, float], ...]
    warnings: tuple[str, ...]


def read_lives(path: Path, **chosen: Any) -> list[Lives]:
    """The groups of a table of lives, in the file's order. `chosen` takes the keys of `Choices`."""
    columns = Columns(path, Choices(**chosen), "failures|last inspected|from", "cycles,status")
    return lives_of(columns, group_names(columns))


def lives_of(columns: Columns, names: Sequence[str]) -> list[Lives]:
    """`names` has the group of each row."""
    groups: dict[str, Ints] = {name: np.flatnonzero(np.array(names, object) == name) for name in dict.fromkeys(names)}
    found, warnings = lists.read(columns, groups) or _by_rows(columns, groups), columns.warnings
    if sum(parts.failed.sum() + parts.suspended.sum() for parts in found.values()) > MOST:
        raise InputError(f"this test has over {MOST} parts. Check the column of counts.", file=columns.table.file)
    every = np.concatenate([parts.high for parts in found.values()])
    if (abs(every - np.round(every)) > 1e-6).any():
        warnings.append("Some lives are not whole numbers of cycles. Check their unit and their decimal mark.")
    if every.max() < _FEW_CYCLES:
        warnings.append(f"Every life is under {_FEW_CYCLES} cycles. Check their column and its unit.")
    return [Lives(name, *parts.listed(), tuple(dict.fromkeys(warnings))) for name, parts in found.items()]


def _by_rows(columns: Columns, groups: dict[str, Ints]) -> dict[str, Parts]:
    start, choices = intervals.start_column(columns), columns.choices
    lives = (start and intervals.end_column(columns, start)) or lives_column(columns)
    at_readouts = not start and bool(choices.readouts or re.search(intervals.READOUT, lives.name))
    if counted := tallies.find(columns, lives, at_readouts, groups):
        return tallies.read(counted, columns, (lives, start), at_readouts, groups)
    number, states = columns.take(COUNT, "count"), status.status_column(columns)
    if choices.column and not (number or states or start or any(groups)):
        lives = _without_empty_end(lives, columns.warnings)
        groups = {"": np.arange(len(lives.cells))}
    low, high, whole = intervals.ends(lives, start)
    columns.account(high, has_status=bool(states), has_counts=bool(number))
    if choices.failed is not None and not states:
        raise InputError("--failed needs a column of status. Name it with --status.", file=lives.file)
    failed = status.failed_rows(states, choices.failed) if states else ~whole
    lives.require(~(whole & failed), "is empty or marked as suspended, but its status is failed.")
    if not (states or whole.any() or choices.samples):
        columns.warnings.append("There is no column of status, so every row is taken as a failure.")
    each = counts(number) if number else np.ones(len(high), dtype=int)
    found = {name: Parts(low[r], high[r], (each * failed)[r], (each * ~failed)[r]) for name, r in groups.items()}
    return {name: parts.each_once(lives).settled(at_readouts, columns) for name, parts in found.items()}


def lives_column(columns: Columns) -> Column:
    if not any(column.heading for column in columns.left) and not columns.chosen and 0 < len(columns.left) < 3:
        return columns.claim(columns.left[0])
    if not (found := columns.take(cycles.HEADING, "column")):
        problem = f'a column such as "cycles" is missing. There are {listed(columns.table.columns)}.'
        raise InputError(f"{problem} Head one so, or name it with --column.", file=columns.table.file)
    return found


def _without_empty_end(lives: Column, warnings: list[str]) -> Column:
    """Groups that stand side by side are seldom equally long."""
    end = max((row + 1 for row, cell in enumerate(lives.cells) if cell), default=len(lives.cells))
    if end < len(lives.cells):
        warnings.append(f"The column ends at line {lives.lines[end - 1]}. Its empty cells are not counted as parts.")
    return replace(lives, cells=lives.cells[:end], lines=lives.lines[:end])


def group_names(columns: Columns) -> list[str]:
    by = columns.chosen.get("by")
    groups = [by] if by else [columns.claim(group) for group in columns.rest.matching(_GROUP) if any(group.cells)]
    groups, spelling = [] if columns.choices.pool else groups, dict[str, str]()
    for column in groups:
        column.require(np.array(column.cells) != "", "names no group. Fill it in, or fit all rows as one with --pool.")
    names = [", ".join(column.cells[row] for column in groups) for row in range(len(columns.table.columns[0].cells))]
    return [spelling.setdefault(" ".join(normalize("NFKC", name).casefold().split()), name) for name in names]
