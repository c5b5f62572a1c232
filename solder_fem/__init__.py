"""Thermal-fatigue life of solder joints, by finite elements.

The names here are the public interface. Each is loaded when it is first used, so that the command starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"

if TYPE_CHECKING:
    from solder_fem.api import *  # noqa: F403


def __getattr__(name: str) -> Any:
    if name.startswith("__") and name != "__all__":
        raise AttributeError(name)
    if name in ("api", "life", "units"):  # `from solder_fem import units` asks here first
        return import_module(f"solder_fem.{name}")
    try:
        return getattr(import_module("solder_fem.api"), name)
    except AttributeError:
        raise AttributeError(f"module 'solder_fem' has no attribute '{name}'") from None


def __dir__() -> list[str]:
    return list(import_module("solder_fem.api").__all__)
