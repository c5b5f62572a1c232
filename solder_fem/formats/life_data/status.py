"""Which parts of a test failed, and which were taken off test whole."""

import re

import numpy as np
from numpy.typing import NDArray

from solder_fem.formats.life_data.columns import Columns
from solder_fem.formats.tables.column import Column
from solder_fem.formats.tables.layout import words

FAILED = r"f|fail(?:s|ed|ures?)?|open|cracked|broken|exact|uncensored"
SUSPENDED = (
    r"s|c|p|susp|suspend(?:ed)?|suspensions?|(?:right )?censored|surviv(?:ed|ors?|al)|pass(?:ed)?|ok|run ?outs?|removed"
    r"|unfailed|intact|no fail(?:ure)?|not failed|did not fail"
)
LABEL = r"(?:(?:test|failure|fail|final|end) )?(?:status|state|result|outcome|event|flag|censor\w* \w+|f (?:or )?s)\b.*"
HEADING = (
    rf"(?:is )?(?:{LABEL}|censor\w*|fail(?:ed|ures?)?|suspend(?:ed)?|suspensions?|right censored|survived|pass(?:ed)?"
    r"|run ?out|pass (?:or )?fail|fail (?:or )?pass|p f)"
)

_YES_NO = {"1": True, "yes": True, "y": True, "true": True, "0": False, "no": False, "n": False, "false": False}
# Only these headings say which way a yes points. Under "censor", some tools write 1 for a failure.
_YES_MEANS_FAILED = {"failed": True, "is failed": True, "censored": False, "is censored": False, "suspended": False}


def status_column(columns: Columns) -> Column | None:
    """The column that is chosen or headed as a status, or else that holds one."""
    found = columns.rest.matching(HEADING) or [column for column in columns.left if _holds_status(column)]
    if "status_column" in columns.chosen or not found:
        return columns.chosen.get("status_column")
    if len(found) > 1:
        raise found[0].error(f'this or "{found[1].heading}" may say which parts failed. Choose with --status.')
    if any(column.heading for column in columns.table.columns) and not re.fullmatch(HEADING, found[0].name):
        columns.warnings.append(f'The column "{found[0].heading:.40}" is taken to say which parts failed.')
    return columns.claim(found[0])


def failed_rows(column: Column, failed: str | None) -> NDArray[np.bool_]:
    """Whether each row is a failure. `failed` is the value that means so, where the user has said."""
    values = [plain(cell) for cell in column.cells]
    meanings = {value: _meaning(value) for value in values}
    problem = "is not a status. Write failed or suspended, or give the value that means failed with --failed."
    if failed is not None:
        if (failed := plain(failed)) not in values:
            raise column.error(f'no row has the value "{failed}" that --failed gives.')
        # One other value can only mean the opposite. A third may be a slip of the pen or another kind of failure.
        others = [v for v in meanings if meanings[v] is None and v != failed and not re.match("left|interv|[il]$", v)]
        meanings = {v: False if meanings[v] is False or v in others[:1] else None for v in meanings} | {failed: True}
        problem = f'is a further status beside "{failed}". Use one value for failed and one for suspended.'
    elif set(values) <= set(_YES_NO):
        if column.name not in _YES_MEANS_FAILED:
            advice = "Give the value that means failed, as --failed 1 or --failed 0, or write the words."
            raise column.error(f'"{column.cells[0]}" may mean failed or suspended: tools differ. {advice}')
        meanings = {value: _YES_NO[value] == _YES_MEANS_FAILED[column.name] for value in meanings}
    column.require(np.array([meanings[value] is not None for value in values]), problem)
    return np.array([meanings[value] for value in values])


def plain(cell: str) -> str:
    cell = re.sub(r"^\+?0*(\d+?)(?:[.,]0*)?(?:[eE][-+]?0+)?$|^(-\d+)[.,]0*$", r"\1\2", cell.strip())
    return cell if re.fullmatch(r"[-+]?[\d.,]*", cell) else words(cell.casefold()) or cell


def _meaning(value: str) -> bool | None:
    return True if re.fullmatch(FAILED, value) else False if re.fullmatch(SUSPENDED, value) else None


def _holds_status(column: Column) -> bool:
    values = {plain(cell) for cell in column.cells}
    if values <= set(_YES_NO):
        return len(values) > 1
    # Single letters alone may be names of boards or lots.
    spelled = any(len(value) > 1 and _meaning(value) is not None for value in values)
    hinted = any(re.search(r"suspen|censor|surviv|not? fail|run ?out", value) for value in values)
    return spelled or hinted or values == {"f", "p"} or (values <= {"f", "s", "c", ""} and len(values) > 1)
