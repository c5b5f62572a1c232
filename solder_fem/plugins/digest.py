"""A digest of a plug-in's code, so that a result names what made it and a changed plug-in is never resumed."""

import hashlib
import inspect
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType
from typing import Any

import numpy as np


def file_digest(code: list[Any]) -> str:
    """Of the files that define these functions and classes. A script's file also holds its study, so is left out."""
    digest = hashlib.sha256()
    for module in sorted({str(each.__module__) for each in code} - {"__main__"}):
        with suppress(OSError, KeyError, AttributeError, TypeError):
            digest.update(Path(str(sys.modules[module].__file__)).read_bytes())
    return digest.hexdigest()


def code_digest(code: list[Any], files: str = "") -> str:
    """Of these functions and classes as they are now, with the values and the functions that they name."""
    digest = hashlib.sha256(files.encode())
    seen: set[int] = set()
    for each in code:
        for text in _described(each, each.__module__, seen):
            digest.update(text.encode(errors="replace"))
    return digest.hexdigest()


def _described(value: Any, module: str, seen: set[int]) -> Iterator[str]:
    """A value, and for a function or class of `module` the values that it names."""
    value = inspect.unwrap(value) if callable(value) and not inspect.isclass(value) else value
    if isinstance(value, bool | int | float | str):
        yield repr(value)
    elif isinstance(value, np.ndarray | np.generic):
        yield repr(value.tolist())
    elif isinstance(value, list | tuple | dict) and id(value) not in seen:
        seen.add(id(value))
        for item in [each for pair in value.items() for each in pair] if isinstance(value, dict) else value:
            yield from _described(item, module, seen)
    elif getattr(value, "__module__", None) == module and id(value) not in seen:
        seen.add(id(value))
        named: list[Any] = []
        if inspect.isclass(value):
            members = [each.fget if isinstance(each, property) else each for each in vars(value).values()]
            named = list(filter(inspect.isfunction, members))
        elif inspect.isfunction(value):
            try:
                yield inspect.getsource(value)
            except OSError:
                yield from _bytecode(value.__code__)
            named = [*map(value.__globals__.get, _names(value.__code__)), value.__defaults__, value.__kwdefaults__]
            with suppress(ValueError):  # a cell that is still empty
                named += [cell.cell_contents for cell in value.__closure__ or ()]
        for each in named:
            yield from _described(each, module, seen)


def _bytecode(code: CodeType) -> Iterator[str]:
    yield from (code.co_code.hex(), *code.co_names)
    for each in code.co_consts:
        yield from _bytecode(each) if isinstance(each, CodeType) else [repr(each)]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)
