"""The columns of a table of lives, each of which serves in one role, is irrelevant, or stops the read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from solder_fem.arrays import Ints
from solder_fem.formats.life_data import cycles
from solder_fem.formats.tables.column import Column, Numbers
from solder_fem.formats.tables.layout import words
from solder_fem.formats.tables.table import DataTable, Decimal, read_table, refuse_summaries

MOST = 1_000_000
NAME = r"(?:(?:sample|specimen|part|unit|serial|dut)(?: id| no| number| name)?|id|name|sn|s n|index)"
_RESULT = r"(?i)(?:weibull )?(?:eta|η|beta|β|shape|scale|slope|mttf|n63|(?:characteristic|mean|b\d+) life)[.:]?"
_IRRELEVANT = (
    r"\b(?:notes?|comments?|remarks?|date|operator|board|chamber|channel|slot|site|position|location|ball|mode|rank"
    r"|order|resistance|ohms?|temp|temperature|mm|id)\b"
)


@dataclass(frozen=True)
class Choices:
    """What the user says of a table. The first five name columns, where their headings do not show their roles."""

    column: str | None = None
    status_column: str | None = None
    count: str | None = None
    by: str | None = None
    start: str | None = None
    ignore: Sequence[str] = ()
    failed: str | None = None
    readouts: Literal["new", "cumulative"] | None = None
    samples: int | None = None
    pool: bool = False
    sheet: str | None = None
    decimal: Decimal | None = None


class Columns:
    """`left` has the columns that have no role yet, and `chosen` those that the user gave one."""

    def __init__(self, path: Path, choices: Choices, other_words: str, example: str) -> None:
        wanted = f"{re.escape(words(choices.column)) if choices.column else cycles.WORDS}|{other_words}"
        table = read_table(path, wanted, example, bare=not choices.column, sheet=choices.sheet, decimal=choices.decimal)
        refuse_summaries(table)
        self.table, self.choices, self.left, self.warnings = table, choices, list(table.columns), list[str]()
        roles = {role: getattr(choices, role) for role in ("column", "status_column", "count", "by", "start")}
        self.chosen = {role: self.claim(table.named(heading)) for role, heading in roles.items() if heading}
        for heading in choices.ignore:
            self.claim(table.named(heading))

    @property
    def rest(self) -> DataTable:
        return replace(self.table, columns=tuple(self.left))

    def claim(self, column: Column) -> Column:
        if not any(column is other for other in self.left):
            raise column.error("this column is given two roles. Name another column for one of them.")
        self.left = [other for other in self.left if other is not column]
        return column

    def take(self, pattern: str, role: str = "") -> Column | None:
        """The column that the user chose for this role, or else the one left whose heading fits."""
        if role in self.chosen:
            return self.chosen[role]
        found = self.rest.find(pattern, f"Choose with --{role}." if role else "Leave one out with --ignore.")
        return found and self.claim(found)

    def account(self, lives: Numbers, has_status: bool, has_counts: bool) -> None:
        """Refuse a column that could fill a role that is still open, and name the rest."""
        for column in self.table.columns:  # A name such as "beta" on several rows is a group's.
            data = [not re.fullmatch(_RESULT, cell) or column.cells.count(cell) > 1 for cell in column.cells]
            column.require(np.array(data), "marks the result of a fit, not data. Remove its row.")
        unused = [column for column in self.left if any(column.cells) and (column.heading or not is_serial(column))]
        unused = [c for c in unused if not re.fullmatch(NAME, c.name) or len(set(c.cells)) < len(c.cells)]
        for column in unused:
            if not column.heading and not has_status:
                raise column.error(f'the column that starts with "{column.cells[0]:.40}" has no heading. Add one.')
            known = re.fullmatch(NAME, column.name) or re.search(_IRRELEVANT, column.name)
            if doubt := not known and _doubt(column, lives, has_status, has_counts):
                raise column.error(f"this may {doubt}, or leave it out with --ignore.")
        if names := ", ".join(f'"{column.heading:.40}"' for column in unused):
            self.warnings.append(f"These columns are not used: {names}. See --status, --count, --by and --ignore.")


def _doubt(column: Column, lives: Numbers, has_status: bool, has_counts: bool) -> str:
    values = np.array([float(cell) if re.fullmatch(r"\d{1,12}(?:\.0*)?", cell) else np.nan for cell in column.cells])
    if len(given := values[~np.isnan(values)]) and len(values) == len(lives) > 1:
        earlier = np.isin(given, [0, *lives]).mean() > 0.5 or np.ptp(lives - values) == 0
        if earlier and given.max() > 0.2 * lives.min() and (values < lives).any() and not (values > lives).any():
            return "be the last readout that each part passed. Say so with --start"
    is_share = "fail" in column.name and re.search(r"%|percent|fraction", column.name)
    if is_share and not has_status and re.fullmatch(r"0(?:[.,]0*)? ?%?", column.cells[0]):
        return 'be the share failed at each readout. Give the number of parts under "cumulative failures"'
    small = len(given) == sum(map(bool, column.cells)) and np.median(given) < 0.2 * np.median(lives)
    numbering = is_serial(column) or (re.fullmatch("no|nr|num|number|", column.name) and (np.diff(given) > 0).all())
    if small and not has_counts and len(set(column.cells)) > 1 and not numbering:
        return "count the parts of each row. Say so with --count"
    if not has_status and 1 < len(set(column.cells)) <= min(3, len(column.cells) - 1):
        return "say which parts failed, or name their groups. Say so with --status or --by"
    return ""


def counts(column: Column) -> Ints:
    values = column.numbers(whole=True)
    column.require((values >= 0) & (values <= MOST) & (values == np.round(values)), "is not a count of parts.")
    return values.astype(int)


def is_serial(column: Column) -> bool:
    first = int(column.cells[0] != "0")
    return list(column.cells) == [str(first + row) for row in range(len(column.cells))]
