"""The table of constants that a plug-in's function asks for by its arguments."""

import inspect
import math
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, get_args, get_origin, get_type_hints

from pydantic import create_model

from solder_fem.errors import InputError
from solder_fem.schema import InputModel, read_with

type Fields = dict[str, tuple[Any, Any]]  # the type and the default of each constant


def _plain_number(given: Any) -> float:
    if isinstance(given, bool) or not isinstance(given, int | float) or not math.isfinite(given):
        raise InputError(
            f"{given!r:.60} does not fit: this constant is a plain number in mm, MPa, s and K. Write it without quotes"
            " or a unit, or annotate it in the plug-in with a unit type, such as solder_fem.Stress."
        )
    return float(given)


PlainNumber = Annotated[float, *read_with(_plain_number)]


def arguments(function: Callable[..., Any], owner: str) -> Fields:
    """All of a function's, in order. `owner` names the plug-in in messages."""
    function = inspect.unwrap(function)  # as it was before numba.njit or functools.cache
    if not inspect.isfunction(function):
        raise InputError(f"{owner} must be a function.")
    try:
        hints = get_type_hints(function, include_extras=True)
    except NameError as error:
        raise InputError(f"{owner} has an annotation that cannot be read ({error}). Import it.") from None
    found: Fields = {}
    for name, given in inspect.signature(function).parameters.items():
        if given.kind in (given.VAR_POSITIONAL, given.VAR_KEYWORD, given.POSITIONAL_ONLY):
            raise InputError(f'{owner} must give each argument a plain name. Change "{given}".')
        hint = hints[name] if get_origin(hints.get(name)) is Annotated else PlainNumber
        if type(None) in get_args(hints.get(name)) or given.default is None:
            raise InputError(f'{owner} needs a number for each constant. Give "{name}" a default other than None.')
        found[name] = hint, ... if given.default is given.empty else given.default
    return found


def constants_table[T: InputModel](base: type[T], tag: str, name: str, fields: Fields, owner: str) -> type[T]:
    """A table of these constants, whose `tag` key is the plug-in's name."""
    for key in fields:
        if key in (tag, *getattr(base, "__class_vars__", ())) or hasattr(base, key) or key.startswith(("_", "model_")):
            raise InputError(f'{owner} cannot have a constant called "{key}". Rename it.')
    keys: Mapping[str, Any] = {tag: (Literal[name], name), **fields}
    table: type[T] = create_model(name, __base__=base, **keys)  # type: ignore[type-var]
    return table


def values_of(table: InputModel, names: tuple[str, ...]) -> dict[str, float]:
    return {name: float(getattr(table, name)) for name in names}
