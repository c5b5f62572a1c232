"""The cycles of the failures in one column, and those of the suspensions in another."""

import re
from dataclasses import replace

import numpy as np

from solder_fem.arrays import Ints
from solder_fem.formats.life_data import cycles, status
from solder_fem.formats.life_data.columns import NAME, Columns
from solder_fem.formats.life_data.parts import Parts
from solder_fem.formats.tables.column import Column, Numbers
from solder_fem.formats.tables.numbers import is_number

_AROUND = rf"(?:{cycles.WORDS}|to|at|of|in|times?|data|k|kilo|x ?1000)"
_FAILURES, _SUSPENSIONS = (
    rf"(?:{_AROUND} )*(?:{kind})(?: {_AROUND})*"
    for kind in (status.FAILED, f"{status.SUSPENDED}|censoring|(?:still )?running")
)


def read(columns: Columns, groups: dict[str, Ints]) -> dict[str, Parts]:
    """The parts of each group, or nothing if the table has another form."""
    chosen, rest = columns.chosen.get("column"), columns.rest
    lists = [chosen] if chosen else rest.matching(_FAILURES)
    swapped = chosen and re.fullmatch(_SUSPENSIONS, chosen.name)
    if swapped and any(map(_holds_cycles, rest.matching(_FAILURES))):
        raise lists[0].error("these are not the cycles of failures. Name those with --column.")
    whole = [column for column in rest.matching(_SUSPENSIONS) if _holds_cycles(column)]
    if (len(lists), len(whole)) != (1, 1) or columns.chosen.keys() - {"column", "by"} or columns.choices.failed:
        return {}
    # Beside a third column of cycles, the two are counts.
    numeric = [c for c in columns.left if any(c.cells) and _holds_cycles(c) and not re.fullmatch(NAME, c.name)]
    if rest.matching(f"{_FAILURES}|{status.LABEL}") if chosen else any(c not in lists + whole for c in numeric):
        return {}
    failures, suspensions = chosen or columns.claim(lists[0]), columns.claim(whole[0])
    failed, suspended = _listed(failures, failures), _listed(suspensions, failures)
    if not failed.any() or 0 < suspended.max() < 0.1 * failed[failed > 0].min():
        raise suspensions.error(
            f'these and "{failures.heading:.40}" do not look like two lists of cycles. '
            'If they count parts, head the columns "cycles,failed,suspended".'
        )
    for column in columns.rest.matching(".*(?:left|interval) censor.*"):
        raise column.error('a third list is not read. Give every part as an interval, under "from,to".')
    if columns.choices.readouts:
        raise failures.error("two lists do not show the readouts. Give the counts at each, or intervals.")
    columns.account(np.maximum(failed, suspended), has_status=True, has_counts=False)
    gaps = any(
        (np.diff(1 * (values[rows] > 0)) > 0).any() for values in (failed, suspended) for rows in groups.values()
    )
    if gaps and not ((failed > 0) ^ (suspended > 0)).all():  # Each part may also have a row to itself.
        columns.warnings.append("A list has empty cells above its end. They are not counted as parts.")
    found = {}
    for name, rows in groups.items():
        lives, is_failure = np.r_[failed[rows], suspended[rows]], np.arange(2 * len(rows)) < len(rows)
        if not lives.any():
            raise failures.error("this group has no lives. Fill them in, or remove its rows.", int(rows[0]))
        lives, is_failure = lives[lives > 0], is_failure[lives > 0]
        found[name] = Parts(lives, lives, 1 * is_failure, 1 * ~is_failure).settled(False, columns)
    return found


def _holds_cycles(column: Column) -> bool:
    cells = set(column.cells) - {""}
    return not cells or (any(map(is_number, cells)) and not {status.plain(cell) for cell in cells} <= {"0", "1"})


def _listed(column: Column, beside: Column) -> Numbers:
    """Zero stands for an empty cell."""
    values = np.zeros(len(column.cells))
    if rows := [row for row, cell in enumerate(column.cells) if cell]:
        filled = replace(column, cells=[column.cells[row] for row in rows], lines=[column.lines[row] for row in rows])
        values[rows] = cycles.read(filled, beside)
    return values
