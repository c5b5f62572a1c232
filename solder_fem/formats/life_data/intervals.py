"""Lives that lie between two readouts, written in two columns or in one cell."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from solder_fem.formats.life_data import cycles
from solder_fem.formats.life_data.columns import Columns
from solder_fem.formats.tables.column import Column, Numbers
from solder_fem.formats.tables.numbers import is_number, number

_AROUND = rf"(?:{cycles.QUALIFIER}|{cycles.WORDS}|time|interval|state|bound|limit|endpoint)"
_LAST = r"(?:last|previous|prior) (?:inspect\w*|pass\w*|good|ok|read\w*|check\w*)"
_FROM = rf"{_LAST}|start|begin|from|after|lower|^left"
_TO = r"end|stop|to|until|by|upper|right|found(?: failed)?|failed (?:at|by)|first fail\w*"
START, _END = (rf"(?:{_AROUND} )*(?:{words})(?: {_AROUND})*" for words in (_FROM, _TO))
READOUT = r"\b(?:read ?(?:outs?|points?)|inspect\w*)\b"

_OPEN = re.compile(r"|[-–*∞]|inf\w*|n/?a|nan", re.IGNORECASE)
_SPAN = re.compile(r"[(\[]?(\d[\d.,' ]*?) ?(?:-|–|to|\.\.) ?(\d[\d.,' ]*)[)\]]?|[(\[](\d+)[,;] ?(\d+)[)\]]")


def start_column(columns: Columns) -> Column | None:
    """A column that is headed as a start may also hold dates."""
    found = columns.rest.matching(START)
    has_numbers = any(is_number(cell) for column in found for cell in column.cells)
    return columns.take(START, "start") if has_numbers or "start" in columns.chosen else None


def end_column(columns: Columns, start: Column) -> Column | None:
    found = columns.take(_END, "column")
    if found and not columns.choices.column and not re.search(cycles.WORDS, found.name):
        columns.warnings.append(f'"{found.heading:.40}" names no unit, and is assumed to be in cycles.')
    paired = (found and re.fullmatch(_END, found.name)) or re.search(_LAST, start.name)
    if not (paired or columns.choices.start):
        columns.warnings.append(f'"{start.heading:.40}" is taken for the last readout passed. If not, see --ignore.')
    return found


def ends(lives: Column, start: Column | None) -> tuple[Numbers, Numbers, NDArray[np.bool_]]:
    """Each row's first and last cycles, and whether it is written as a suspension: 2000+, >2000, or with no end."""
    firsts, lasts, whole = [], [], []
    for row, cell in enumerate(lives.cells):
        whole.append(cell.endswith("+") or cell.startswith(">"))
        first = last = cell.strip("+> ")
        if start:
            first = "0" if _OPEN.fullmatch(start.cells[row]) else start.cells[row]
            if _OPEN.fullmatch(cell) and first != "0":
                last, whole[-1] = first, True
        elif span := _SPAN.fullmatch(cell):
            first, last = filter(None, span.groups())
        elif cell.startswith(("<", "≤")):
            first, last = "0", cell.lstrip("<≤= ")
        firsts.append(first)
        lasts.append(last)
    high = cycles.read(replace(lives, cells=lasts))
    # Zero is no life, but it is where a first interval starts.
    zero = np.array([0 in (number(first, "."), number(first, ",")) for first in firsts])
    low = np.where(zero, 0, cycles.read(replace(start or lives, cells=np.where(zero, lasts, firsts).tolist()), lives))
    (start or lives).require(
        low <= high, "starts after its interval ends. Check the row, and the order of the columns."
    )
    return low, high, np.array(whole)
