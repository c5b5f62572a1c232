"""The cells of an xlsx workbook as text, so that a sheet is read like any other table."""

import io
import warnings
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from solder_fem.errors import InputError, suggestion
from solder_fem.formats.tables.layout import Rows, trimmed
from solder_fem.formats.tables.numbers import AMBIGUOUS
from solder_fem.limits import LARGEST_TABLE


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(content: bytes, path: Path, sheet: str | None) -> dict[str, Rows]:
    """The rows that hold something, of the chosen sheet or of every visible one."""
    sheets = _visible_sheets(content, path)
    if sheet is not None and sheet not in sheets:
        raise InputError(f'there is no sheet "{sheet}". {suggestion(sheet, sheets)}')
    return {
        name: [(number, cells) for number, row in enumerate(rows, 1) if (cells := trimmed(row))]
        for name, rows in sheets.items()
        if sheet in (None, name)
    }


def _visible_sheets(content: bytes, path: Path) -> dict[str, list[list[str]]]:
    import openpyxl

    try:
        if sum(part.file_size for part in ZipFile(io.BytesIO(content)).infolist()) > LARGEST_TABLE:
            raise InputError(f"this unpacks to over {LARGEST_TABLE // 10**6:,} MB. Save the sheet as CSV.", file=path)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions that do not matter here
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {}
            for sheet in book.worksheets:
                if sheet.sheet_state == "visible":
                    sheet.reset_dimensions()  # Some writers state too small a size, which would drop rows.
                    sheets[sheet.title] = [[_text(cell) for cell in row] for row in sheet.iter_rows()]
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its zip and XML parsers raise
        raise InputError("this is not a workbook that can be read. Save it as .xlsx or as CSV.", file=path) from None
    return sheets


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    percent = "%" in cell.number_format and '"%"' not in cell.number_format and "\\%" not in cell.number_format
    text = f"{100 * value if percent else value:.15g}"
    # A stored 1.234 cannot be a thousand and more, and a fourth decimal says so.
    return text + "0" * bool(AMBIGUOUS.fullmatch(text)) + "%" * percent
