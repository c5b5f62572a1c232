"""Time stamps taken apart. A million have only a few shapes, such as 0000-00-00 00:00, and each is parsed once."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solder_fem.arrays import Floats, Ints
from solder_fem.formats.tables.column import Column

_SHAPE = re.compile(
    rb"(?:(?P<date>[^:]*)(?:[ T_.]|(?<=0)[-,/;@]))?(?P<hours>0{1,6}):(?P<minutes>00?)"
    rb"(?::(?P<seconds>00?)(?:(?P<mark>[.,:])(?P<decimals>0{1,9}))?)? ?(?:(?P<half>[AP])\.? ?M\.?)?"
    rb" ?(?:Z|UTC|GMT|[A-Z]{1,2}[SDE]T)?"
    rb"(?:(?P<sign>[-+])(?P<zone_hours>00)(?::?(?P<zone_minutes>00))?)?(?: (?P<later>0[^:]*))?"
)
# Spreadsheets show times that have milliseconds as mm:ss.0, and save them so.
_FRACTION = re.compile(rb"(?P<hours>0{1,6}):(?P<minutes>00)[.,](?P<fraction>0{1,9})")
_DATE_ALONE = re.compile(rb"(?P<date>[^:]*0[-/.]\w+[-/.]0[^:]*)")  # as spreadsheets write midnight
_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_PROBLEM = 'is not a time such as "2024-03-15 14:05:00" or "14:05:00". Correct it, or remove its row.'


@dataclass(frozen=True, eq=False)
class Stamps:
    """Each row's `clock` in s, less its zone's offset, and its `day`, which is an index into the different `dates`.

    If `two_parts`, no row shows whether it has hours and minutes, as assumed here, or minutes and seconds.
    If also `tenths`, the last part has tenths or thousandths, which only seconds are given.
    """

    clock: Floats
    day: Ints
    dates: list[str]
    two_parts: bool
    tenths: bool


def read_stamps(column: Column) -> Stamps:
    text = "\0".join(column.cells).upper()
    if not text.isascii() or "  " in text or "\t" in text or "\n" in text:
        text = re.sub(r"\s{2,}|[^\S ]", " ", text)
    content = text.encode("ascii", "replace")
    letters = np.frombuffer(content, np.uint8)
    starts = np.r_[0, np.flatnonzero(letters == 0) + 1]
    shapes = content.translate(_ZEROS).split(b"\0")
    index = {shape: number for number, shape in enumerate(dict.fromkeys(shapes))}
    kinds = np.fromiter(map(index.__getitem__, shapes), int, len(shapes))
    fractions = [_FRACTION.fullmatch(shape) for shape in index]
    parsed = [_SHAPE.fullmatch(shape) or _DATE_ALONE.fullmatch(shape) if len(shape) < 80 else None for shape in index]
    parsed = fractions if fractions[kinds[len(kinds) // 2]] else parsed
    column.require(np.array([bool(match) for match in parsed])[kinds], _PROBLEM)

    clock, day, dates = np.zeros(len(kinds)), np.zeros(len(kinds), dtype=int), dict[str, int]()
    groups = np.split(np.argsort(kinds, kind="stable"), np.cumsum(np.bincount(kinds))[:-1])
    two_parts = True
    for match, rows in zip(filter(None, parsed), groups, strict=True):
        parts = {
            name: letters[starts[rows, None] + np.arange(*match.span(name))]
            for name, found in match.groupdict().items()
            if found
        }
        clock[rows], day[rows] = _clock(parts), _days(parts, dates)
        two_parts &= not parts.keys() & {"seconds", "half"}
    column.require(np.isfinite(clock), _PROBLEM)
    tenths = all(match and len(match["fraction"]) in (1, 3) for match in fractions)
    return Stamps(clock, day, list(dates), two_parts, tenths)


def _clock(parts: dict[str, NDArray[np.uint8]]) -> Floats:
    """NaN for an impossible reading. Each part has one row of characters for each stamp."""

    def value(name: str) -> Floats:
        digits = parts.get(name, np.zeros((1, 0), np.uint8)) - ord("0")
        return np.asarray(digits @ 10.0 ** np.arange(digits.shape[1])[::-1])

    def starts_with(name: str, letter: str) -> bool:
        return name in parts and bool(parts[name][0, 0] == ord(letter))

    hours, minutes, seconds = value("hours"), value("minutes"), value("seconds")
    possible = (minutes < 60) & (seconds <= 60)
    if "half" in parts:
        possible, hours = possible & (hours <= 12), hours % 12 + 12 * starts_with("half", "P")
    if "fraction" in parts:
        minutes = minutes + value("fraction") / 10 ** parts["fraction"].shape[1]
    if "decimals" in parts:  # some loggers put a colon before a count of milliseconds
        seconds = seconds + value("decimals") / 10 ** (3 if starts_with("mark", ":") else parts["decimals"].shape[1])
    zone = (60 * value("zone_hours") + value("zone_minutes")) * (-1 if starts_with("sign", "-") else 1)
    return np.where(possible, 3600 * hours + 60 * (minutes - zone) + seconds, np.nan)


def _days(parts: dict[str, NDArray[np.uint8]], dates: dict[str, int]) -> Ints:
    """The number of each row's date in `dates`, to which new ones are added."""
    pieces = [parts[name] for name in ("date", "later") if name in parts]
    if not pieces:
        return np.array([dates.setdefault("", len(dates))])
    written = np.hstack(pieces)
    is_new = np.r_[True, (written[1:] != written[:-1]).any(axis=1)]
    texts = (" ".join(piece[row].tobytes().decode() for piece in pieces) for row in np.flatnonzero(is_new))
    return np.array([dates.setdefault(text, len(dates)) for text in texts])[np.cumsum(is_new) - 1]
