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
_FLAGGED = re.compile(r"\d+,[01]\s*")
MARKS = {"point": ".", "comma": ",", None: None}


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


def read_source(path: Path, sheet: str | None) -> str | dict[str, Rows]:
    """The file's text, or the rows of a workbook's sheets."""
    content = read_bytes(path)
    return workbook.read_sheets(content, sheet) if workbook.is_workbook(content) else decode(content, path)


def read_table(
    path: Path,
    headings: str,
    example: str,
    *,
    bare: bool = False,
    logged: bool = False,
    sheet: str | None = None,
    decimal: Decimal | None = None,
    source: str | dict[str, Rows] = "",
) -> DataTable:
    """Read the table under the row that best fits `headings`, a regular expression searched for in each name.

    `example` is such a row, for messages. With `bare`, a table may have no headings at all. A `logged`
    table may follow its logger's settings, and have several rows of headings and rows of statistics.
    `source` saves reading the file again.
    """
    if decimal not in MARKS:
        raise InputError(f'"{decimal}" is not known. Use point or comma.', "decimal")
    with errors_in(path):
        source = source or read_source(path, sheet)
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
    shown = frozenset(decimal_marks(cell for column in cells for cell in column[: layout.SAMPLE]))
    notation = Notation(found.delimiter, MARKS[decimal], shown)
    columns = (Column(name, cells[index], lines, path, notation, index + 1) for index, name in enumerate(names))
    return DataTable(path, tuple(column for column in columns if column.heading or any(column.cells)), found.title)


_Found = tuple[Layout | None, list[int], list[Sequence[str]]]


def _from_text(text: str, wanted: re.Pattern[str], decimal: Decimal | None, logged: bool) -> _Found:
    every = text.split("\n")
    numbers = [number for number, line in enumerate(every, 1) if line[:1].isalnum() or layout.has_data(line)]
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
    # Under a single heading a comma is within the number, unless what follows it could be a status.
    if len(found.headings) == 1 and decimal != "comma" and kept and all(map(_FLAGGED.fullmatch, lines)):
        problem = "this may be two columns or a decimal comma. Give each column a heading, or add --decimal comma."
        raise InputError(problem, f"line {kept[0]}")
    starts, rows = layout.split_rows(lines, kept, found.delimiter)
    # A quoted note may run over several lines, but a stray quotation mark swallows the rows after it.
    for start, row in zip(starts, rows, strict=True) if len(rows) < len(kept) else ():
        later = [part for cell in row for line in cell.split("\n")[1:] for part in line.split(found.delimiter)]
        if any(is_number(part.strip()) for part in later):
            raise InputError("a quotation mark opens here and is not closed on this line.", f"line {start}")
    return found, starts, rows


def _from_workbook(sheets: dict[str, Rows], wanted: re.Pattern[str], logged: bool) -> _Found:
    tops = {name: [cells for _, cells in rows[: layout.SAMPLE]] for name, rows in sheets.items()}
    tables = {name: found for name, top in tops.items() if (found := _best(layout.layouts(top, wanted, "")))}
    numeric = [name for name in tables if any(is_number(cell) for _, cells in sheets[name] for cell in cells)]
    names = [name for name in numeric if tables[name].headings] or list(tables)
    if len(names) > 1:
        raise InputError(f"the sheets {', '.join(names)} each hold a table. Choose one with --sheet.")
    if not names:
        return None, [], []
    rows = sheets[names[0]]
    found = titles.under_titles(tables[names[0]], rows[: layout.SAMPLE], wanted, logged)
    return found, [number for number, _ in rows[found.first :]], [cells for _, cells in rows[found.first :]]


def _best(layouts: Iterable[Layout]) -> Layout | None:
    return max(layouts, key=lambda found: found.merit, default=None)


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
    for index in (index for index, row in enumerate(rows) if len(row) != len(names)):
        # Between spaces there is no telling which cell is the missing one.
        if len(cells := layout.trimmed(rows[index])) > len(names) or found.delimiter in (" ", "  "):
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
def errors_in(path: Path, keys: bool = False) -> Iterator[None]:
    """Errors name the file. With `keys`, for a file that a study names, advice speaks of keys and not of options."""
    try:
        yield
    except InputError as error:
        problem = re.sub(r"--decimal (point|comma)", r'decimal = "\1"', error.problem).replace("--sheet", "`sheet`")
        raise InputError(problem if keys else error.problem, error.key, path) from None


def refuse_summaries(table: DataTable) -> None:
    """A row of totals under the data would pass for one more test."""
    for column in table.columns:
        is_data = [not re.fullmatch(rf"(?i)(?:{titles.STATISTIC})[.:]?", cell) for cell in column.cells]
        column.require(np.array(is_data), "marks a summary, not data. Remove its row.")
