"""A creep law with a state variable, which a user has written as two Python functions.

numba compiles each to a C function. The radial return calls them by their addresses, so it is itself compiled only
once, and finds their derivatives by finite differences.
"""

import inspect
import math
from collections.abc import Callable
from typing import Any, ClassVar

import numba
import numpy as np
from numba.np.unsafe.ndarray import to_fixed_tuple

from solder_fem._runtime.compiled import kernel, scalar
from solder_fem.arrays import Floats
from solder_fem.errors import InputError
from solder_fem.materials.integration.radial_return import Constants, Derivatives, Increment, return_points
from solder_fem.materials.laws.steady_function import NO_RATE, FunctionLaw, UserFunction
from solder_fem.plugins.constants import values_of
from solder_fem.plugins.digest import code_digest

_NUDGE = 1e-6  # of a variable, for its derivative
_FASTEST = 1e200  # 1/s, in place of an overflow
_COMPILED: dict[UserFunction, tuple[str, Any]] = {}  # with the digest that each had then


class StateFunctionLaw(FunctionLaw):
    evolution_function: ClassVar[UserFunction]
    first_state: ClassVar[float | str]

    @property
    def initial_state(self) -> float:
        return float(getattr(self, self.first_state) if isinstance(self.first_state, str) else self.first_state)

    def check(self, coldest: float, hottest: float) -> None:
        if not self.initial_state > 0:
            raise InputError(f'the creep law "{self.law}" needs a positive state. Raise {self.first_state}.')
        super().check(coldest, hottest)
        for function in (self.rate_function, self.evolution_function):
            # numba takes a function's globals for constants, and a notebook may have changed one since.
            if function in _COMPILED and _COMPILED[function][0] != code_digest([function.call]):
                del _COMPILED[function]
        for temperature in (coldest, hottest):
            *_, growth, values = self.constants(temperature)
            for rate in np.logspace(-12, 0, 13).tolist():
                if not math.isfinite(growth(self.initial_state, rate, temperature, values.ctypes.data)):
                    raise InputError(
                        f'the evolution of the creep law "{self.law}" gives no finite number at a rate of {rate:g} /s'
                        f" and {temperature:.4g} K. Check its formula and its constants."
                    )

    def constants(self, temperature: float) -> Constants:
        found: list[Any] = [float(temperature)]
        for function in (self.rate_function, self.evolution_function):
            values = np.array(list(values_of(self, function.constants).values()))
            if function not in _COMPILED:
                _COMPILED[function] = code_digest([function.call]), _compile(function, self.law)
            found += [_COMPILED[function][1].ctypes, values]
        return tuple(found)

    def return_points(self, constants: Constants, step: Increment, points: Floats) -> None:
        _return(constants, step, points)

    def _rate_at(self, temperature: float, *state: float) -> Callable[[float], Any]:
        return super()._rate_at(temperature, self.initial_state)


def _compile(function: UserFunction, name: str) -> Any:
    """As f(first, second, third, the address of its constants)."""
    inner, count = (
        numba.njit(error_model="numpy")(inspect.unwrap(function.call)),
        len(function.constants),
    )

    def with_constants(first: float, second: float, third: float, address: Any) -> Any:
        return inner(first, second, third, *to_fixed_tuple(numba.carray(address, count, np.float64), count))

    def without(first: float, second: float, third: float, address: Any) -> Any:
        return inner(first, second, third)

    try:
        return numba.cfunc("float64(float64, float64, float64, voidptr)")(with_constants if count else without)
    except Exception as error:  # numba's own have no common base
        cause = next((line for line in str(error).splitlines() if line and not line.startswith("Failed in")), "")
        raise InputError(
            f'numba cannot compile {function.call.__name__}() of the creep law "{name}" ({cause:.200}). A law with a'
            " state may use only numbers, `math`, `if` and functions marked with @numba.njit."
        ) from None


@scalar
def _log_rate(stress: float, state: float, constants: Constants) -> float:
    rate = constants[1](stress, constants[0], state, constants[2].ctypes)
    return math.log(min(max(rate, NO_RATE * stress), _FASTEST)) if rate >= 0 else math.nan


@scalar
def flow(stress: float, log_stress: float, state: float, constants: Constants) -> Derivatives:
    value = _log_rate(stress, state, constants)
    by_stress = (_log_rate(stress * (1 + _NUDGE), state, constants) - value) / _NUDGE
    by_state = (_log_rate(stress, state * (1 + _NUDGE), constants) - value) / (_NUDGE * state)
    return value if by_stress > -1e-6 else math.nan, by_stress, by_state


@scalar
def evolution(state: float, log_rate: float, constants: Constants) -> Derivatives:
    temperature, growth, values, rate = constants[0], constants[3], constants[4].ctypes, math.exp(log_rate)
    value = growth(state, rate, temperature, values)
    by_state = (growth(state * (1 + _NUDGE), rate, temperature, values) - value) / (_NUDGE * state)
    return value, by_state, (growth(state, rate * (1 + _NUDGE), temperature, values) - value) / _NUDGE


@kernel
def _return(constants: Constants, step: Increment, points: Floats) -> None:
    return_points(flow, evolution, True, constants, step, points)
