"""One column of a user's table, read as numbers in the unit that its heading gives."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from solder_fem import units
from solder_fem.errors import InputError
from solder_fem.formats.tables.layout import words
from solder_fem.formats.tables.numbers import AMBIGUOUS, decimal_marks, number, respell

Numbers = NDArray[np.float64]

_BRACKETS = re.compile(r"[(\[{（]([^)\]}）]*)[)\]}）]")
_MULTIPLIER = re.compile(r"\b(?:x ?)?(?:10+|1e\d*)\b|\b(?:thousands?|millions?|kilo|milli|micro)\b")
_SUFFIX = re.compile(r"(.*[\d.,])\s*([^\d\s.,][^\d.,]*)")
# Headings come in any letter case, and nobody means millipascals or megaseconds.
_BY_FOLDED = {unit.casefold(): unit for unit in ("MPa", "GPa", "kPa", "Pa", "K", "C", "F", "degC", "degF", "°C", "°F")}
_FRACTIONS = {"%": 1e-2, "percent": 1e-2, "pct": 1e-2, "ppm": 1e-6, "microstrain": 1e-6, "με": 1e-6, "μm m": 1e-6,
              "um m": 1e-6, "mm m": 1e-3, "mm mm": 1.0, "m m": 1.0, "in in": 1.0, "1": 1.0, "": 1.0}  # fmt: skip


@dataclass(frozen=True)
class Notation:
    """What the whole table says of its decimal mark: `stated` by the user, or `shown` by its other numbers."""

    delimiter: str
    stated: str | None
    shown: frozenset[str]


@dataclass(frozen=True)
class Column:
    """A heading and its cells as text, with the line of the file that each is on. `place` counts columns from 1."""

    heading: str
    cells: Sequence[str]
    lines: Sequence[int]
    file: Path
    notation: Notation
    place: int = 0

    @property
    def name(self) -> str:
        return words(self.heading)

    def error(self, problem: str, row: int | None = None) -> InputError:
        where = ("" if row is None else f"line {self.lines[row]}", self.heading and f'column "{self.heading:.60}"')
        return InputError(problem, ", ".join(filter(None, where)), self.file)

    def require(self, holds: NDArray[np.bool_], problem: str) -> None:
        """Refuse the first cell for which `holds` is false."""
        if not holds.all():
            row = int(np.argmin(holds))
            raise self.error(f'"{" ".join(self.cells[row].split()):.40}" {problem}', row)

    def numbers(self, *, whole: bool = False, small: bool = False, gaps: bool = False) -> Numbers:
        """The cells as numbers. `gaps` gives NaN for any that is no number.

        `whole` says that they count things, and `small` that they are under a thousand: either may settle 1,234.
        """
        values, text = None, "\n".join(self.cells)
        decimal = "." if text.isascii() and "," not in text and "." not in text else self._decimal_mark(whole, small)
        if text.isascii() and "_" not in text and ("," if decimal == "." else ".") not in text:
            plain = text.replace(",", ".").split("\n") if "," in text else self.cells
            with suppress(ValueError):
                values = np.fromiter(map(float, plain), float)
        if values is None or len(values) != len(self.cells):
            read = {cell: number(cell, decimal) for cell in set(self.cells)}
            values = np.fromiter(map(read.__getitem__, self.cells), float)
        finite = np.isfinite(values)
        if not gaps and not finite.all():
            if not self.cells[row := int(np.argmin(finite))]:
                raise self.error("this cell is empty. Fill it in, or remove the row.", row)
            self.require(finite, f'is not a finite number with "{decimal}" as its decimal mark. Correct or remove it.')
        return np.where(finite, values, np.nan)

    def quantities(self, kind: units.Kind, *, unit: str | None = None, fix: str = "") -> Numbers:
        """The numbers in the inside unit of their kind. `unit` serves where the file gives none, as `fix` says."""
        bare, suffix = self._without_suffix()
        if _MULTIPLIER.search(self.name):
            raise self.error("the heading holds a multiplier. Give the values in a plain unit.")
        outside = re.split(r"[\s_,]+", _BRACKETS.sub(" ", self.heading).strip())
        written = [*_BRACKETS.findall(self.heading), *outside[1:][-1:], outside[-1].partition("/")[2]]
        found = {_conversion(text, kind) for text in written} - {None}
        for given in filter(None, (suffix, unit)):
            if (conversion := _conversion(given, kind)) is None:
                raise self.error(f'"{given}" is not a unit of {kind.name}. Use one such as {kind.usual}.')
            found.add(conversion)
        if len(found) != 1:
            cause = "two different units are given" if found else f"no unit of {kind.name} is given"
            raise self.error(f'{cause}. Give one, in a heading such as "{outside[0]} ({kind.usual})"{fix}.')
        factor, offset = found.pop() or (1.0, 0.0)
        with np.errstate(over="ignore"):
            values = bare.numbers(small=kind is units.TEMPERATURE) * factor + offset
        self.require(~np.isinf(values), "is too large.")
        return values

    def fractions(self, name: str) -> Numbers:
        """Pure numbers such as strains, whose heading is the pattern `name` and then perhaps "%" or the like."""
        bare, suffix = self._without_suffix()
        match = re.fullmatch(rf"(?:{name}) ?(?:in (?=%|p))?(?P<unit>.*)", self.name)
        written = {match["unit"] if match else self.name, words(suffix)}
        factors = {_FRACTIONS.get(text) for text in written - {""}} or {1.0}
        if len(factors) != 1 or (factor := factors.pop()) is None or "‰" in self.heading + suffix:
            raise self.error('its unit is not understood. Give plain fractions, or end the heading with "%".')
        return bare.numbers() * factor

    def _without_suffix(self) -> tuple["Column", str]:
        """The column without the unit that every cell ends in, and that unit."""
        first = _SUFFIX.fullmatch(self.cells[0][:100]) if self.cells else None
        if not first or not all(cell.endswith(first[2]) for cell in self.cells):
            return self, ""
        return replace(self, cells=[cell.removesuffix(first[2]).rstrip() for cell in self.cells]), first[2]

    def _decimal_mark(self, whole: bool, small: bool) -> str:
        if self.notation.stated:
            return self.notation.stated
        if marks := next(filter(None, (decimal_marks([cell]) for cell in dict.fromkeys(self.cells))), None):
            return marks.pop()
        row = next((row for row, cell in enumerate(self.cells) if AMBIGUOUS.fullmatch(respell(cell))), None)
        if row is None:
            return "."
        mark = "," if "," in self.cells[row] else "."
        delimiter, shown = self.notation.delimiter, self.notation.shown
        # A lone 9,999 among whole temperatures is a logger's code.
        if (shown == {mark} and not whole) or (small and 2 * sum(mark in c for c in self.cells) > len(self.cells)):
            return mark
        if shown == {","} and mark == ".":
            return ","
        # Files with semicolons come from lands of the decimal comma, where a point marks thousands.
        is_usual = not whole if mark == "." else whole and delimiter == ","
        if "," not in shown and delimiter != ";" and (shown or is_usual):
            return "."
        fix = "Say which with --decimal point or --decimal comma, or write the number so that it reads one way only."
        raise self.error(f'"{self.cells[row]}" may have a decimal mark or a thousands separator. {fix}', row)


def _conversion(unit: str, kind: units.Kind) -> tuple[float, float] | None:
    if not (folded := (unit := unit.strip()).casefold().replace("º", "°")):
        return None
    return units.conversion(_BY_FOLDED.get(folded, folded), kind) or units.conversion(unit, kind)
