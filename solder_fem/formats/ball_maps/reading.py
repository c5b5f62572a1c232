"""A ball map from a KiCad footprint, a vendor's pin list, or a table of x and y."""

import re
from pathlib import Path
from typing import Literal

from solder_fem.errors import InputError
from solder_fem.formats.ball_maps import ball_table, kicad, pin_list
from solder_fem.formats.ball_maps.ball_file import BallFile, checked
from solder_fem.formats.tables import ragged, workbook
from solder_fem.formats.tables.table import options_as_keys
from solder_fem.formats.text import decode, read_bytes

_CONSTRAINT = re.compile(
    r"^[ \t]*(?:set_location_assignment|set_property\b.*PACKAGE_PIN|NET\b.*\bLOC ?=)", re.MULTILINE
)


def read_ball_file(
    path: Path,
    *,
    length_unit: str | None = None,
    column: str | None = None,
    sheet: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
) -> BallFile:
    """`column` is the heading of the balls' names. `length_unit` serves where a table's headings give none."""

    path = Path(path)
    if not (content := read_bytes(path)).strip():
        raise InputError("this file is empty.", file=path)
    try:
        with options_as_keys():
            text = None if workbook.is_workbook(content) else decode(content, path)
            if text is not None and (path.suffix.casefold() == ".kicad_mod" or kicad.is_kicad(text)):
                if length_unit not in (None, "mm"):
                    raise InputError("a KiCad footprint is always in mm. Remove `length_unit`.")
                return checked(kicad.read_footprint(text))
            if text is not None and _CONSTRAINT.search(text):
                raise InputError("a design's constraints name only the pins that it uses. Give the vendor's pin list.")
            readings = workbook.read_sheets(content, path, sheet) if text is None else ragged.text_rows(text)
            if ball_table.has_positions(readings, names_chosen=bool(column) and not length_unit):
                return checked(ball_table.read_positions(path, length_unit, column, sheet, decimal))
            if length_unit:
                raise InputError('`length_unit` is given, but no positions were found. Head their columns "x" and "y".')
            return checked(pin_list.read_pins(readings, column, sheets=text is None))
    except InputError as error:
        raise InputError(error.problem, error.key, path) from None
