"""The parts of a test, each failed between two numbers of cycles or taken off test whole."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from solder_fem.arrays import Ints
from solder_fem.errors import InputError
from solder_fem.formats.life_data.columns import Columns
from solder_fem.formats.tables.column import Column, Numbers


@dataclass(frozen=True)
class Parts:
    """For each row: so many parts `failed` after `low` cycles and by `high`, and so many were `suspended` at `high`.

    Where `low` is `high`, the failures were seen as they happened.
    """

    low: Numbers
    high: Numbers
    failed: Ints
    suspended: Ints

    def listed(self) -> tuple[tuple[float, ...], tuple[float, ...], tuple[tuple[float, float], ...]]:
        """Part by part: the exact failures, the suspensions and the intervals."""
        exact = self.low == self.high
        spans = np.repeat(np.c_[self.low, self.high], self.failed * ~exact, axis=0).tolist()
        failures, suspensions = (np.repeat(self.high, n).tolist() for n in (self.failed * exact, self.suspended))
        return tuple(failures), tuple(suspensions), tuple(map(tuple, spans))

    def settled(self, at_readouts: bool, columns: Columns) -> Self:
        """With each failure `at_readouts` put after the readout before, and with the parts that only --samples has."""
        low, suspended, exact = self.low, self.suspended, self.failed * (self.low == self.high)
        if at_readouts and exact.any():
            schedule = np.unique([0, *self.high])
            low = np.where(low == self.high, schedule[np.searchsorted(schedule, self.high) - 1], low)
            columns.warnings.append(
                "These are read as readouts of the same parts: each failure lies after the readout listed before it."
            )
        elif _look_like_readouts(np.unique(self.high[exact > 0]), exact.sum()):
            columns.warnings.append(
                "Many parts fail at the same cycle, and are taken to fail just then. If they were only found failed "
                "at these readouts, the shape comes out too steep: add --readouts new."
            )
        if samples := columns.choices.samples:
            if (listed := self.failed.sum() + suspended.sum()) > samples:
                raise InputError(f"--samples is {samples}, but a group has {listed} parts.", file=columns.table.file)
            suspended = suspended + (samples - listed) * (np.arange(len(low)) == self.high.argmax())
        return replace(self, low=low, suspended=suspended)

    def each_once(self, column: Column) -> Self:
        """Refuse suspensions that fall from life to life by the new failures at least, counted singly or summed."""
        index = np.unique(self.high, return_inverse=True)[1]
        failed, whole = np.bincount(index, self.failed), np.bincount(index, self.suspended)
        falling = whole[:-1].all() and whole[0] > max(1, whole[-1]) and np.count_nonzero(failed) > 1
        if falling and any(((new >= 0) & (new <= -np.diff(whole))).all() for new in (failed[1:], np.diff(failed))):
            raise column.error(
                "the suspensions look like the parts still on test at each readout, which would be counted again and "
                'again. Give a column "failed", and one of "survivors" or of the parts "removed" at each.'
            )
        return self


def _look_like_readouts(cycles: Numbers, failures: int) -> bool:
    """Whether failures share these cycles, either often or on an even schedule."""
    even = len(cycles) > 1 and (step := np.diff(cycles).min()) >= 50 and not (cycles % step).any()
    return failures > len(cycles) * (1 if even else 2)
