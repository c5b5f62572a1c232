"""The balls' names from a vendor's pin list.

Such lists have titles, footers and ragged rows, and may head the balls with the package's name. So the column is
found by what it holds, in every way of parting the cells that the table reader knows.
"""

import re
from dataclasses import dataclass

import numpy as np

from solder_fem.errors import InputError, suggestion
from solder_fem.formats.ball_maps.ball_file import BallFile
from solder_fem.formats.ball_maps.ball_names import depopulated, is_depopulated, row_and_column, some, tidy
from solder_fem.formats.tables import layout
from solder_fem.formats.tables.layout import Rows
from solder_fem.formats.tables.ragged import Readings

# Wider than a true name, so that a wrong letter is refused and not passed over. A cell may list several balls.
_BALL = r"[A-Za-z]{1,2}[0-9]{1,3}"
_BALLS = re.compile(rf"{_BALL}(?:[,; \n]+{_BALL})*,?")
_MISSPELT, _LONG_LIST = re.compile(rf"(?<![\w/]){_BALL}\b"), re.compile(rf"^{_BALL}\W+(?:\w+ )?{_BALL}\b")
_HEADING = re.compile(r"(?:(?:package|pkg|bga) )?(?:ball|pin|pad|bump)s?(?: (?:number|no|num|id|location|position))?")
_OTHER_HEADING = re.compile(r"(?:(?:pin|ball|signal|pad) )?(?:name|function|name function|signal)|bank(?: number)?")
_SIGNALS = re.compile(r"(?:signal|net)(?: name)?|(?:pin )?function")
_POSITION = re.compile(r"\b(?:d|delta ?)?[xy]\d?\b")
_FEWEST_BALLS = 4
_ABSENT = re.compile(r"[-–—]*|n/?a|no ball", re.IGNORECASE)


@dataclass(frozen=True)
class Candidate:
    """A column that holds balls, the row of headings above it, and the rows that it spans."""

    index: int
    headings: layout.Row
    rows: Rows

    @property
    def heading(self) -> str:
        return _cell(self.headings, self.index)

    @property
    def found(self) -> list[str]:
        return [cell for _, cells in self.rows if _BALLS.fullmatch(cell := _cell(cells, self.index))]

    def beside(self, cells: layout.Row, others: list["Candidate"]) -> layout.Row:
        """The cells that describe this ball: those of its own block, without other packages' columns."""
        blocks = [other.index for other in others if other.heading == self.heading]
        start = self.index - blocks[0] + next((place for place, cell in enumerate(self.headings) if cell), 0)
        own = range(start, start + blocks[1] - blocks[0]) if len(blocks) > 1 else range(len(cells))
        return [_cell(cells, index) for index in own if all(index != other.index for other in others)]


def read_pins(readings: Readings, column: str | None, sheets: bool) -> BallFile:
    drawn = [name for name, rows in readings.items() if _is_drawn(rows)]
    found = {name: columns for name, rows in readings.items() if name not in drawn and (columns := _candidates(rows))}
    if drawn and not (sheets and found):
        raise InputError(
            "this ball-out is drawn as a grid, where signals such as A3 would pass for balls. List the balls' names in "
            "one column, or give `rows`, `columns` and `omit` in place of the file."
        )
    if not found:
        raise InputError(
            'no balls were found. Give a KiCad footprint, a list of names such as A1, or columns "x (mm)" and "y (mm)".'
        )
    if sheets and len(found) > 1:
        raise InputError(f"the sheets {', '.join(found)} each hold balls. Choose one with `sheet`.")
    # The right way to part the cells is the one that lines up the most balls, and then has a heading over them.
    best = max(found.values(), key=lambda columns: max((len(each.found), bool(each.heading)) for each in columns))
    chosen, warnings = _chosen(best, column)
    listed = [name for candidate in chosen for name in _names(candidate, best, warnings)]
    if not (names := tuple(dict.fromkeys(listed))):
        raise InputError("every place is marked as having no ball. Check that this is the right file.")
    if len(names) < len(listed):
        again = list(dict.fromkeys(name for name in names if listed.count(name) > 1))
        warnings.append(f"These balls are listed more than once, and count once: {some(again)}.")
    if len(unread := [cell for cell in chosen[0].headings if _POSITION.search(layout.words(cell))]) > 1:
        warnings.append(
            f"The balls are placed by their names, and {some(unread)} are not used. If those are their positions, "
            'head them "x (mm)" and "y (mm)".'
        )
    rows, columns = np.array([row_and_column(name) for name in names]).max(axis=0) + 1
    if len(names) < rows * columns:
        warnings.append(
            f"The list names {len(names)} balls on a grid of {rows} × {columns}. Pin lists often omit power and "
            "ground: compare the count and the map with the data sheet."
        )
    return BallFile(names, warnings=tuple(warnings))


def _cell(cells: layout.Row, index: int) -> str:
    return cells[index] if index < len(cells) else ""


def _is_drawn(rows: Rows) -> bool:
    """Whether a row numbers the grid's columns, and others start with its letters."""
    numbers = ([cell for cell in cells if cell.isdecimal()] for _, cells in rows[: layout.SAMPLE])
    numbered = any(len(row) > 2 and set(row) == {str(place + 1) for place in range(len(row))} for row in numbers)
    letters = [next(filter(None, cells), "") for _, cells in rows]
    return numbered and letters.count("A") == letters.count("B") == 1


def _candidates(rows: Rows) -> list[Candidate]:
    holding: dict[int, list[int]] = {}
    for place, (_, cells) in enumerate(rows):
        for index, cell in enumerate(cells):
            if _BALLS.fullmatch(cell):
                holding.setdefault(index, []).append(place)
    # A package's name, such as F484, may head the column.
    holding = {
        index: places[1:] if _is_package(rows, places[0], index) else places for index, places in holding.items()
    }
    if not (holding := {index: places for index, places in sorted(holding.items()) if places}):
        return []
    longest = max(holding.values(), key=len)
    headed = [
        place for place in range(longest[0]) if any(_HEADING.fullmatch(layout.words(cell)) for cell in rows[place][1])
    ]
    wide = [place for place in range(longest[0]) if len(rows[place][1]) >= len(rows[longest[0]][1])]
    titled = [place for place in wide if _is_titled(rows[place][1])][:1]
    top = (headed or titled or wide or [-1])[-1]
    found = []
    for index, places in holding.items():
        below = [place for place in places if place > top]
        filled = sum(
            not _ABSENT.fullmatch(_cell(cells, index)) for _, cells in rows[top + 1 : max(longest[-1], places[-1]) + 1]
        )
        valid = sum(bool(row_and_column(re.split(r"\W", rows[place][1][index])[0])) for place in below)
        if valid and valid >= 0.6 * filled:
            found.append(Candidate(index, rows[top][1] if top >= 0 else [], rows[top + 1 :]))
    return found


def _is_package(rows: Rows, place: int, index: int) -> bool:
    """Whether the cell's number is too great for a column, or it stands in the first row of headings."""
    cells = rows[place][1]
    # A ball's type may be "Signal" too.
    titled = [_is_titled(row) for _, row in rows[: place + 1] if len(row) >= len(cells)]
    number = int(re.findall(r"\d+", cells[index])[0])
    return number > 200 or (number >= _FEWEST_BALLS and titled[-1] and not any(titled[:-1]))


def _is_titled(cells: layout.Row) -> bool:
    return any(_OTHER_HEADING.fullmatch(name) or _SIGNALS.fullmatch(name) for name in map(layout.words, cells))


def _chosen(columns: list[Candidate], heading: str | None) -> tuple[list[Candidate], list[str]]:
    """The column of balls, or several under the same heading where the list is printed in blocks side by side."""
    labels = [candidate.heading or str(candidate.index + 1) for candidate in columns]
    if heading:
        wanted = layout.words(heading)
        if wanted not in map(layout.words, labels):
            raise InputError(f'there is no column of balls "{heading}". {suggestion(heading, labels)}')
    else:
        names = set(map(layout.words, labels))
        if len(names) > 1 and len(names := set(filter(_HEADING.fullmatch, names))) != 1:
            likely = min(labels, key=lambda label: _is_titled([label]))
            raise InputError(f'the columns {some(labels)} may each hold the balls. Choose one: column = "{likely}".')
        wanted = names.pop()
    chosen = [candidate for candidate, label in zip(columns, labels, strict=True) if layout.words(label) == wanted]
    if len(chosen) > 1 and set(chosen[0].found) & set(chosen[1].found):
        raise InputError(
            f'two columns "{chosen[0].heading}" name the same balls. Rename one, and choose with `column`.'
        )
    if not heading and _names_signals(chosen[0]):
        raise InputError(
            f'only "{chosen[0].heading}" holds names such as A1, and they may be signals. Add a column that names the '
            f'balls, or say that this one does: column = "{chosen[0].heading}".'
        )
    guessed = not heading and len(chosen) < len(columns)
    return chosen, [f'The balls are read from "{chosen[0].heading}". Choose another with `column`.'] * guessed


def _names_signals(column: Candidate) -> bool:
    """Address and data lines, such as A0 and D7, look like balls. "Name" is in doubt beside the pins' places."""
    heading, others = layout.words(column.heading), map(layout.words, column.headings)
    placed = any(_HEADING.fullmatch(other) or other == "row" for other in others)
    return bool(_SIGNALS.fullmatch(heading)) or (placed and heading in ("name", "pin name"))


def _names(column: Candidate, others: list[Candidate], warnings: list[str]) -> list[str]:
    names, skipped, empty = list[str](), list[int](), list[str]()
    for number, cells in column.rows:
        cell = _cell(cells, column.index)
        if _BALLS.fullmatch(cell):
            if wrong := [name for name in re.findall(_BALL, cell) if not row_and_column(name)]:
                raise InputError(
                    f'"{wrong[0]}" has no place on the grid, whose rows skip I, O, Q, S, X and Z and whose columns '
                    "start at 1. Correct it, or give a table of x and y.",
                    f"line {number}",
                )
            if column.index == len(column.headings) - 1 and _BALLS.fullmatch(_cell(cells, column.index + 1)):
                raise InputError(
                    "these balls run past the last heading. Put quotation marks round them.", f"line {number}"
                )
            headings = column.beside([*column.headings, *[""] * len(cells)], others)
            marks = map(is_depopulated, column.beside(cells, others), headings)
            (empty if any(marks) else names).extend(map(tidy, re.findall(_BALL, cell)))
        elif cell != column.heading and (_MISSPELT if len(cell) < 20 else _LONG_LIST).search(cell):
            raise InputError(f'"{cell:.40}" is not a ball\'s name. Write each ball out, such as A1.', f"line {number}")
        elif not cell or cell != column.heading:
            skipped.append(number)
    if empty:
        warnings.append(depopulated(empty))
    if skipped:
        warnings.append(f"These lines name no ball in column {column.index + 1}, and are left out: {some(skipped)}.")
    return names
