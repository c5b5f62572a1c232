"""numba's cache files, read with suspicion.

numba fails on a file that is cut short. It also writes its index before the code, so after a kill or a race between two
ranks the index may point at the code of an older source or of another signature.
"""

import zlib
from contextlib import suppress
from typing import Any

from numba.core import serialize
from numba.core.caching import IndexDataCacheFile


class CheckedCacheFile(IndexDataCacheFile):
    """Code is stored with its checksum and with what it was compiled from. If either is off, it is compiled again."""

    def save(self, key: Any, data: Any) -> None:
        code = serialize.dumps((self._version, self._source_stamp, key, data))
        with suppress(OSError):  # a full cache only costs time
            super().save(key, (zlib.crc32(code), code))

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # a damaged file can raise anything
            checksum, code = super().load(key)
            if checksum == zlib.crc32(code):
                *origin, data = serialize.cloudpickle.loads(code)
                return data if origin == [self._version, self._source_stamp, key] else None
        return None

    def _load_index(self) -> Any:
        with suppress(Exception):
            return super()._load_index()
        return {}


def check_cache_of(dispatcher: Any) -> None:
    with suppress(AttributeError):  # with NUMBA_DISABLE_JIT there is no cache
        dispatcher._cache._cache_file.__class__ = CheckedCacheFile
