"""A calibration's table whose rows are the parts or readouts of its tests, each with its test's damage."""

import re
from collections import Counter

from solder_fem.formats.life_data import intervals, status, tallies
from solder_fem.formats.life_data.columns import Columns
from solder_fem.formats.life_data.lives import COUNT, Lives, group_names, lives_of
from solder_fem.formats.tables.column import Numbers

_SIGNS = f"{status.HEADING}|{COUNT}|{intervals.START}|{tallies.FAILED}|.*{intervals.READOUT}.*"


def read(columns: Columns, damage: Numbers) -> tuple[list[int], list[Lives]]:
    """Each test's first row and its parts, or nothing if each row is a whole test."""
    choices, first = columns.choices, columns.table.columns[0]
    marked = any(re.search(r"^[<>≤]\d|\d\+$", cell) for column in columns.table.columns for cell in column.cells)
    shown = min(Counter(damage).values()) > 1 and (marked or columns.rest.matching(_SIGNS))
    stated = (columns.chosen.keys() - {"column"}, choices.failed, choices.readouts, choices.samples)
    if not shown and not any(stated):
        _refuse_parts(columns)
        return [], []
    if first in columns.left and not choices.by and len(set(zip(first.cells, damage, strict=True))) == len(set(damage)):
        columns.chosen["by"] = columns.claim(first)  # It has one value for each damage, so it names the tests.
    tests, names = list(zip(group_names(columns), damage.tolist(), strict=True)), dict[tuple[str, float], str]()
    for test, line in zip(tests, first.lines, strict=True):
        names.setdefault(test, test[0] if test[0] and test[0] not in names.values() else f"line {line}")
    return [tests.index(test) for test in names], lives_of(columns, [names[test] for test in tests])


def _refuse_parts(columns: Columns) -> None:
    for column in columns.left:
        whole = any(re.search(r"(?i)suspen|censored|surviv|no fail|run.?out", cell) for cell in column.cells)
        states = {*map(status.plain, column.cells)} if re.fullmatch(status.HEADING, column.name) else set()
        is_status = len(states) > 1 and (states == {"0", "1"} or not all(map(str.isdecimal, states)))
        is_readout = re.search(intervals.READOUT, column.name) or re.fullmatch(intervals.START, column.name)
        if whole or is_status or (is_readout and re.search(r"read|inspect|last|interval", column.name)):
            raise column.error(
                "with this, a row may not be a whole test's life. Give each test's parts in rows that repeat its "
                "damage, or leave the column out with --ignore."
            )
