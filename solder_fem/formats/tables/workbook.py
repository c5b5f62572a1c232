"""The cells of an xlsx workbook as text, so that a sheet is read like any other table."""

import io
import warnings
from typing import Any
from zipfile import ZipFile

from solder_fem.errors import InputError, suggestion
from solder_fem.formats.tables.layout import Rows, trimmed
from solder_fem.formats.tables.numbers import AMBIGUOUS
from solder_fem.limits import LARGEST_TABLE


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(content: bytes, chosen: str | None) -> dict[str, Rows]:
    """The rows that hold something, of the chosen sheet or of every visible one."""
    import openpyxl

    try:
        if sum(part.file_size for part in ZipFile(io.BytesIO(content)).infolist()) > LARGEST_TABLE:
            raise InputError(f"this unpacks to over {LARGEST_TABLE // 10**6:,} MB. Save the sheet as CSV.")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions that do not matter here
            book, sheets = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True), {}
            for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
                sheet.reset_dimensions()  # Some writers state too small a size, which would drop rows.
                rows = (trimmed([_text(cell) for cell in row]) for row in sheet.iter_rows())
                sheets[sheet.title] = [(number, cells) for number, cells in enumerate(rows, 1) if cells]
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its zip and XML parsers raise
        raise InputError("this is not a workbook that can be read. Save it as .xlsx or as CSV.") from None
    if chosen is not None and chosen not in sheets:
        raise InputError(f'there is no sheet "{chosen}". {suggestion(chosen, sheets)}')
    return sheets if chosen is None else {chosen: sheets[chosen]}


def _text(cell: Any) -> str:
    if isinstance(value := cell.value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    percent = "%" in cell.number_format and '"%"' not in cell.number_format and "\\%" not in cell.number_format
    text = f"{100 * value if percent else value:.15g}"
    # A stored 1.234 cannot be a thousand and more, and a fourth decimal says so.
    return text + "0" * bool(AMBIGUOUS.fullmatch(text)) + "%" * percent
