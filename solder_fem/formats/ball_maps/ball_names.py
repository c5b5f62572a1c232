"""Data sheets' names for balls: row letters, then a column number."""

import re
from collections.abc import Sequence

import numpy as np

from solder_fem.arrays import Ints
from solder_fem.errors import InputError
from solder_fem.formats.tables.layout import words

ROW_LETTERS = "ABCDEFGHJKLMNPRTUVWY"  # data sheets skip I, O, Q, S, X and Z
# Rows end at JY, the 200th, which keeps port names such as PA1 out.
_NAME = re.compile(rf"([A-HJ]?)([{ROW_LETTERS}])0{{0,2}}([1-9][0-9]?|1[0-9][0-9]|200)")
_DEPOPULATED = re.compile(
    r"\W*(?:no[ _-]?(?:ball|bump|pin)|nb|de-?pop(?:ulated)?(?: ball)?|(?:not |un)populated)\W*", re.IGNORECASE
)
# The headings that ask whether a place has a ball, and the answers which say that it has none.
_ANSWERS = {
    r"(?:(?:ball|bump) )?(?:populated|present|fitted)": ("no", "n", "false", "0"),
    r"depop(?:ulated)?|de populated|(?:not |un)populated|no (?:ball|bump)": ("yes", "y", "true", "1", "x"),
}


def row_and_column(name: str) -> tuple[int, int] | None:
    """Both counted from zero: A1 is (0, 0) and AA3 is (20, 2)."""
    if not (match := _NAME.fullmatch(name.upper())):
        return None
    block = ROW_LETTERS.index(match[1]) + 1 if match[1] else 0
    return block * len(ROW_LETTERS) + ROW_LETTERS.index(match[2]), int(match[3]) - 1


def on_grid(names: Sequence[str], where: str) -> list[str]:
    """The names in their usual spelling, if each has a place."""
    for name in (name for name in names if not row_and_column(name)):
        problem = "is off the grid, whose rows skip I, O, Q, S, X and Z. Correct it, or give a table of x and y."
        raise InputError(f'"{name:.20}" {problem}', where)
    return [*map(tidy, names)]


def grid_of(names: Sequence[str]) -> Ints | None:
    places = [row_and_column(name) for name in names]
    return None if None in places else np.array(places)


def tidy(name: str) -> str:
    """A data-sheet name in its usual spelling, so that a01 is A1. Any other name is kept."""
    return re.sub(r"(?<=[A-Z])0+", "", name.upper()) if row_and_column(name) else name


def is_depopulated(cell: str, heading: str) -> bool:
    """Vendors may list every place of the grid, and mark the empty ones by their signal or in a column of its own."""
    return bool(_DEPOPULATED.fullmatch(cell)) or any(
        cell.casefold() in answers and re.fullmatch(question, words(heading)) for question, answers in _ANSWERS.items()
    )


def depopulated(names: Sequence[str]) -> str:
    return f"These places are marked as having no ball, and are left out: {some(names)}."


def some(names: Sequence[object]) -> str:
    """The first few of many, for a message."""
    more = f" and {len(names) - 5} more" if len(names) > 5 else ""
    return ", ".join(f"{name!s:.20}" for name in names[:5]) + more
