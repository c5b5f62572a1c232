"""Files of a board's design that hold names such as C3 and R1, but are no map of a package's balls."""

import re
from collections import defaultdict

from solder_fem.errors import InputError
from solder_fem.formats.tables.layout import Rows, words
from solder_fem.formats.tables.ragged import Readings

_FIX = "Give the package's KiCad footprint, its vendor's pin list, or a table of its balls' x and y."
# How a line of each starts.
_FORMATS = {
    "a design's constraints, which name only the pins that it uses": (
        r"set_location_assignment|set_property\b.*\b(?:PACKAGE_PIN|LOC)\b|NET\b.*\bLOC *=|LOCATE +COMP\b|set_io\s"
        r"|IO_LOC\s|ldc_set_location|To,Direction,Location"
    ),
    "a netlist, which names only the pins that are connected": (
        r"\(export\b|\(edif\b|\$NETS\b|\$PACKAGES\b|FILE_TYPE *=|NODE_NAME\s|\*PADS|\*SIGNAL\*|\.subckt\s|P  +JOB\s"
        r"|P  +UNITS\s|\[\n\w+\n(?:.*\n){1,6}\]$|\( *\{ *(?:EESchema|OrCAD)|\.ADD_(?:COM|TER)\s"
    ),
    "a schematic or a library of symbols": r"EESchema",
    "a Gerber or drill file": r"%FS[LT][AI]X|M48\n(?:;|INCH|METRIC|FMAT)",
    "XML or HTML": r"<\?xml|<!DOCTYPE|<html",
}
_NAME = re.compile(r"([A-Z]{1,3})\d{1,4}")
_PARTS = {*"CDFJLPQRUXY", "FB", "IC", "JP", "SW", "TP", "CN", "RN", "LED", "FID", "MH"}
_REFERENCE = re.compile(r"(?:ref(?:erence)? ?)?(?:des|designators?)|ref|references?|part|component")


def refuse(text: str, readings: Readings) -> None:
    for name, start in _FORMATS.items():
        if re.search(rf'(?im)^[ \t"]*(?:{start})', text):
            raise InputError(f"this is {name}. {_FIX}")
    if any(map(_lists_parts, readings.values())) and (text or len(readings) == 1):
        raise InputError(f"this is a placement file, netlist or parts list: its names are a board's parts. {_FIX}")


def _lists_parts(rows: Rows) -> bool:
    """Whether a column holds designators: an array that has rows R or U has rows A and B too."""
    columns, headed = defaultdict[int, set[str]](set), set[int]()
    for _, cells in rows:
        for index, cell in enumerate(cells):
            if _NAME.fullmatch(cell):
                columns[index].add(cell)
            elif not columns[index] and _REFERENCE.fullmatch(words(cell)):
                headed.add(index)
    letters = {index: [name.rstrip("0123456789") for name in names] for index, names in columns.items()}
    has_balls = any({"A", "B"} & set(found) for found in letters.values())
    for index, found in letters.items():
        if len(found) > 1 and sum(each in _PARTS for each in found) >= 0.8 * len(found):
            if index in headed and not {"A", "B"} <= set(found):
                return True
            if not has_balls and len({"C", "R", "U"} & set(found)) > 1 and len(found) > 2:
                return True
    return False
