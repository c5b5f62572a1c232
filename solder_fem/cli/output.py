"""Where commands print: results on standard output, everything else on standard error."""

import codecs
import io
import json
import re
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Annotated, Any

import typer
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from solder_fem.errors import printable

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object on standard output.")]
OverwriteFlag = Annotated[bool, typer.Option("--overwrite", help="Replace the file if there is one.")]
_GAP = 2  # spaces before each column of a table
_STAND_INS = {"−": "-", "–": "-", "—": "-", "×": "x", "·": "*", "°": "deg", "µ": "u", "μ": "u", "±": "+/-", "…": "..."}
_STAND_INS |= {"≤": "<=", "≥": ">=", "→": "->", "²": "^2", "³": "^3", "ⁿ": "^n", "√": "sqrt", "’": "'", "‘": "'"}


class _PlainConsole(Console):
    def render_str(self, text: str, **options: Any) -> Text:
        return super().render_str(printable(text), **options)


# Users' names may hold square brackets, and a wrapped path cannot be copied.
stdout = _PlainConsole(markup=False, highlight=False, emoji=False, soft_wrap=True)
stderr = _PlainConsole(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


def replace_unwritable_signs() -> None:
    """A stream in an encoding such as Latin-1 then spells out the signs that it lacks, and does not fail on them."""
    codecs.register_error("solder-fem", _spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="solder-fem")


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    sign = error.object[error.start]
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(sign, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title(), error.start + 1
    # Other letters keep their number, so that two names stay two. TOML reads this form back.
    return _STAND_INS.get(sign, f"\\u{ord(sign):04x}" if sign <= "\uffff" else f"\\U{ord(sign):08x}"), error.start + 1


def _as_written(text: str) -> str:
    return text.encode(stdout.encoding, getattr(stdout.file, "errors", None) or "replace").decode(stdout.encoding)


def print_json(content: dict[str, Any]) -> None:
    print(json.dumps(content, indent=1, allow_nan=False))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    lines = [[_as_written(printable(cell)) for cell in line] for line in (headings, *rows)]
    widths = _widths(list(zip(*lines, strict=True)), stdout.width - _GAP * len(headings))
    table = Table(box=None, padding=(0, 0, 0, _GAP), width=sum(widths) + _GAP * len(widths))
    for heading, width in zip(lines[0], widths, strict=True):
        table.add_column(heading, overflow="fold", width=width)
    for line in lines[1:]:
        table.add_row(*line)
    stdout.print(table)


def _widths(columns: Sequence[Sequence[str]], room: int) -> list[int]:
    """Cells wrap only between words, even if the table is then too wide: half of a number reads as another number."""
    widths = [max(cell_len(line) for cell in cells for line in cell.split("\n")) or 1 for cells in columns]
    least = [max(map(cell_len, " ".join(cells).split()), default=1) for cells in columns]
    for _ in range(min(sum(widths) - room, sum(widths) - sum(least))):
        widths[max((k for k in range(len(widths)) if widths[k] > least[k]), key=widths.__getitem__)] -= 1
    return widths


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        stderr.print(f"warning: {warning}", style="yellow")
