"""The rows around a table's data: titles and loggers' settings, units under the headings, and a log's statistics."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import takewhile

from solder_fem.errors import InputError
from solder_fem.formats.tables.layout import Layout, Row, Rows, trimmed, words
from solder_fem.formats.tables.numbers import is_number

STATISTIC = r"total|sum|mean|average|avg|median|min|max|minimum|maximum|st ?d ?dev|std"

_UNIT_CELL = re.compile(
    r"[(\[].*[)\]]|[-%]|m?s|sec|min|hr?|(?:°|deg ?)?[cfk]|℃|[mµμu]m|mil|[kmg]pa|psi|(?:k|kilo)?cycles|", re.IGNORECASE
)
_DEGREES = re.compile(r"[(\[]?(?:(?:°|deg ?)[cfk]|℃)[)\]]?", re.IGNORECASE)
_FIGURES = re.compile(r"^\W?\d|\d:\d\d")  # a time, or a number with its unit
_MOST_UNIT_ROWS, _MOST_STATISTICS = 3, 20


def under_titles(found: Layout, rows: Rows, wanted: re.Pattern[str], logged: bool) -> Layout:
    """The layout, once it is clear that the first `rows` of the file hold no data above its headings."""
    cells = [row for _, row in rows]
    if logged and found.first > 1 and any(map(_DEGREES.fullmatch, found.headings)):
        # A row of units may fit the wanted words better than the channels' names above it do.
        above = cells[found.first - 2]
        if len(above) == len(found.headings) and _is_words(above) and wanted.search(words(" ".join(above))):
            found = replace(found, headings=above, first=found.first - 1)
    titles = cells[: max(0, found.first - 1)]
    numeric = [index for index, row in enumerate(titles) if row and is_number(row[0])]
    suspects = set(numeric if len(numeric) > 1 else [])
    for index in range(1, len(titles)):
        pairs = zip(titles[index - 1], titles[index], strict=False)
        if any(wanted.search(words(heading)) and is_number(cell) for heading, cell in pairs):
            suspects.add(index)
    # A logger's settings take about a row for each channel, and none looks like a row of its readings.
    if logged and len(suspects) <= len(found.headings):
        readings = {_kinds(row) for row in cells[found.first :] if not _is_words(row)}
        suspects = {index for index in suspects if _kinds(titles[index]) in readings}
    if suspects:
        problem = "this looks like data, but lies above the table. Keep one table in a file, under one row of headings."
        raise InputError(problem, f"line {rows[min(suspects)][0]}")
    return replace(found, title=" ".join(cell for row in titles for cell in row))


def with_units(headings: Row, rows: Sequence[Sequence[str]], logged: bool) -> tuple[Row, int]:
    """The headings with the rows of units under them joined on, and the number of those rows."""
    names, used = [" ".join(heading.split()) for heading in headings], 0
    for units in map(trimmed, rows[: _MOST_UNIT_ROWS if logged else 1] if names else []):
        # Every reading has a time, so in a log a row of words is no reading, whatever its units are.
        if len(units) > len(names) or not (all(map(_UNIT_CELL.fullmatch, units)) or (logged and _is_words(units))):
            break
        # Over a column of words, F and S are a part's status and not degrees or seconds.
        if not logged and rows[1:] and any(a.isalpha() and b.isalpha() for a, b in zip(units, rows[1], strict=False)):
            break
        for index, unit in enumerate(units):
            if unit and unit != names[index]:
                names[index] = (names[index].removesuffix(suffix := f" ({unit.strip('()[]')})") + suffix).strip()
        used += 1
    return names, used


def within_statistics(rows: Sequence[Sequence[str]]) -> slice:
    """A log's readings, without the block of rows such as Max, Min and Average before or after them."""

    # A reading may be labelled Max too, but it has its time or its number where the others do.
    figures = [index for index, cell in enumerate(rows[len(rows) // 2] if rows else ()) if _FIGURES.search(cell)]
    if not figures:
        return slice(None)

    def is_named(cells: Iterable[str]) -> bool:
        return any(re.match(rf"(?:{STATISTIC})\b", words(cell)) for cell in cells)

    def is_no_reading(row: Sequence[str]) -> bool:
        cells = [row[index] if index < len(row) else "" for index in figures]
        return not re.search(r"\d", cells[0]) or is_named(cells)

    def block(end: Sequence[Sequence[str]]) -> int:
        found = [*takewhile(is_no_reading, end)]
        return len(found) if any(map(is_named, found)) else 0

    return slice(block(rows[:_MOST_STATISTICS]), len(rows) - block(rows[: -_MOST_STATISTICS - 1 : -1]))


def _kinds(row: Row) -> tuple[str, ...]:
    return tuple("number" if is_number(cell) else "other" if _FIGURES.search(cell) else "word" for cell in row)


def _is_words(row: Row) -> bool:
    return set(_kinds(row)) <= {"word"}
