"""A table of the balls' positions."""

import re
from itertools import compress
from pathlib import Path

import numpy as np

from solder_fem import units
from solder_fem.errors import InputError
from solder_fem.formats.ball_maps.ball_file import BallFile
from solder_fem.formats.ball_maps.ball_names import depopulated, grid_of, is_depopulated, some
from solder_fem.formats.ball_maps.strays import without_strays
from solder_fem.formats.tables.column import Column
from solder_fem.formats.tables.layout import SAMPLE, words
from solder_fem.formats.tables.numbers import is_number
from solder_fem.formats.tables.ragged import Readings
from solder_fem.formats.tables.table import Decimal, read_table, refuse_summaries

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
            lone = len(cells) > 1 and any(re.fullmatch(rf"[xy] {_UNIT}", name) for name in names)
            both = all(any(re.fullmatch(rf"{_heading(axis)}(?: .*)?", name) for name in names) for axis in "xy")
            if lone or (both and not any(map(is_number, cells))):
                return True
        if first and not names_chosen and all(len(row) in (2, 3) and all(map(is_number, row[-2:])) for row in first):
            return True
    return False


def read_positions(
    path: Path, source: str | Readings, length_unit: str | None, column: str | None, decimal: Decimal | None
) -> BallFile:
    wanted = "|".join([_heading("x"), _heading("y"), _NAME])
    table = read_table(path, wanted, "ball,x (mm),y (mm)", bare=True, decimal=decimal, source=source)
    refuse_summaries(table)
    labels: Column | None
    if any(found.heading for found in table.columns):
        x, y = (table.column(_heading(axis), f"{axis} (mm)") for axis in "xy")
        coded = [table.named(column)] if column else [each for each in table.columns if grid_of(each.cells) is not None]
        labels = coded[0] if len(coded) == 1 else table.find(_NAME, "Choose the balls' names with `column`.")
    elif len(table.columns) == 2 or (len(table.columns) == 3 and not is_number(table.columns[0].cells[0])):
        x, y = table.columns[-2:]
        labels = table.columns[0] if len(table.columns) == 3 else None
    else:
        raise InputError('it is not clear which columns are x and y. Add headings such as "ball,x (mm),y (mm)".')
    if labels in (x, y):
        raise InputError(f'"{column}" holds positions. `column` is for the heading of the balls\' names.')
    fix = ' or as length_unit = "mm"'
    positions = np.column_stack([axis.quantities(units.LENGTH, unit=length_unit, fix=fix) for axis in (x, y)])
    if labels:
        labels.require(np.array([bool(cell) for cell in labels.cells]), "is no name. Name every ball, or none.")
    names = labels.cells if labels else [str(number + 1) for number in range(len(positions))]
    empty = np.array([[is_depopulated(cell, each.heading) for cell in each.cells] for each in table.columns])
    kept = ~empty.any(axis=0)
    x.require(kept | kept.any(), "is marked as having no ball, as is every row. Check the file.")
    unused = [each.heading for each in compress(table.columns, ~empty.any(axis=1)) if each not in (x, y, labels)]
    warnings = [] if kept.all() else [depopulated([*compress(names, ~kept)])]
    warnings += [f"These columns are not used, and leave no ball out: {some(unused)}."] * bool(unused)
    kept[kept] = without_strays([*compress(names, kept)], positions[kept], warnings)
    return BallFile(tuple(compress(names, kept)), positions[kept], warnings=tuple(warnings))
