"""numba's cache files, read with suspicion.

numba fails on a file that is cut short. It also writes its index before the code, so after a kill or a race between two
ranks the index may point at the code of an older source or of another signature. It has no public way to check either,
so all that is known of its insides is here, and is tried before it is relied on.
"""

import inspect
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import numba

_EXPECTED = {"save": ["key", "data"], "load": ["key"], "flush": []}  # the methods of numba's cache file


class CheckedCacheFile:
    """Code is stored with its checksum and with what it was compiled from. If either is off, it is compiled again."""

    def __init__(self, file: Any, source: Path, dumps: Callable[[Any], bytes]) -> None:
        self._file, self._dumps = file, dumps
        self._origin = numba.__version__, zlib.crc32(source.read_bytes())

    def save(self, key: Any, data: Any) -> None:
        code = self._dumps((self._origin, key, data))
        with suppress(OSError):  # a full cache only costs time
            try:
                self._file.save(key, (zlib.crc32(code), code))
            except Exception:  # a damaged index can raise anything
                self._file.flush()
                self._file.save(key, (zlib.crc32(code), code))

    def load(self, key: Any) -> Any:
        with suppress(Exception):
            checksum, code = self._file.load(key)
            if checksum == zlib.crc32(code):
                *origin, data = pickle.loads(code)
                return data if origin == [self._origin, key] else None
        return None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file, name)


def check_cache_of(dispatcher: Any) -> bool:
    """Put the checks between a compiled function and its files. False if this numba's insides do not allow it."""
    with suppress(AttributeError, ImportError, TypeError):
        file, dumps = dispatcher._cache._cache_file, import_module("numba.core.serialize").dumps
        if all(list(inspect.signature(getattr(file, name)).parameters) == wanted for name, wanted in _EXPECTED.items()):
            dispatcher._cache._cache_file = CheckedCacheFile(file, Path(inspect.getfile(dispatcher.py_func)), dumps)
            return True
    return False
