"""A column of lives, in cycles or kilocycles."""

import re

from solder_fem.formats.tables.column import Column, Numbers

WORDS = r"(?:k|kilo)?cycles?|life|lives|lifetime|nf|n f|ctf|eta|η|n63"
_THOUSANDS = r"kcycles?|kilocycles?|kcyc|kilo|k|x? ?1 ?000s?|x? ?10 ?3|x? ?1e ?0?3|thousands?"
_OTHER_UNITS = (
    r"h|hrs?|hours?|min|minutes?|s|sec|seconds?|ms|d|days?|weeks?|years?|log|log10|ln|mega|millions?|hundreds?|m"
)
_FILLERS = (
    r"to|at|of|or|in|on|n|no|number|count|first|test|thermal|temperature|fatigue|measured|characteristic|63 2|63|%|tc"
)
_QUALIFIER = rf"(?:{_FILLERS}|{_THOUSANDS}|{_OTHER_UNITS}|fail|failure|suspension)"
HEADING = rf"(?:{_QUALIFIER} )*(?:{WORDS})(?: (?:{_QUALIFIER}|{WORDS}))*"


def read(column: Column) -> Numbers:
    """The column in cycles, each greater than zero."""
    rest, thousands = re.subn(rf"\b(?:{_THOUSANDS})\b", "", column.name)
    if thousands > 1 or re.search(rf"\b(?:{_OTHER_UNITS}|x? ?10+|1e\d*)\b", rest):
        raise column.error('lives must be in cycles or kilocycles. Convert them, and head the column "cycles".')
    values = column.numbers(whole=not thousands)
    column.require((values > 1e-9) & (values < 1e12), "is not a life. A number of cycles is greater than zero.")
    return values * (1000 if thousands else 1)
