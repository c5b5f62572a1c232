"""Where a table lies in a file: what parts its cells, and which row holds its headings."""

import csv
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from solder_fem.errors import InputError
from solder_fem.formats.tables.numbers import is_number

Row = list[str]
type Rows = list[tuple[int, Row]]  # each with the number of its line

# Two spaces part the columns of aligned text whose cells hold single spaces.
DELIMITERS = ("\t", ";", ",", "|", "  ", " ")
SAMPLE = 300

_SPACED = {
    " ": re.compile(r'"([^"]*)"|([^ \t]+(?:[ \t](?:\([^)]*\)|\[[^\]]*\]|%|°[CFK])(?![^ \t]))*)'),
    "  ": re.compile(r'"([^"]*)"|([^ \t]+(?: [^ \t]+)*)'),
}
# Empty rows, rules and the fences round a pasted table.
_NO_DATA = re.compile(r"""[\s,;|"]*$|[\s,;|+:]*[-=_]{3}[-=_\s,;|+:]*$|```\w*\s*$""")
# A "#" right before a word or number may be a specimen's name.
COMMENT = re.compile(r"\s*(?:#+|//) +[^\W\d]")


def words(text: str) -> str:
    """Text in the form in which headings are matched: lower case, with single spaces between words."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", text))
    return " ".join(re.findall(r"[^\W_]+|%", text.casefold()))


def has_data(line: str) -> bool:
    return line[:1].isalnum() or not _NO_DATA.match(line)


def split(lines: Iterable[str], delimiter: str, strict: bool = False) -> Iterator[tuple[int, Row]]:
    """Each row's cells, with the index of the line that it starts on. `strict` refuses stray quotation marks."""
    if delimiter in _SPACED:
        for index, line in enumerate(lines):
            yield index, [quoted or bare for quoted, bare in _SPACED[delimiter].findall(line)]
        return
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    index = 0
    try:
        for row in reader:
            yield index, row
            index = reader.line_num
    except csv.Error:
        raise InputError("a quotation mark is never closed, or a cell is far too long.") from None


def cells_of(line: str, delimiter: str) -> Row:
    return trimmed(next(split([line], delimiter))[1])


def split_rows(lines: list[str], numbers: list[int], delimiter: str) -> tuple[list[int], list[Sequence[str]]]:
    """Each row's line number and its cells. They are tuples, which the garbage collector need not visit again."""
    if delimiter not in _SPACED:
        with suppress(csv.Error):
            rows: list[Sequence[str]] = [*map(tuple, csv.reader(lines, delimiter=delimiter, skipinitialspace=True))]
            if len(rows) == len(lines):  # no quoted cell runs over several lines
                return numbers, rows
    starts, rows = [], []
    for start, row in split((line + "\n" * ('"' in line) for line in lines), delimiter):
        starts.append(numbers[start])
        rows.append(tuple(row))
    return starts, rows


def trimmed(row: Sequence[str]) -> Row:
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


@dataclass(frozen=True)
class Layout:
    """A way to read a table: its `headings` (none if empty), and the index of the `first` row that may hold data."""

    delimiter: str
    headings: Row
    first: int
    merit: tuple[int, ...]
    title: str = ""  # the text above the headings


def text_layouts(lines: Sequence[str], wanted: re.Pattern[str]) -> Iterator[Layout]:
    for delimiter in DELIMITERS:
        # Line by line, so that a stray quotation mark in a title cannot swallow the table.
        rows = [[cell.strip() for cell in next(split([line], delimiter))[1]] for line in lines[:SAMPLE]]
        yield from layouts(rows, wanted, delimiter)
        for index, row in enumerate(rows[:-1] if delimiter == " " else []):
            # Headings of several words over cells of one, or behind a comment sign.
            others = [cells_of(lines[index], "  "), row[1:] if row[0:1] == ["#"] else []]
            for headings in [] if any(map(is_number, row)) else others:
                if headings != row and (found := _headed(headings, rows, index, wanted, delimiter)):
                    yield found


def layouts(rows: Sequence[Row], wanted: re.Pattern[str], delimiter: str) -> Iterator[Layout]:
    """Every reading of these first rows; the best has the greatest merit, and the earliest wins a tie."""
    for index, row in enumerate(rows):
        if found := _headed(trimmed(row), rows, index, wanted, delimiter):
            yield found
    # Without headings there can be no title either: it might be a heading in an unknown unit.
    if rows and any(map(is_number, rows[0])):
        even = 2 * sum(len(row) == len(rows[0]) for row in rows) > len(rows)
        yield Layout(delimiter, [], 0, (0, even, len(rows[0]) > 1))


def _headed(headings: Row, rows: Sequence[Row], index: int, wanted: re.Pattern[str], delimiter: str) -> Layout | None:
    named = [cell for cell in headings if cell]
    matches = sum(bool(wanted.search(words(cell))) for cell in named)
    if not matches or is_number(named[0]):
        return None
    below = [row for row in rows[index + 1 : index + 41] if not (row and COMMENT.match(row[0]))]
    least = len(headings) if delimiter in _SPACED else min(2, len(headings))
    fits = 2 * sum(len(row) >= least and not any(row[len(headings) :]) for row in below) >= len(below)
    all_words = not any(map(is_number, named))
    over_numbers = bool(below) and any(map(is_number, below[0]))
    # With "Temp, °C;RH, %" over "21,5;40,2", commas part as many cells as semicolons do.
    parted = 2 * sum(any(_holds_delimiter(cell, delimiter) for cell in row) for row in below) <= len(below)
    # A row of a logger's list of channels may hold more of the wanted words than the headings do.
    heads = all_words or (bool(below) and sum(map(is_number, below[0])) > sum(map(is_number, named)))
    merit = (1, fits, len(named) > 1, parted, heads, matches, all_words, over_numbers)
    return Layout(delimiter, headings, index + 1, merit)


def _holds_delimiter(cell: str, delimiter: str) -> bool:
    """The spaces in headings and time stamps may part as many cells as the commas between them do."""
    has_commas = delimiter in _SPACED and re.search(r"\S,(?!\s)", cell) is not None and not is_number(cell)
    return ";" in cell or "\t" in cell or has_commas
