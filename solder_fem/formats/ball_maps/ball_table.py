"""A table of the balls' positions."""

import re
from itertools import compress
from pathlib import Path

import numpy as np

from solder_fem import units
from solder_fem.arrays import Floats
from solder_fem.errors import InputError
from solder_fem.formats.ball_maps.ball_file import BallFile
from solder_fem.formats.ball_maps.ball_names import depopulated, grid_of, is_depopulated, some
from solder_fem.formats.tables.column import Column
from solder_fem.formats.tables.layout import SAMPLE, words
from solder_fem.formats.tables.numbers import is_number
from solder_fem.formats.tables.ragged import Readings
from solder_fem.formats.tables.table import DataTable, Decimal, read_table, refuse_summaries

_PLACE = r"(?:ball|bump|pad|pin|cent(?:er|re)|mid|pos|position|loc|location|coord|coordinates?)"
_ORIGIN = r"(?: (?:from|relative to)(?: the)?(?: die| package)? (?:cent(?:er|re)|origin))"
_UNIT = r"(?:[nμumc]?m|mils?|in|inch|inches|thou|microns?|(?:milli|micro)met(?:er|re)s?)"
_NAME = r"(?:(?:ball|bump|pad|pin)(?: (?:name|number|no|id))?|name|number|id|designator|label)"


def _heading(axis: str) -> str:
    return rf"(?:{_PLACE} ?)*{axis}(?: ?{_PLACE})*{_ORIGIN}?(?:(?: in)? {_UNIT})?"


def has_positions(readings: Readings, names_chosen: bool) -> bool:
    """Whether some row heads columns of x and y, or the file has no headings and its rows end in two numbers."""
    for rows in readings.values():
        first = [cells for _, cells in rows[:SAMPLE]]
        for cells in first:
            names = [words(cell) for cell in cells]
            if any(re.fullmatch(rf"[xy] {_UNIT}", name) for name in names) and len(cells) > 1:
                return True
            if all(
                any(re.fullmatch(rf"{_heading(axis)}(?: .*)?", name) for name in names) for axis in "xy"
            ) and not any(map(is_number, cells)):
                return True
        if (
            first
            and not names_chosen
            and all(len(cells) in (2, 3) and all(map(is_number, cells[-2:])) for cells in first)
        ):
            return True
    return False


def read_positions(
    path: Path, length_unit: str | None, column: str | None, sheet: str | None, decimal: Decimal | None
) -> BallFile:
    wanted = "|".join([_heading("x"), _heading("y"), _NAME])
    table = read_table(path, wanted, "ball,x (mm),y (mm)", bare=True, sheet=sheet, decimal=decimal)
    refuse_summaries(table)
    labels: Column | None
    if any(found.heading for found in table.columns):
        x, y = (table.column(_heading(axis), f"{axis} (mm)") for axis in "xy")
        labels = table.named(column) if column else _names(table)
    elif len(table.columns) == 2 or (len(table.columns) == 3 and not is_number(table.columns[0].cells[0])):
        x, y = table.columns[-2:]
        labels = table.columns[0] if len(table.columns) == 3 else None
    else:
        raise InputError('it is not clear which columns are x and y. Add headings such as "ball,x (mm),y (mm)".')
    positions = np.column_stack([_lengths(x, length_unit), _lengths(y, length_unit)])
    if labels:
        labels.require(np.array([bool(cell) for cell in labels.cells]), "is no name. Name every ball, or none.")
    names = labels.cells if labels else [str(number + 1) for number in range(len(positions))]
    unused = [other.heading for other in table.columns if not any(other is used for used in (x, y, labels))]
    warnings = (f"Every row is taken as a ball. These columns are not used: {some(unused)}.",) if unused else ()
    empty = np.any([[is_depopulated(cell, other.heading) for cell in other.cells] for other in table.columns], axis=0)
    if empty.any():
        x.require(~empty | ~empty.all(), "is marked as having no ball, as is every row. Check the file.")
        warnings = (depopulated([*compress(names, empty)]),)
    return BallFile(tuple(compress(names, ~empty)), positions[~empty], warnings=warnings)


def _names(table: DataTable) -> Column | None:
    coded = [column for column in table.columns if grid_of(column.cells) is not None]
    if len(coded) == 1:
        return coded[0]
    return table.find(_NAME, "Choose the balls' names with `column`.")


def _lengths(column: Column, unit: str | None) -> Floats:
    try:
        return column.quantities(units.LENGTH, unit=unit)
    except InputError as error:
        if "no unit" in error.problem:
            raise column.error('no unit is given. Add length_unit = "mm", say, or head the column "x (mm)".') from None
        if "two different units" in error.problem:
            raise column.error("two different units are given. Correct the heading or `length_unit`.") from None
        raise
