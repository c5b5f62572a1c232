"""Which columns of a log hold the time and the temperature, and the scale of the temperature."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from solder_fem import units
from solder_fem.arrays import Floats
from solder_fem.errors import InputError
from solder_fem.formats.tables.column import Column
from solder_fem.formats.tables.layout import words
from solder_fem.formats.tables.numbers import is_number
from solder_fem.formats.tables.table import DataTable, listed

TIME = r"date|datum|time|timestamp|datetime|zeit|uhrzeit|elapsed|secs?|seconds|minutes|hours"
TEMPERATURE = r"temp\w*|t\d*|tc\d*|(?:deg)?[cfk]|celsius|fahrenheit|kelvin"

_SHORT_TIME = r"t? ?(?:s|ms|min|h|hr)"
_DURATION = re.compile(r"\b(?:duration|dauer|step|segment|seg|ramp|dwell|soak|hold|interval|delta|remaining)\b")
_FIRST_IS_TIME = re.compile(r"|t|\w+ (?:s|min|h)")  # the last in any language: "Temps (min)"
_OTHER = r"%|rh|humidity|v|mv|volts?|voltage|batt|battery|ohms?|index|no|nr|row|scan|sample|record|cycles?|step|alarm"
_OTHER_UNIT = re.compile(r"[(\[](?:[kKMGT]i?B(?:/s)?|[kMG]?Hz|(?i:rpm|psi|lux|ppm|m?bar)|[mk]?W|mA|[hkM]?Pa|dBm?)[)\]]")
_SCALE = re.compile(
    r"(?:[°º˚]|(?<![a-z])deg(?:rees?)?[ _.]?) ?([cfk])(?![a-z])|[(\[（] ?([cfk]) ?[)\]）]"
    r"|(?<![a-z])(?=celsius|fahrenheit|kelvin)(.)"
)
_LABELLED = r"probe|sensor|channel|ch|type|thermocouple|tc|zone"
_CHANNEL = r"\b(?:probe|sensor|channel|ch|thermocouple|tc|device|location|tag|variable)(?: id| name| no)?$"
_DATE = re.compile(r"\w{1,4}([-/.])\w{1,9}\1\d{1,4}|(?:\d\d? [A-Za-z]{3,9}|[A-Za-z]{3,9} \d\d?),? \d{4}")
_MIDNIGHT = re.compile(r"[ T](?:0?0:00(?::00(?:[.,]0+)?)?|12:00(?::00)? AM)$")
_NEGATIVE = re.compile(r"^(?:\(([\d.,]+)\)|([\d.,]+)-)$")
_SUFFIX = re.compile(r"(?<=[\d.,]) ?(?:[°º˚]|deg ?)?[CFK℃℉]$", re.IGNORECASE)


def time_column(table: DataTable, heading: str | None, temperature: str | None) -> Column:
    """The column of times. A column of dates beside one of clock readings is joined to it."""
    others = [column for column in table.columns if not temperature or column is not named(table, temperature)]
    dates = [column for column in others if _holds_dates(column)]
    others = [column for column in others if column not in dates] or others
    if heading:
        found = [named(table, heading)]
    else:
        stamps = [column for column in others if re.search(r"\d:\d\d", column.cells[0])]
        timed = [column for column in others if _is_time(column)]
        found = stamps or timed or [column for column in others[:1] if _FIRST_IS_TIME.fullmatch(column.name)]
        if len(found) == 1 and _DURATION.search(found[0].name):  # a program's step lengths may happen to rise
            fix = "Give the time since the start, or say that this is it with `time_column`."
            raise found[0].error(f"this may be each step's own length. {fix}")
    if len(found) > 1:
        found = [column for column in found if re.search(r"\d[-/.]\w+[-/.]\d", column.cells[0])][:1] or found
    if len(found) != 1:
        cause = f"the columns {listed(found)} may each be the time" if found else "no column of times was found"
        raise InputError(f"{cause}. Name one with `time_column`.", file=table.file)
    halves = [column for column in others if column.cells[0].upper() in ("AM", "PM")]
    if len(halves) == 1 and re.search(r":\d+$", found[0].cells[0]):
        found = [replace(found[0], cells=[*map(" ".join, zip(found[0].cells, halves[0].cells, strict=True))])]
    if len(dates) == 1 and re.match(r"\d+:", found[0].cells[0]):
        days = {cell: _MIDNIGHT.sub("", cell) for cell in set(dates[0].cells)}
        pairs = zip(dates[0].cells, found[0].cells, strict=True)
        return replace(found[0], cells=[f"{days[date]} {clock}" for date, clock in pairs])
    return found[0]


def doubts(table: DataTable, readings: Column, scale: str, guessed_times: Column | None) -> list[str]:
    """What speaks against the choice of columns and scale, but cannot rule it out."""
    found = []
    # A title may name a test's range in another scale than its readings have.
    if (titled := _scales_of(table.title)) and not _scales_of(readings.heading) and scale[-1] not in titled:
        found.append(f"The readings are taken in {scale}, but the lines above them name another scale. Check `unit`.")
    if _is_setting(readings):
        found.append(f'"{readings.heading}" does not look like the temperature of the board. Check `column`.')
    # Stamps are preferred to elapsed times, but under another heading they may be those of something else.
    rivals = [column for column in table.columns if _is_time(column) and not _holds_dates(column)]
    if guessed_times and rivals and not _is_time(guessed_times):
        found.append(f'Times are read from "{guessed_times.heading}", not {listed(rivals)}. Check `time_column`.')
    return found


def _holds_dates(column: Column) -> bool:
    """Dates alone, which workbooks and their exports give a time of midnight."""
    cells = [*column.cells[:3], *column.cells[:: 1 + len(column.cells) // 50]]
    return bool(_DATE.fullmatch(_MIDNIGHT.sub("", cells[0]))) and not any(":" in _MIDNIGHT.sub("", c) for c in cells)


def refuse_interleaved(table: DataTable, times: Column) -> None:
    """Channels that take turns in one column would be read as one that zigzags."""
    shares_times = len(set(times.cells[:200])) < 0.6 * len(times.cells[:200])
    for column in table.columns:
        labels = column.cells[:200]
        count = len(set(labels))
        is_label = re.search(_CHANNEL, column.name) or (shares_times and labels[0][:1].isalpha())
        repeats = sum(first == later for first, later in zip(labels, labels[count:], strict=False))
        changes = sum(first != later for first, later in pairwise(labels))
        if is_label and count > 1 and min(repeats, changes) > 0.6 * len(labels):
            fix = "Keep the rows of one channel, or give each its own column."
            raise column.error(f"the rows take turns between {count} channels, such as {labels[0]:.20}. {fix}")


def temperature_column(table: DataTable, heading: str | None, times: Column | None) -> Column:
    found = [named(table, heading)] if heading else [*filter(_may_be_temperature, table.columns)]
    found = [column for column in found if not times or column.place != times.place]
    if len(found) == 1:
        return found[0]
    if found:
        best = min(found, key=lambda each: (_is_setting(each), not _scales_of(each.heading), "temp" not in each.name))
        short = re.split(r" ?[,(\[]", best.heading)[0]
        example = short if short and _fitting(table, short) == [best] else f"#{best.place}"
        problem = f'there are several channels: {listed(found)}. Choose one, such as column = "{example}".'
    else:
        problem = f"no temperatures were found beside the times, among {listed(table.columns)}. Check `column`."
    raise InputError(problem, file=table.file)


def _may_be_temperature(column: Column) -> bool:
    other = _is_time(column) or column.heading == "#" or re.search(rf"(?<!\w)(?:{_OTHER})(?!\w)", column.name)
    numeric = any(is_number(_SUFFIX.sub("", cell)) for cell in column.cells[:: 1 + len(column.cells) // 300])
    return numeric and bool(_scales_of(column.heading) or not (other or _OTHER_UNIT.search(column.heading)))


def _is_setting(column: Column) -> bool:
    """Whether the heading names what the chamber is asked for, or its humidity, and not what a board has."""
    return bool(re.search(r"\b(?:set ?(?:point|pt)?|sp|sv|soll(?:wert)?|target|dew ?(?:pt|point))\b", column.name))


def read_kelvin(table: DataTable, column: Column, unit: str | None) -> tuple[Floats, str]:
    """The readings in K, with NaN for any that is no number, and the scale that they were written in."""
    if re.search(r"(?<![a-z])[x×*/] ?10+\b|\b0[.,]0?1\b|\b10+ ?[x×*]|tenths|milli", column.heading.casefold()):
        raise column.error("the heading holds a multiplier. Give the temperatures in plain degrees.")
    scales = _scales_of(column.heading) | _scales_beside(table, column)
    if any(_SUFFIX.search(cell) for cell in column.cells[:300]):
        scales |= {words(found[0])[-1].upper() for cell in column.cells if (found := _SUFFIX.search(cell))}
        column = replace(column, cells=[_SUFFIX.sub("", cell) for cell in column.cells])
    if unit:
        scales.add(words(unit).removeprefix("degrees").removeprefix("degree").removeprefix("deg").strip()[0].upper())
    # The last letter of "Probe F", or of "Board C" beside "Board B", is a label.
    letter = re.fullmatch(r"(.+) ([cfk])", column.name)
    if letter and not re.search(rf"\b(?:{_LABELLED})$", letter[1]) and (not scales or "temp" in letter[1]):
        siblings = table.matching(rf"{re.escape(letter[1])} [abdeg-j]")
        scales |= set() if siblings or _scales_of(column.heading) else {letter[2].upper()}
    if len(scales) > 1:
        raise column.error(f"it is given in both {' and '.join(sorted(scales))}. Correct the file or `unit`.")
    if not scales:
        raise column.error('no unit of temperature is given. Add unit = "degC", "degF" or "K".')
    scale = scales.pop()
    factor, offset = units.conversion(scale, units.TEMPERATURE) or (1.0, 0.0)
    return _numbers(column) * factor + offset, scale if scale == "K" else f"°{scale}"


def _numbers(column: Column) -> Floats:
    """Spreadsheets may write -40 as (40) or 40-. Taken for bad readings, these would cut off the cold end."""
    values = column.numbers(small=True, gaps=True)
    if any(_NEGATIVE.fullmatch(column.cells[row]) for row in np.flatnonzero(np.isnan(values)).tolist()):
        return replace(column, cells=[_NEGATIVE.sub(r"-\1\2", cell) for cell in column.cells]).numbers(gaps=True)
    return values


def _scales_of(text: str) -> set[str]:
    plain = text.casefold().replace("℃", "°c").replace("℉", "°f")
    return {"".join(groups).upper() for groups in _SCALE.findall(plain)}


def _scales_beside(table: DataTable, column: Column) -> set[str]:
    """Hand-held loggers write each reading's unit in the next column, and button loggers in the one before."""
    place = table.columns.index(column)
    neighbours = [*table.columns[place + 1 : place + 2]]
    if place and not any(_scales_in(after) for after in neighbours):
        # After another channel's readings, the unit is that channel's.
        shared = place == 1 or not is_number(table.columns[place - 2].cells[0]) or _is_time(table.columns[place - 2])
        neighbours = [table.columns[place - 1]] if shared else []
    return {scale for neighbour in neighbours for scale in _scales_in(neighbour)}


def _scales_in(column: Column) -> set[str]:
    if re.match(r"[-+]?\d", column.cells[0]):
        return set()
    bare = "[CFK]|" * bool(re.search(r"\b(?:units?|einheit)\b", column.name))
    sign = re.compile(rf"{bare}(?:[°º˚]|deg(?:ree)? ?)[CFK]|[℃℉]", re.IGNORECASE)
    return {words(cell)[-1].upper() for cell in set(column.cells) if sign.fullmatch(cell)}


def _is_time(column: Column) -> bool:
    return bool(re.search(rf"\b(?:{TIME})\b", column.name) or re.fullmatch(_SHORT_TIME, column.name))


def named(table: DataTable, heading: str) -> Column:
    if len(found := _fitting(table, heading)) > 1:
        numbers = " or ".join(f'"#{column.place}"' for column in found)
        raise InputError(f'"{heading}" may be any of {listed(found)}. Give a whole heading, or a number: {numbers}.')
    return found[0] if found else table.named(heading)


def _fitting(table: DataTable, heading: str) -> list[Column]:
    """The columns with this number, or with this heading, which may leave out the unit and whatever else follows."""
    if heading.isdecimal() and not table.columns[0].heading:
        return [column for place, column in enumerate(table.columns, 1) if str(place) == heading]
    name = re.escape(words(heading))
    exact = [column for column in table.columns if column.heading == heading.strip()]
    placed = [column for column in table.columns if str(column.place) == heading.removeprefix("#")]
    partly = map(table.matching, (name, rf"{name} (?:deg ?)?[cfk]", rf"(?:.* )?{name}(?: .*)?"))
    return next(filter(None, (exact, placed * heading.startswith("#"), *partly, placed)), [])
