"""The registers of creep laws, life equations and kinds of package."""

import inspect
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from solder_fem.errors import InputError
from solder_fem.plugins.digest import code_digest, file_digest

ENTRY_POINTS = "solder_fem.plugins"
ADVICE = " If a plug-in defines it, load that with --plugin FILE, or install its package."


@dataclass(frozen=True, eq=False)
class Plugin:
    """One thing that was registered from outside solder-fem. Calling `again` registers it in another process."""

    kind: str
    name: str
    module: str
    source: str  # the name of its file, or its installed package and version
    code: list[Any]
    files: str  # their digest when they were loaded
    again: Callable[[], object]
    is_installed: bool
    digest_at_home: str = ""  # in the process that sent it here

    @property
    def digest(self) -> str:
        return self.digest_at_home or code_digest(self.code, self.files)


PLUGINS: dict[tuple[str, str], Plugin] = {}  # by kind and name
_installing: list[str] = []  # the installed package that is being loaded


class Registry[T](Mapping[str, T]):
    """The things of one kind, by name. Installed plug-ins are loaded when a name is first missed."""

    def __init__(self, kind: str) -> None:
        self.kind, self._entries = kind, dict[str, T]()

    def __getitem__(self, name: str) -> T:
        if name not in self._entries and (failures := load_installed()) and name not in self._entries:
            raise InputError(f'the {self.kind} "{name}" is not known, and {failures[0]} Mend or uninstall it.')
        return self._entries[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def check_name(self, name: object) -> None:
        if not isinstance(name, str) or not re.fullmatch(r"\w[\w.+ -]{0,59}", name):
            raise InputError(f'a {self.kind} needs a short name, such as "my-own". Give it as the first argument.')

    def add(self, name: str, entry: T, code: list[Any], again: Callable[[], object]) -> None:
        """`code` are the functions and classes that define the entry."""
        module = str(code[0].__module__)
        if module.startswith("solder_fem."):
            self._entries[name] = entry
            return
        file = getattr(sys.modules.get(module), "__file__", None)
        source = _installing[-1] if _installing else Path(file).name if file else "an interactive session"
        new = Plugin(self.kind, name, module, source, code, file_digest(code), again, bool(_installing))
        old = PLUGINS.get((self.kind, name))
        if name in self._entries and old is None:
            raise InputError(f'"{name}" is a built-in {self.kind}, which cannot be replaced. Choose another name.')
        if old and old.module != module:
            if old.is_installed == new.is_installed:
                raise InputError(f'{old.source} and {source} both define the {self.kind} "{name}". Rename one.')
            if new.is_installed:  # what the user has loaded comes first
                return
        self._entries[name], PLUGINS[self.kind, name] = entry, new

    def plugin(self, name: str) -> Plugin | None:
        """None for a built-in entry."""
        return PLUGINS.get((self.kind, name))


@cache
def load_installed() -> list[str]:
    """Returns what went wrong: a broken package must not stop the studies that do not need it."""
    from importlib.metadata import entry_points

    failures = []
    for point in () if _installing else entry_points(group=ENTRY_POINTS):
        _installing.append(f"{point.dist.name} {point.dist.version}" if point.dist else point.name)
        try:
            if inspect.isfunction(loaded := point.load()) and not inspect.signature(loaded).parameters:
                loaded()
        except Exception as error:
            failures.append(f"the installed plug-in {_installing[-1]} cannot be loaded ({error}).")
        finally:
            _installing.pop()
    return failures
