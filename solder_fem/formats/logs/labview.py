"""A LabVIEW measurement file (.lvm): segments of readings, each under a header that gives its units and times."""

import re
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import numpy as np

from solder_fem import units
from solder_fem.arrays import Floats
from solder_fem.errors import InputError
from solder_fem.formats.logs import channels
from solder_fem.formats.tables.column import Column, Notation
from solder_fem.formats.tables.layout import Row, Rows, trimmed, words
from solder_fem.formats.tables.numbers import number
from solder_fem.formats.tables.table import MARKS, DataTable, Decimal

_X = "X_Value"
_CLOCKS_AGREE = 2.0  # s, assumed: how far a header's time of writing may lag its first reading


@dataclass
class Segment:
    """`tags` holds the header's rows by their first cell. A channel's value stands in that channel's column."""

    line: int
    tags: dict[str, Row]
    headings: Row
    rows: Rows = field(default_factory=list)

    def text(self, tag: str, index: int) -> str:
        return "".join(self.tags.get(tag, [])[index : index + 1])

    def value(self, tag: str, index: int) -> float:
        if not np.isfinite(value := number(self.text(tag, index).replace(",", "."), ".")):
            raise self.error(f"gives no {tag} for this channel. Restore it.")
        return value

    def start(self, index: int) -> float:
        """The channel's date and time, in s."""
        stamp = f"{self.text('Date', index)} {self.text('Time', index)}"
        try:
            day = datetime.strptime(self.text("Date", index), "%Y/%m/%d").toordinal()
            hours, minutes, seconds = map(float, self.text("Time", index).replace(",", ".").split(":"))
        except ValueError:
            raise self.error(f'has "{stamp:.40}", not a Date and Time such as 2025/03/17 and 09:00:00.') from None
        return 86400 * day + 3600 * hours + 60 * minutes + seconds

    def error(self, problem: str) -> InputError:
        return InputError(f"the LabVIEW header that ends here {problem}", f"line {self.line}")


def is_labview(text: str) -> bool:
    return bool(re.search(r'(?im)^[ "]*LabVIEW Measurement\W*$', text[:500])) and "***end_of" in text[:9999].lower()


def read_channel(
    text: str, path: Path, column: str | None, time_column: str | None, decimal: Decimal | None
) -> tuple[DataTable, Column, Column, list[str]]:
    """The file as a table, the chosen channel's times and readings, and what is doubtful about the times."""
    separator = found[1] if (found := re.search(r'(?m)^[ "]*Separator[ "]*([^\w\n "])', text)) else "\t"
    segments = _segments(text, separator)
    first, rows = segments[0], [row for segment in segments for row in segment.rows]
    notation = Notation(separator, MARKS[decimal], frozenset(first.text("Decimal_Separator", 1)))
    lines, columns = [line for line, _ in rows], []
    for index, name in enumerate(first.headings):
        if name != "Comment":
            unit = "" if name == _X else first.text("Y_Unit_Label", index)
            heading = f"{name} ({unit})" if unit and f"({unit})" not in name else name
            cells = [row[index] if index < len(row) else "" for _, row in rows]
            columns.append(Column(heading, cells, lines, path, notation, index + 1))
    table = DataTable(path, tuple(each for each in columns if each.heading != _X), "")
    # A program may log its own clock as one more channel.
    own = channels.named(table, time_column) if time_column and words(time_column) != words(_X) else None
    readings = channels.temperature_column(table, column, own)
    if own:
        return table, own, readings, []
    x = [each for each in columns[: readings.place] if each.heading == _X][-1]
    seconds, warnings = _times(segments, x, readings.place - 1, confirmed=bool(time_column))
    cells = [f"{time:.6f}" for time in seconds.tolist()]
    return table, Column(f"{_X} (s)", cells, lines, path, Notation(separator, ".", frozenset())), readings, warnings


def _segments(text: str, separator: str) -> list[Segment]:
    segments: list[Segment] = []
    tags: dict[str, Row] = {}
    open_header, special = 0, 0  # the lines on which they began
    for line, content in enumerate(text.split("\n"), 1):
        cells = trimmed([cell.strip(' "') for cell in content.split(separator)])
        tag = cells[0] if cells else ""
        if special or tag == "***Start_Special***":
            special = 0 if tag == "***End_Special***" else special or line
        elif tag == "***End_of_Header***":
            segments.append(Segment(line, dict(tags), segments[-1].headings if segments else []))
            open_header = 0
        elif tag == _X and segments and not open_header:
            if segments[-1].rows and cells != segments[-1].headings:
                raise InputError("the channels change here. Keep one set of channels in a file.", f"line {line}")
            segments[-1].headings = cells
        elif tag[:1].isalpha() or (cells and not segments):
            tags[tag], open_header = cells, open_header or line
        elif cells:
            if open_header:
                break
            if len(cells) > len(segments[-1].headings):
                raise InputError(f"this row has more cells than the row of {_X} above it names.", f"line {line}")
            segments[-1].rows.append((line, cells))
    if unclosed := special or open_header:
        raise InputError("this is no reading, and no LabVIEW header that ends. Remove the line.", f"line {unclosed}")
    if not (segments := [segment for segment in segments if segment.rows]):
        raise InputError("this LabVIEW file holds no readings.")
    for segment in segments:
        if any(segment.tags.get(tag) != segments[0].tags.get(tag) for tag in ("Y_Unit_Label", "X_Unit_Label")) or (
            segment.headings != segments[0].headings
        ):
            raise segment.error("has other channels or units than the first. Keep one set of channels in a file.")
    return segments


def _times(segments: list[Segment], x: Column, index: int, confirmed: bool) -> tuple[Floats, list[str]]:
    """The time in s of each row's reading in column `index`, from `x` or else from the header's X0 and Delta_X."""
    first = segments[0]
    if (dimension := first.text("X_Dimension", index)) not in ("", "Time"):
        raise first.error(f'has "{dimension:.30}" as its X_Dimension. Give a log in time, or name a `time_column`.')
    if not (scale := units.conversion(first.text("X_Unit_Label", index).lower() or "s", units.TIME)):
        raise first.error('has an X_Unit_Label that is no unit of time. Write one such as "s".')
    written = x.numbers(gaps=True)
    parts, warnings = np.split(written, np.cumsum([len(segment.rows) for segment in segments])[:-1]), list[str]()
    for segment, part in zip(segments, parts, strict=True):
        if np.isnan(part).all() or _has_own_rate(segment, index):
            part[:] = _counted(segment, index, confirmed, warnings)
        part *= scale[0]
    # Some programs start x again in each segment, and leave it to the header's clock to place it.
    starts = [float(np.nanmin(part)) for part in parts]
    for place in range(1, len(segments)):
        by_x = starts[place] - starts[place - 1]
        by_clock = segments[place].start(index) - segments[place - 1].start(index)
        if by_x > 0 and by_clock and abs(by_x - by_clock) > _CLOCKS_AGREE + 0.01 * by_x:
            raise segments[place].error(
                f"starts {by_clock:g} s after the last by its Time, but {by_x:g} s by its {_X}. Keep one run in a file."
            )
        parts[place] += np.nanmin(parts[place - 1]) + (by_x if by_x > 0 else by_clock) - starts[place]
    return written, warnings[:1]


def _has_own_rate(segment: Segment, index: int) -> bool:
    """A single column of x belongs to the first of the channels with the most samples."""
    if segment.headings.count(_X) > 1 or len(set(segment.tags.get("Delta_X", [])[1:])) < 2:
        return False
    longest = max(range(1, len(segment.tags["Delta_X"])), key=lambda other: segment.value("Samples", other))
    return segment.value("Samples", index) > 1 and segment.value("Delta_X", index) != segment.value("Delta_X", longest)


def _counted(segment: Segment, index: int, confirmed: bool, warnings: list[str]) -> Floats:
    step, samples = segment.value("Delta_X", index), segment.value("Samples", index)
    # A slower channel's column is filled up with empty cells.
    counts = np.cumsum([any(cells[index : index + 1]) for _, cells in segment.rows])
    if counts[-1] > 1 and samples == step == 1 and not confirmed:
        raise segment.error(
            "has a Delta_X of 1, which LabVIEW writes for single readings at any rate, and the rows have no times. "
            f'Correct Delta_X, or confirm it with time_column = "{_X}".'
        )
    if counts[-1] != samples:
        warnings.append(
            f"The header on line {segment.line} counts {samples:g} readings, but {counts[-1]} follow with no times. "
            f"They are taken as evenly spaced by its Delta_X of {step:g}, so a pause cannot be seen."
        )
    return np.asarray(segment.value("X0", index) + step * np.maximum(counts - 1, 0))
