"""The balls' names from a vendor's pin list.

Such lists have titles, footers and ragged rows, and may head the balls with the package's name. So the column is
found by what it holds, in every way of parting the cells that the table reader knows.
"""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from solder_fem.errors import InputError, suggestion
from solder_fem.formats.ball_maps.ball_file import BallFile
from solder_fem.formats.ball_maps.ball_names import depopulated, is_depopulated, on_grid, row_and_column, some, tidy
from solder_fem.formats.ball_maps.strays import without_strays
from solder_fem.formats.tables import layout
from solder_fem.formats.tables.layout import Rows
from solder_fem.formats.tables.ragged import Readings

# Wider than a true name, so that a wrong letter is refused and not passed over. A cell may list several balls.
_BALL = r"[A-Za-z]{1,2}[0-9]{1,3}"
_BALLS = re.compile(rf"{_BALL}(?:[,; \n]+{_BALL})*,?")
_MISSPELT, _LONG_LIST = re.compile(rf"(?<![\w/]){_BALL}\b"), re.compile(rf"^{_BALL}\W+(?:\w+ )?{_BALL}\b")
_HEADING = re.compile(r"(?:(?:package|pkg|bga) )?(?:ball|pin|pad|bump)s?(?: (?:number|no|num|id|location|position))?")
_SIGNALS = re.compile(r"(?:signal|net)(?: name)?|(?:pin )?function")
_OTHER_HEADING = re.compile(r"((pin|ball|signal|pad) )?(name( function| usage)?|function|signal)|bank( number)?")
_POSITION = re.compile(r"\b(?:d|delta ?)?([xy])\d?\b")
_FEWEST_BALLS = 4
_ABSENT = re.compile(r"[-–—]*|n/?a|no ball", re.IGNORECASE)


@dataclass(frozen=True)
class Candidate:
    """A column of balls. If its headings are only assumed to be such, `above` holds them and the rows before."""

    index: int
    headings: layout.Row
    rows: Rows
    above: Rows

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
    tables = {name: [*map(_candidates, _tables(rows))] for name, rows in readings.items() if name not in drawn}
    found = {name: [*filter(None, each)] for name, each in tables.items() if any(each)}
    if drawn and not (sheets and found):
        fix = "List the balls' names in one column, or give `rows`, `columns` and `omit` in place of the file."
        raise InputError(f"this ball-out is drawn as a grid, where signals such as A3 would pass for balls. {fix}")
    if not found:
        raise InputError('no balls were found. Give a footprint, names such as A1, or columns "x (mm)" and "y (mm)".')
    if sheets and len(found) > 1:
        raise InputError(f"the sheets {', '.join(found)} each hold balls. Choose one with `sheet`.")
    # The right way to part the cells is the one that lines up the most balls, and then has a heading over them.
    counts = {name: sum(max(len(each.found) for each in table) for table in found[name]) for name in found}
    best = max(found, key=lambda name: (counts[name], any(each.heading for each in found[name][0])))
    chosen, warnings = _chosen([each for table in found[best] for each in table], column, len(found[best]) > 1)
    known, listed = {tidy(name) for each in chosen for name in re.findall(_BALL, " ".join(each.found))}, []
    for table in found[best]:
        for each in filter(chosen.__contains__, table):
            _refuse_moved(each, table, known)
            listed += _names(each, table, warnings)
    if len(found[best]) < len(tables[best]):
        warnings.append(f'Only the table "{chosen[0].heading}" is read: the others in the file name no balls.')
    axes = {cell: axis[1] for cell in chosen[0].headings if (axis := _POSITION.search(layout.words(cell)))}
    if len(set(axes.values())) > 1:
        fix = 'If those are their positions, head them "x (mm)" and "y (mm)".'
        warnings.append(f"The balls are placed by their names, and {some(list(axes))} are not used. {fix}")
    return placed(listed, warnings)


def placed(listed: list[str], warnings: list[str]) -> BallFile:
    """The balls of these names, with what is odd about them as an array."""
    if not (names := tuple(counts := Counter(listed))):
        raise InputError("every place is marked as having no ball. Check that this is the right file.")
    if again := [name for name in names if counts[name] > 1]:
        warnings.append(f"These balls are listed more than once, and count once: {some(again)}. Is it one package?")
    grid = np.array([row_and_column(name) for name in names])
    without_strays(names, grid.astype(float), warnings, by_name=False)
    rows, columns = grid.max(axis=0) + 1
    if len(names) < rows * columns:
        fix = "Pin lists often omit power and ground: compare the count and the map with the data sheet."
        warnings.append(f"The list names {len(names)} balls on a grid of {rows} × {columns}. {fix}")
    return BallFile(names, warnings=tuple(warnings))


def _cell(cells: layout.Row, index: int) -> str:
    return cells[index] if index < len(cells) else ""


def _is_drawn(rows: Rows) -> bool:
    """Whether a row numbers the grid's columns, and others start with its letters."""
    numbers = ([cell for cell in cells if cell.isdecimal()] for _, cells in rows[: layout.SAMPLE])
    numbered = any(len(row) > 2 and set(row) == {str(place + 1) for place in range(len(row))} for row in numbers)
    letters = [next(filter(None, cells), "") for _, cells in rows]
    return numbered and letters.count("A") == letters.count("B") == 1


def _tables(rows: Rows) -> list[Rows]:
    """Packages one under another: a row of headings comes again, with other figures such as F484."""
    headings = max((cells for _, cells in rows[: layout.SAMPLE]), key=lambda row: sum(map(_heads, row)), default=[])
    index = next((index for index, cell in enumerate(headings) if _heads(cell)), 0)
    # "Signal" after a ball's name is its type.
    if not any(map(_heads, headings)) or any(map(_BALLS.fullmatch, headings[:index])):
        return [rows]
    first, tables = headings[index].casefold(), dict[tuple[str, ...], Rows]()
    for row in rows:
        again = _cell(row[1], index).casefold() == first or (_heads(_cell(row[1], 0)) and sum(map(_heads, row[1])) > 1)
        if again and 2 * len(row[1]) > len(headings):
            headings = row[1]
        tables.setdefault(tuple(re.findall(r"\w*\d\w*", " ".join(headings))), []).append(row)
    return list(tables.values())


def _heads(cell: str) -> bool:
    return _is_titled([cell]) or bool(_HEADING.fullmatch(layout.words(cell)))


def _candidates(rows: Rows) -> list[Candidate]:
    holding: dict[int, list[int]] = {}
    for place, (_, cells) in enumerate(rows):
        for index, cell in enumerate(cells):
            if _BALLS.fullmatch(cell):
                holding.setdefault(index, []).append(place)
    # A package's name, such as F484, may head the column.
    holding = {index: places[_is_package(rows, places[0], index) :] for index, places in holding.items()}
    if not (holding := {index: places for index, places in sorted(holding.items()) if places}):
        return []
    longest = max(holding.values(), key=len)
    headed = [place for place in range(longest[0]) if any(map(_HEADING.fullmatch, map(layout.words, rows[place][1])))]
    wide = [place for place in range(longest[0]) if len(rows[place][1]) >= len(rows[longest[0]][1])]
    titled = [place for place in wide if _is_titled(rows[place][1])][:1]
    top = (headed or titled or wide or [-1])[-1]
    found, above = [], [] if headed or titled else rows
    for index, places in holding.items():
        spanned = rows[top + 1 : max(longest[-1], places[-1]) + 1]
        filled = sum(not _ABSENT.fullmatch(_cell(cells, index)) for _, cells in spanned)
        valid = sum(bool(row_and_column(re.split(r"\W", rows[place][1][index])[0])) for place in places if place > top)
        if valid and valid >= 0.6 * filled:
            found.append(Candidate(index, rows[top][1] if top >= 0 else [], rows[top + 1 :], above[: top + 1]))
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


def _chosen(columns: list[Candidate], heading: str | None, stacked: bool) -> tuple[list[Candidate], list[str]]:
    """The column of balls, or several under the same heading where the list is printed in blocks side by side."""
    labels = [candidate.heading or str(candidate.index + 1) for candidate in columns]
    if heading:
        wanted = layout.words(heading)
        if wanted not in map(layout.words, labels):
            raise InputError(f'there is no column of balls "{heading}". {suggestion(heading, labels)}')
    else:
        names = set(map(layout.words, labels))
        if len(names) > 1 and (stacked or len(names := set(filter(_HEADING.fullmatch, names))) != 1):
            likely = min(labels, key=lambda label: _is_titled([label]))
            raise InputError(f'the columns {some(labels)} may each hold the balls. Choose one: column = "{likely}".')
        wanted = names.pop()
    chosen = [candidate for candidate, label in zip(columns, labels, strict=True) if layout.words(label) == wanted]
    if len(chosen) > 1 and set(chosen[0].found) & set(chosen[1].found):
        raise InputError(f'two columns "{wanted}" name the same balls. Rename one, and choose with `column`.')
    if not heading and _names_signals(chosen[0]):
        fix = f'Add a column that names the balls, or say that this one does: column = "{chosen[0].heading}".'
        raise InputError(f'only "{chosen[0].heading}" holds names such as A1, and they may be signals. {fix}')
    guessed = not heading and len(chosen) < len(columns)
    return chosen, [f'The balls are read from "{chosen[0].heading}". Choose another with `column`.'] * guessed


def _names_signals(column: Candidate) -> bool:
    """Address and data lines, such as A0 and D7, look like balls. "Name" is in doubt beside the pins' places."""
    heading, others = layout.words(column.heading), map(layout.words, column.headings)
    placed = any(_HEADING.fullmatch(other) or other == "row" for other in others)
    return bool(_SIGNALS.fullmatch(heading)) or (placed and heading in ("name", "pin name"))


def _refuse_moved(column: Candidate, others: list[Candidate], known: set[str]) -> None:
    """A separator within a name moves the ball out of its column, and may move a signal such as A3 into it."""
    reach = np.max([row_and_column(name) or (0, 0) for name in known], axis=0) + 1
    taken, is_first = {each.index for each in others}, column.index == 0 and len(column.headings) > 1
    signals = {index for index, heading in enumerate(column.headings) if _is_titled([heading])}
    for number, cells in [*column.above, *column.rows]:
        cell, is_long = _cell(cells, column.index), len(cells) > len(column.headings) > 0
        if _BALLS.fullmatch(cell) and number >= column.rows[0][0]:
            suspects = set(range(column.index, len(cells) if is_long and not is_first else 0))
        else:
            explained = taken | signals if _ABSENT.fullmatch(cell) else taken
            suspects = {index for index in range(len(cells)) if is_long or index not in explained}
        for name in (cells[index] for index in sorted(suspects)):
            if (place := row_and_column(name)) and tidy(name) not in known and (place <= reach).all():
                fix = "Put quotation marks round cells that hold spaces or separators, or remove the line."
                raise InputError(f'"{name}" looks like a ball, but is out of their column. {fix}', f"line {number}")


def _names(column: Candidate, others: list[Candidate], warnings: list[str]) -> list[str]:
    """Every row gives its balls, is named in a warning, or stops the read."""
    names, skipped, empty, pages = list[str](), list[int](), list[str](), dict[str, int]()
    for number, cells in column.rows:
        cell, line = _cell(cells, column.index), f"line {number}"
        if _BALLS.fullmatch(cell):
            headings = column.beside([*column.headings, *[""] * len(cells)], others)
            marks = map(is_depopulated, column.beside(cells, others), headings)
            (empty if any(marks) else names).extend(on_grid(re.findall(_BALL, cell), line))
        elif cell and cell == column.heading:
            pages[line] = len(names)
        elif (_MISSPELT if len(cell) < 20 else _LONG_LIST).search(cell):
            raise InputError(f'"{cell:.40}" is not a ball\'s name. Write each ball out, such as A1.', line)
        else:
            skipped.append(number)
    # Under a repeated heading a list goes on, or is given again in another order. It does not start anew.
    parts = {line: (set(names[:start]), set(names[start:])) for line, start in pages.items()}
    for line, (before, after) in parts.items() if all(one != other for one, other in parts.values()) else ():
        if 2 * len(before & after) > min(len(before), len(after)):
            raise InputError("another package seems to start here. Keep the rows of one.", line)
    if skipped:
        warnings.append(f"These lines name no ball in column {column.index + 1}, and are left out: {some(skipped)}.")
    warnings += [depopulated(empty)] * bool(empty)
    return names
