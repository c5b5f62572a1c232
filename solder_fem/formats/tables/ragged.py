"""Text whose rows need not be alike, in every way of parting its cells."""

import numpy as np

from solder_fem.errors import InputError
from solder_fem.formats.tables import layout
from solder_fem.formats.tables.layout import Rows

type Readings = dict[str, Rows]


def text_rows(text: str) -> Readings:
    every = enumerate(text.split("\n"), 1)
    lines = {number: line for number, line in every if layout.has_data(line) and not layout.COMMENT.match(line)}
    delimiters = [each for each in layout.DELIMITERS if each == " " or each in text] + [":"] * (" : " in text)
    return {delimiter: _parted(lines, delimiter) for delimiter in delimiters} | {"aligned": _aligned(lines)}


def _parted(lines: dict[int, str], delimiter: str) -> Rows:
    """A quoted cell may run over several lines, but a stray quotation mark must not swallow the rows after it."""
    numbers = list(lines)
    try:
        rows = layout.split((f"{line}\n" for line in lines.values()), delimiter, strict=True)
        return [(numbers[start], layout.trimmed(row)) for start, row in rows]
    except InputError:
        return [(number, layout.cells_of(line, delimiter)) for number, line in lines.items()]


def _aligned(lines: dict[int, str]) -> Rows:
    """Cells parted where nearly every line has a space, which keeps empty cells in their place."""
    padded = [line.expandtabs()[:400].ljust(400) for line in lines.values()]
    blank = (np.array(padded, dtype="U400").view("U1").reshape(-1, 400) == " ").sum(axis=0) >= 0.9 * len(padded)
    starts = [0, *(np.flatnonzero(blank[:-1] & ~blank[1:]) + 1)]
    rows = []
    for number, line in zip(lines, padded, strict=True):
        # A cut never falls within a word, so that AA10 cannot be read as A10 or AA1.
        cuts = [line.rfind(" ", 0, start + 1) + 1 if start else 0 for start in starts]
        rows.append((number, layout.trimmed([line[a:b] for a, b in zip(cuts, [*cuts[1:], None], strict=True)])))
    return rows
