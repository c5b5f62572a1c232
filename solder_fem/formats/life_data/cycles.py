"""A column of lives, in cycles or a multiple of them."""

import re

from solder_fem.formats.tables.column import Column, Numbers

WORDS = r"(?:k|kilo|m|mega)?cycles?|life|lives|lifetime|nf|n f|ctf|eta|η|n63|read ?(?:outs?|points?)|inspections?"
_MULTIPLES = {
    1e3: r"kcycles?|kilocycles?|kcyc|kilo|k|x? ?1 ?000s?|x? ?10 ?3|x? ?1e ?0?3|thousands?",
    1e6: r"mcycles?|megacycles?|mcyc|mega|x? ?1 ?000 ?000|x? ?1e ?0?6|millions?",
}
_OTHER_UNITS = (
    r"k?h|k?hrs?|\w*hours?|mins?|minutes?|s|secs?|\w*seconds?|ms|d|days?|weeks?|months?|years?|log\d*|lg|ln|km|miles"
    r"|m|mio|tsd|giga|hundreds?|billions?|(?:g|giga|hecto|deca|half ?)cyc\w*|reversals|2 ?nf|blocks"
)
_FILLERS = r"to|at|of|or|in|on|n|no|number|count|first|test|thermal|temperature|fatigue|measured|characteristic|63 2|63"
QUALIFIER = rf"(?:{_FILLERS}|%|tc|{'|'.join(_MULTIPLES.values())}|{_OTHER_UNITS}|f|fail|failure|suspension)"
HEADING = rf"(?:{QUALIFIER} )*(?:{WORDS})(?: (?:{QUALIFIER}|{WORDS}))*"
# Letters that are no units: "F or S", "cycle(s)", "lot K", "at 398 K".
_NO_UNIT = r"\b(?:f (?:or )?s|s (?:or )?f|(?:lot|leg|group|board|type) \w|\d{3} k)\b|(?<=cycle) s\b"


def unit(column: Column) -> float:
    """The cycles that a 1 in this column stands for."""
    rest, factors = re.sub(_NO_UNIT, " ", column.name), []
    for factor in sorted(_MULTIPLES, reverse=True):
        rest, found = re.subn(rf"\b(?:{_MULTIPLES[factor]})\b", "", rest)
        factors += [factor] * found
    scaled = not factors and re.search(r"10\s*(?:\^|\*\*|[⁰¹²³⁴-⁹])|[×*]\s*\d", column.heading)
    if scaled or len(factors) > 1 or re.search(rf"\b(?:{_OTHER_UNITS}|x? ?10+|1?e ?\d+|1e|x ?\d+)\b", rest):
        raise column.error('lives must be in cycles or kilocycles. Convert them, and head the column "cycles".')
    return factors[0] if factors else 1


def read(column: Column, beside: Column | None = None) -> Numbers:
    """The column in cycles, each greater than zero. It must be in the same unit as the lives that it is `beside`."""
    if beside and unit(beside) != unit(column):
        raise column.error(f'its unit is not that of "{beside.heading:.40}". Write the same one in both headings.')
    values = column.numbers(whole=unit(column) == 1)
    column.require((values > 1e-9) & (values < 1e12), "is not a life. A number of cycles is greater than zero.")
    return values * unit(column)
