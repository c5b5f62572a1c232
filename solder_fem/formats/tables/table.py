"""The one reader of users' tables: CSV in its dialects, aligned text, and xlsx.

A reader of one kind of table says which headings it knows, and gets columns of text back. Nothing that may be data
is dropped, and whatever can be read in two ways is refused with its line.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from operator import itemgetter
from pathlib import Path
from typing import Literal

import numpy as np

from solder_fem.errors import InputError, suggestion
from solder_fem.formats.tables import layout, titles, workbook
from solder_fem.formats.tables.column import Column, Notation
from solder_fem.formats.tables.layout import Layout, Row, Rows
from solder_fem.formats.tables.numbers import decimal_marks, is_number
from solder_fem.formats.text import decode, read_bytes

Decimal = Literal["point", "comma"]


@dataclass(frozen=True)
class DataTable:
    """The columns of a file. Their headings are empty if the file has none."""

    file: Path
    columns: tuple[Column, ...]
    title: str

    def matching(self, pattern: str) -> list[Column]:
        """The columns whose whole name (lower-case words, single spaces) fits a regular expression."""
        return [column for column in self.columns if re.fullmatch(pattern, column.name)]

    def find(self, pattern: str, fix: str = "Remove or rename all but one.") -> Column | None:
        """The one column that fits, if there is one."""
        found = self.matching(pattern)
        if len(found) > 1:
            raise InputError(f"the columns {listed(found)} may each be the one meant. {fix}", file=self.file)
        return found[0] if found else None

    def column(self, pattern: str, example: str, fix: str = "Remove or rename all but one.") -> Column:
        """The one column that fits. `example` is a heading that would."""
        if found := self.find(pattern, fix):
            return found
        raise InputError(f'a column such as "{example}" is missing. There are {listed(self.columns)}.', file=self.file)

    def named(self, heading: str) -> Column:
        """The column that the user names."""
        if found := self.find(re.escape(layout.words(heading))):
            return found
        headings = [column.heading for column in self.columns]
        raise InputError(f'there is no column "{heading}". {suggestion(heading, headings)}', file=self.file)


def read_table(
    path: Path,
    headings: str,
    example: str,
    *,
    bare: bool = False,
    logged: bool = False,
    sheet: str | None = None,
    decimal: Decimal | None = None,
) -> DataTable:
    """Read the table under the row that best fits `headings`, a regular expression searched for in each name.

    `example` is such a row, for messages. With `bare`, a table may have no headings at all. A `logged`
    table may follow its logger's settings, and have several rows of headings and rows of statistics.
    """
    if decimal not in (None, "point", "comma"):
        raise InputError(f'"{decimal}" is not known. Use point or comma.', "decimal")
    content = read_bytes(path)
    try:
        source = workbook.read_sheets(content, path, sheet) if workbook.is_workbook(content) else decode(content, path)
        # Failing the wanted words, any will do: the caller can then list the headings that there are.
        for pattern in (rf"(?<!\w)(?:{headings})(?!\w)", r"[^\W\d]"):
            wanted = re.compile(pattern)
            found, lines, rows = (
                _from_text(source, wanted, decimal, logged)
                if isinstance(source, str)
                else _from_workbook(source, wanted, logged)
            )
            if found and (found.headings or bare):
                break
        else:
            raise InputError(f'no row of headings was found. Start the table with one such as "{example}".')
        names, lines, cells = _columns(found, lines, rows, logged)
    except InputError as error:
        raise InputError(error.problem, error.key, path) from None
    shown = frozenset(decimal_marks(cell for column in cells for cell in column[: layout.SAMPLE]))
    notation = Notation(found.delimiter, {"point": ".", "comma": ",", None: None}[decimal], shown)
    columns = (Column(name, column, lines, path, notation) for name, column in zip(names, cells, strict=True))
    return DataTable(path, tuple(column for column in columns if column.heading or any(column.cells)), found.title)


_Found = tuple[Layout | None, list[int], list[Sequence[str]]]


def _from_text(text: str, wanted: re.Pattern[str], decimal: Decimal | None, logged: bool) -> _Found:
    every = text.split("\n")
    numbers = layout.data_lines(every)
    lines = [every[number - 1] for number in numbers[: layout.SAMPLE]]
    if not lines:
        raise InputError("this file is empty.")
    found = _best(layout.text_layouts(lines, wanted))
    if not found:
        return None, [], []
    first = [(number, layout.cells_of(line, found.delimiter)) for number, line in zip(numbers, lines, strict=False)]
    found = titles.under_titles(found, first, wanted, logged)
    kept = numbers[found.first :]
    if "# " in text or "// " in text:
        kept = [number for number in kept if not layout.COMMENT.match(every[number - 1])]
    lines = [every[number - 1] for number in kept]
    if len(found.headings) == 1 and decimal != "comma" and kept:
        # Under a single heading a comma is within the number, unless what follows it could be a status.
        flags = all(re.fullmatch(r"\d+,[01]\s*", line) for line in lines)
        if flags:
            problem = "this may be two columns or a decimal comma. Give each column a heading, or add --decimal comma."
            raise InputError(problem, f"line {kept[0]}")
    starts, rows = layout.split_rows(lines, kept, found.delimiter)
    if len(rows) < len(kept):
        _check_quotes(found, starts, rows)
    return found, starts, rows


def _from_workbook(sheets: dict[str, Rows], wanted: re.Pattern[str], logged: bool) -> _Found:
    tables = {
        name: found
        for name, rows in sheets.items()
        if (found := _best(layout.layouts([cells for _, cells in rows[: layout.SAMPLE]], wanted, "")))
    }
    names = [
        name
        for name, found in tables.items()
        if found.headings and any(is_number(cell) for _, cells in sheets[name] for cell in cells)
    ] or list(tables)
    if len(names) > 1:
        raise InputError(f"the sheets {', '.join(names)} each hold a table. Choose one with --sheet.")
    if not names:
        return None, [], []
    rows = sheets[names[0]]
    found = titles.under_titles(tables[names[0]], rows[: layout.SAMPLE], wanted, logged)
    return found, [number for number, _ in rows[found.first :]], [cells for _, cells in rows[found.first :]]


def _best(layouts: Iterable[Layout]) -> Layout | None:
    return max(layouts, key=lambda found: found.merit, default=None)


def _check_quotes(found: Layout, lines: Sequence[int], rows: Sequence[Sequence[str]]) -> None:
    """A quoted note may run over several lines, but a stray quotation mark swallows the rows after it."""
    for line, row in zip(lines, rows, strict=True):
        for cell in row:
            if any(is_number(part.strip()) for later in cell.split("\n")[1:] for part in later.split(found.delimiter)):
                raise InputError("a quotation mark opens here and is not closed on this line.", f"line {line}")


def _columns(
    found: Layout, lines: list[int], rows: list[Sequence[str]], logged: bool
) -> tuple[Row, list[int], list[Row]]:
    names, used = titles.with_units(found.headings, rows, logged)
    lines, rows = lines[used:], rows[used:]
    if logged:
        readings = titles.within_statistics(rows)
        lines, rows = lines[readings], rows[readings]
    if not rows:
        raise InputError("there are no rows under the headings.")
    names = names or [""] * len(layout.trimmed(rows[0]))
    for index, row in enumerate(rows if set(map(len, rows)) != {len(names)} else []):
        if len(row) != len(names):
            cells = layout.trimmed(row)
            # Between spaces there is no telling which cell is the missing one.
            if len(cells) > len(names) or found.delimiter in (" ", "  "):
                problem = (
                    f"this row has {len(cells)} cells, but the table has {len(names)} columns. Give every column a "
                    "heading and every row a cell for each, and put quotation marks round cells that hold a separator."
                )
                raise InputError(problem, f"line {lines[index]}")
            rows[index] = cells + [""] * (len(names) - len(cells))
    return names, lines, [[*map(str.strip, map(itemgetter(index), rows))] for index in range(len(names))]


def listed(columns: Iterable[Column]) -> str:
    return ", ".join(f'"{column.heading:.40}"' if column.heading else "one with no heading" for column in columns)


@contextmanager
def options_as_keys() -> Iterator[None]:
    """For a table that a study file names: advice then speaks of keys, not of command-line options."""
    try:
        yield
    except InputError as error:
        problem = re.sub(r"--decimal (point|comma)", r'decimal = "\1"', error.problem).replace("--sheet", "`sheet`")
        raise InputError(problem, error.key, error.file) from None


def refuse_summaries(table: DataTable) -> None:
    """A row of totals under the data would pass for one more test."""
    for column in table.columns:
        column.require(
            np.array([not re.fullmatch(rf"(?:{titles.STATISTIC})[.:]?", cell, re.IGNORECASE) for cell in column.cells]),
            "marks a summary, not data. Remove its row.",
        )
