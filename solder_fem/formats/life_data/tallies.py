"""Tables that count the failures at each readout, beside the parts that were tested, survived or were removed."""

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from solder_fem.arrays import Ints
from solder_fem.formats.life_data import intervals, status
from solder_fem.formats.life_data.columns import Columns, counts, is_serial
from solder_fem.formats.life_data.parts import Parts
from solder_fem.formats.tables.column import Column, Numbers

_OF = r"(?:number|no|n|num|qty|quantity|count|of|parts|units|samples)"
_SUMMED = r"cum\w*|accumulated|total|so far"
FAILED = rf"(?:(?:{_OF}|{_SUMMED}|new|newly) )*(?:{status.FAILED}|rej\w*)(?: (?:{_OF}|{_SUMMED}|new|found))*"
_WHOLE = r"surviv\w*|pass(?:ed|ing)?|ok|good|intact|unfailed|remaining|still on test"
_SURVIVORS, _REMOVED = (
    rf"(?:{_OF} )*(?:{kind})(?: {_OF})*" for kind in (_WHOLE, rf"(?!{_WHOLE})(?:{status.SUSPENDED}|withdrawn)")
)
_TESTED = rf"(?:{_OF} )*(?:tested|inspected|on test|at risk|entering|sample size|ss)"
_SIZE = rf"{_TESTED}|total|{_OF}(?: {_OF})*"
_RATIO = re.compile(r"(\d+) ?(?:/|of) ?(\d+)")


@dataclass(frozen=True)
class Tallies:
    """`kind` says whether the failures are "new" at each readout or "cumulative", if that is known."""

    column: Column
    kind: str | None
    failed: Ints
    removed: Ints | None
    survivors: Ints | None
    sizes: Ints | None
    withdrawn: bool  # The heading leaves no doubt that the parts `removed` left the test.

    def parts(self, rows: Ints, low: Numbers, high: Numbers, whole: NDArray[np.bool_]) -> tuple[Parts, bool]:
        """The parts of one group's rows, and whether the counts show that these are readouts."""
        rows = rows[np.argsort(high[rows], kind="stable")]
        if self.survivors is not None and self.removed is None and self.sizes is None:
            none = self.survivors[rows] == 0
            if none[0] or (none[:-1] & ~none[1:]).any():  # Not the parts still on test, but those whose test ended.
                return replace(self, removed=self.survivors, survivors=None).parts(rows, low, high, whole)
        if self.removed is None and self.survivors is None and self.sizes is None and not whole[rows].any():
            raise self.column.error(
                "this counts failures, but nothing says how many parts were tested. "
                'Give that with --samples, or add a column "tested", "survivors" or "removed".'
            )
        if self.survivors is None and self.sizes is None and self.kind != "cumulative":
            failed = self.failed * ~whole
            left = self.failed - failed + (0 if self.removed is None else self.removed)
            parts = Parts(low[rows], high[rows], failed[rows], left[rows])
            idle = not (failed + left)[rows].all()  # Only a readout gets a row with nothing to tell.
            return parts if self.withdrawn else parts.each_once(self.column), idle
        once = ~np.isin(np.arange(len(high)), rows[1:][np.diff(high[rows]) == 0])
        self.column.require(
            once & ~whole, "is not at a readout of its own. Give each one row, or name groups with --by."
        )
        return Parts(low[rows], high[rows], *self._balanced(rows)), True

    def _balanced(self, rows: Ints) -> tuple[Ints, Ints]:
        """The new failures at these readouts, and the parts last seen whole at each."""
        counted, removed = self.failed[rows], 0 * rows if self.removed is None else self.removed[rows]
        readings = {"new": counted, "cumulative": np.diff(counted, prepend=0)}
        fitting, balanced = {}, {}
        for kind in [self.kind] if self.kind else readings:
            new = readings[kind]
            left = self._left(rows, new, removed)
            if min(new.min(), left.min()) >= 0 and left[-1] >= removed[-1]:
                if (left == removed)[:-1].all():
                    balanced[new.tobytes()] = new, left
                elif self.removed is None:  # Parts may have been taken off test without a column to say so.
                    fitting[new.tobytes()] = new, left
        if len(found := balanced or fitting) > 1:
            raise self.column.error(
                "these may be the new failures at each readout, or all so far. "
                "Say which, with --readouts new or --readouts cumulative."
            )
        if not found:
            raise self.column.error(
                "the counts do not add up. The parts found whole at a readout must be those of the one before, "
                "less any that were removed there, less the new failures."
            )
        return next(iter(found.values()))

    def _left(self, rows: Ints, new: Ints, removed: Ints) -> Ints:
        if self.survivors is not None:
            whole = self.survivors[rows]
            if self.sizes is not None and self.sizes[rows[0]] != whole[0] + new[0]:
                return -1 - whole
        elif self.sizes is None:
            return removed
        elif np.ptp(self.sizes[rows]):
            whole = self.sizes[rows] - self.failed[rows]
        else:
            whole = self.sizes[rows] - new.cumsum() - removed.cumsum() + removed
        return whole - np.append((whole + new)[1:], 0)


def find(columns: Columns, lives: Column, at_readouts: bool, groups: dict[str, Ints]) -> Tallies | None:
    """The table's counts, unless each of its rows has a status."""
    choices, rest = columns.choices, columns.rest
    # Where a readout is on several rows, each is a part and a 1 under "failed" is its status.
    at_readouts &= all(len({lives.cells[row] for row in rows}) == len(rows) for rows in groups.values())
    if choices.status_column or choices.count or choices.failed is not None:
        if choices.readouts == "cumulative":
            raise lives.error("--readouts cumulative is for counts of failures, not for --status, --count or --failed.")
        return None
    sizes = None
    if ratios := [column for column in columns.left if _holds_results(column)]:
        pairs = [re.findall(r"\d+", cell) for cell in columns.claim(ratios[0]).cells]
        column, sizes = (replace(ratios[0], cells=cells) for cells in zip(*pairs, strict=True))
        if len(ratios) > 1 or re.search(_WHOLE, column.name):
            raise ratios[-1].error("give one column of results, as failed/tested. Leave others out with --ignore.")
    elif (found := rest.find(FAILED, "Leave one out with --ignore.")) and _counts_failures(found, columns, at_readouts):
        column = columns.claim(found)
    elif choices.readouts == "cumulative":
        raise lives.error('--readouts cumulative needs a column of counts headed "failed".')
    else:
        return None
    headed = "cumulative" if re.search(_SUMMED, column.name) else "new" if "new" in column.name else None
    if headed and choices.readouts not in (None, headed):
        raise column.error(f"its heading contradicts --readouts {choices.readouts}. Correct one of them.")
    others = (columns.take(_REMOVED), columns.take(_SURVIVORS), sizes or columns.take(_SIZE))
    removed, survivors, tested = (counts(other) if other else None for other in others)
    if not any(others) and choices.samples:
        tested = np.full(len(column.cells), choices.samples)
    withdrawn = bool(others[0] and re.search("removed|withdrawn", others[0].name))
    return Tallies(column, headed or choices.readouts, counts(column), removed, survivors, tested, withdrawn)


def read(
    counted: Tallies, columns: Columns, ends: tuple[Column, Column | None], at_readouts: bool, groups: dict[str, Ints]
) -> dict[str, Parts]:
    """The parts of each group. `ends` are the columns of the readouts and, if there is one, of those before them."""
    low, high, whole = intervals.ends(*ends)
    columns.account(high, has_status=True, has_counts=True)
    found = {name: counted.parts(rows, low, high, whole) for name, rows in groups.items()}
    at_readouts = not ends[1] and (at_readouts or any(shown for _, shown in found.values()))
    return {name: parts.settled(at_readouts, columns) for name, (parts, _) in found.items()}


def _holds_results(column: Column) -> bool:
    """Qualification reports give the failures at each readout as 0/77."""
    hinted = re.search(r"fail|rej|result", column.name) or re.match(r"0\D", column.cells[0])
    return bool(hinted) and all(map(_RATIO.fullmatch, column.cells))


def _counts_failures(column: Column, columns: Columns, at_readouts: bool) -> bool:
    values = {status.plain(cell) for cell in column.cells}
    if not any(value.isdecimal() for value in values) or columns.rest.matching(status.LABEL):
        return False
    if at_readouts or columns.rest.matching(f"{_REMOVED}|{_SURVIVORS}|{_TESTED}"):
        return True
    if re.fullmatch(status.FAILED, column.name):
        return not values <= {"0", "1"}
    # A running count of 1, 2, 3 means one failure a row.
    return not (is_serial(column) and column.cells[0] == "1" and re.search(_SUMMED, column.name))
