"""Users' files as text, in whichever encoding their editor or spreadsheet saved them."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from solder_fem.errors import InputError
from solder_fem.limits import LARGEST_TABLE, check_file

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WINDOWS = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gb18030", "cp950", "cp949")
_STRAY = r"[\udc80-\udcff]"  # a byte that is not UTF-8
_UNIT_SIGNS = re.compile(r"°\s?[CF]\b|℃|(?<![^\W\d_])[µμ]m\b")


def read_text(path: Path) -> str:
    """The file's text, with every line ending in a plain newline."""
    return decode(read_bytes(path), path)


def read_bytes(path: Path) -> bytes:
    check_file(path, LARGEST_TABLE)
    try:
        return Path(path).read_bytes()
    except FileNotFoundError:
        raise InputError("there is no such file. Check its name and its folder.", file=path) from None
    except IsADirectoryError:
        raise InputError("this is a folder. Name a file.", file=path) from None
    except (OSError, ValueError) as error:
        raise InputError(f"this file cannot be read: {getattr(error, 'strerror', error)}.", file=path) from None


def decode(content: bytes, path: Path) -> str:
    try:
        text = _decoded(content)
    except UnicodeDecodeError as error:
        raise InputError(f"this is not valid {error.encoding} text. Save it again as UTF-8.", file=path) from None
    if "\0" in text:
        raise InputError("this is not a text file. Save it as text in UTF-8.", file=path)
    # A logger that opens its file again for each reading writes a byte-order mark on each row.
    return text.replace("\ufeff", "").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _decoded(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding)
    # In UTF-16 without a mark, every other byte of digits and Latin letters is zero.
    start = content[:4096]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return content.decode("utf-16-le" if odd > even else "utf-16-be")
    with suppress(UnicodeDecodeError):
        return content.decode("utf-8")
    # A UTF-8 file in which a Windows editor changed a word: its other accents must stay as they are.
    mixed = content.decode("utf-8", errors="surrogateescape")
    if re.search(r"[\x80-\ud7ff]", mixed) and not re.search(rf"{_STRAY}[^\0-\x7f]|[^\0-\x7f]{_STRAY}", mixed):
        return re.sub(_STRAY, lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), mixed)
    return content.decode(_code_page(content), errors="replace")


def _code_page(content: bytes) -> str:
    """Code pages agree on digits and plain letters, so a wrong choice can garble a name but not a number."""
    sample = b"\n".join([line for line in content.splitlines() if not line.isascii()][:200])
    pages = []
    for page in (*_WINDOWS, "cp850", "mac-roman"):
        with suppress(UnicodeDecodeError):
            pages += [page] if _UNIT_SIGNS.search(sample.decode(page)) else []
    pages = pages or list(_WINDOWS)
    # Western text has its accents one or two at a time, too few for a statistical guess, and no ³ or ¹ within a word.
    if len(pages) == 1 or not re.search(rb"[\x80-\xff]{3}|[\xb3\xb9][a-z]", sample):
        return pages[0]
    import chardet

    # Figures and plain words would drown the few letters that tell the pages apart.
    foreign = b" ".join(word for word in re.split(rb"[\s,;]+", sample) if not word.isascii())
    # The models know Cyrillic and Greek by their small letters, which lie 32 above the capitals.
    foreign = re.sub(rb"(?<!\S)[\xc0-\xdf]{5,}(?!\S)", lambda word: bytes(byte + 32 for byte in word[0]), foreign)
    guess = chardet.detect(foreign, include_encodings=pages, no_match_encoding=pages[0], compat_names=False)
    return guess["encoding"] or pages[0]
