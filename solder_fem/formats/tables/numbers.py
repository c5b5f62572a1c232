"""Numbers as people write them: decimal points or commas, and thousands marked or not."""

import math
import re
from collections.abc import Iterable

# Either a little over one, or over a thousand.
AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)

_SPELLINGS = str.maketrans({"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_SPELLINGS |= {ord(wide): plain for wide, plain in zip("０１２３４５６７８９．，＋－", "0123456789.,+-", strict=True)}


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)"
    return re.compile(rf"(?:[-+] *)?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def respell(cell: str) -> str:
    return cell if cell.isascii() else cell.translate(_SPELLINGS)


def is_number(cell: str) -> bool:
    cell = respell(cell)
    return any(pattern.fullmatch(cell) for pattern in _NUMBER.values())


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove: those of the cells that read only one way."""
    marked = (respell(cell) for cell in cells if "," in cell or "." in cell)
    fitting = ([mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)] for cell in marked)
    return {marks[0] for marks in fitting if len(marks) == 1}


def number(cell: str, decimal: str) -> float:
    """The cell's value with this decimal mark, or NaN if it is not a number."""
    cell = respell(cell)
    if not _NUMBER[decimal].fullmatch(cell):
        return math.nan
    group = "," if decimal == "." else "."
    return float(cell.replace(group, "").replace(" ", "").replace("'", "").replace(",", "."))
