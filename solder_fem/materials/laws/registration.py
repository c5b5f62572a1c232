"""The door by which every creep law is registered."""

from collections.abc import Callable
from functools import partial
from typing import Any

from solder_fem.errors import InputError
from solder_fem.materials.laws.law import LAWS, CreepLaw
from solder_fem.materials.laws.state_function import StateFunctionLaw
from solder_fem.materials.laws.steady_function import SteadyFunctionLaw, UserFunction
from solder_fem.plugins.constants import Fields, PlainNumber, arguments, constants_table


def creep_law[F: Callable[..., Any]](
    name: str, *, evolution: Callable[..., float] | None = None, initial_state: float | str | None = None
) -> Callable[[F], F]:
    """Register a function as the creep law that a material names by `creep = { law = name, ... }`.

    A steady law is `rate(stress, temperature, constants...)`: MPa and K in, 1/s out. Its other arguments are the keys
    of the table. They are plain numbers, unless annotated with a unit type such as `solder_fem.Stress`.

    A law with one positive state variable s is `rate(stress, temperature, state, constants...)`. It also needs
    `evolution(state, rate, temperature, constants...)`, which gives ds/dp for the inelastic strain p, and an
    `initial_state`, which is a number or the name of a constant.
    """
    LAWS.check_name(name)
    return partial(_register, name, evolution, initial_state)


def _register[F: Callable[..., Any]](name: str, evolution: Any, initial_state: float | str | None, law: F) -> F:
    owner = f'the creep law "{name}"'
    table: Any
    if isinstance(law, type) and issubclass(law, CreepLaw):  # compiled, with derivatives of its own
        table = law
    elif evolution is None and initial_state is None:
        rate, fields = _function(law, ("stress", "temperature"), owner)
        if next(iter(fields), None) == "state":
            raise InputError(f"{owner} has a state. Give creep_law its `evolution` and its `initial_state`.")
        table = constants_table(SteadyFunctionLaw, "law", name, fields, owner)
        table.rate_function = rate
    else:
        table = _with_state(name, law, evolution, initial_state, owner)
    code = [law, evolution] if evolution else [law]
    LAWS.add(name, table, code, partial(_register, name, evolution, initial_state, law))
    return law


def _with_state(name: str, law: Any, evolution: Any, start: float | str | None, owner: str) -> type[CreepLaw]:
    if evolution is None or not (isinstance(start, str) or (isinstance(start, int | float) and start > 0)):
        raise InputError(f"{owner} needs both `evolution` and an `initial_state` that is positive or names a constant.")
    rate, fields = _function(law, ("stress", "temperature", "state"), owner)
    growth, more = _function(evolution, ("state", "rate", "temperature"), f"the evolution of {owner}")
    for key, (hint, default) in more.items():  # a constant that both functions take is one constant
        first_hint, first_default = fields.get(key, (hint, default))
        if ... not in (default, first_default) and default != first_default:
            raise InputError(f'the two functions of {owner} give "{key}" different defaults. Rename one of the two.')
        fields[key] = (
            hint if first_hint is PlainNumber else first_hint,
            default if first_default is ... else first_default,
        )
    if isinstance(start, str):
        fields.setdefault(start, (PlainNumber, ...))
    table = constants_table(StateFunctionLaw, "law", name, fields, owner)
    table.rate_function, table.evolution_function, table.first_state = rate, growth, start
    return table


def _function(function: Any, variables: tuple[str, ...], owner: str) -> tuple[UserFunction, Fields]:
    """The variables may have any names, but not each other's."""
    fields = arguments(function, owner)
    first = list(fields)[: len(variables)]
    if len(first) < len(variables) or any(a != b and a in variables for a, b in zip(first, variables, strict=True)):
        raise InputError(f"{owner} must take {', '.join(variables)} in this order, and then its constants.")
    constants = {key: field for key, field in fields.items() if key not in first}
    return UserFunction(function, tuple(constants)), constants
