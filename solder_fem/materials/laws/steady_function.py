"""A steady creep law that a user has written as a Python function of stress and temperature.

Each time step has one temperature. So the function is only tabulated there, as ln rate over ln σ, and a monotone cubic
through the table gives the compiled return its values and derivatives. The function itself may be any Python.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from solder_fem import units
from solder_fem._runtime.compiled import kernel, scalar
from solder_fem.arrays import Floats
from solder_fem.errors import InputError
from solder_fem.materials.integration.radial_return import Constants, Derivatives, Increment, return_points, steady
from solder_fem.materials.laws.law import LAWS, CreepLaw
from solder_fem.plugins.constants import values_of

_ROWS, _FIRST, _LAST = 1024, math.log(1e-3), math.log(1e3)  # ln MPa; beyond them, the law goes on as a power law
_SPACING = (_LAST - _FIRST) / (_ROWS - 1)
_LOG_STRESSES = np.linspace(_FIRST, _LAST, _ROWS)
_STRESSES = np.exp(_LOG_STRESSES).tolist()
# 1/s for each MPa. It stands for zero, which has no logarithm. A floor that did not fall with the stress would leave
# unstressed solder without stiffness.
NO_RATE = 1e-40
_INSTANT = 1e12  # 1/s: no step is so short that a faster rate would differ, so the law is not asked beyond it
_CHECKED_EVERY = 5.0  # K


@dataclass(frozen=True)
class UserFunction:
    call: Callable[..., Any]
    constants: tuple[str, ...]  # the names of its arguments after the variables


class FunctionLaw(CreepLaw):
    """What the two forms of a user's law share: the check of its rate."""

    rate_function: ClassVar[UserFunction]

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (self.as_given(),)  # pickle cannot find a class that was made from a function

    def check(self, coldest: float, hottest: float) -> None:
        temperatures = np.linspace(coldest, hottest, 2 + int((hottest - coldest) / _CHECKED_EVERY)).tolist()
        if max(self.rates(temperature)[-1] for temperature in temperatures) <= NO_RATE * _STRESSES[-1]:
            raise self.refusal("gives no creep at any stress up to 1000 MPa")

    def rates(self, temperature: float) -> Floats:
        """At rising stresses, for as long as they matter."""
        rate, found = self._rate_at(temperature), list[float]()
        for stress in _STRESSES:
            try:
                found.append(float(rate(stress)))
            except OverflowError:
                found.append(math.inf)
            except Exception as error:
                raise self.refusal(
                    f"fails at {_place(stress, temperature)} ({type(error).__name__}: {error})"
                ) from None
            if not 0 <= found[-1] < _INSTANT:
                break
        rates, where = np.array(found), _place(stress, temperature)
        if not rates[-1] >= 0:
            raise self.refusal(f"gives {'a negative rate' if rates[-1] < 0 else 'NaN'} at {where}")
        if len(falls := np.flatnonzero(rates[1:] < rates[:-1] * (1 - 1e-9) - NO_RATE)):
            raise self.refusal(
                f"gives a rate that falls as the stress rises past {_place(_STRESSES[falls[0]], temperature)}"
            )
        if len(rates := rates[np.isfinite(rates)]) < 3:
            raise self.refusal(f"gives over {_INSTANT:g} /s already at {where}")
        return np.maximum(rates, NO_RATE * np.array(_STRESSES[: len(rates)]))

    def refusal(self, fault: str) -> InputError:
        return InputError(
            f'the creep law "{self.law}" {fault}. Check its formula and its constants: it takes MPa and K, and must'
            " give a rate in 1/s that is never negative and never falls with stress."
        )

    def _rate_at(self, temperature: float, *state: float) -> Callable[[float], Any]:
        rate = partial(self.rate_function.call, **values_of(self, self.rate_function.constants))
        return lambda stress: rate(stress, temperature, *state)


class SteadyFunctionLaw(FunctionLaw):
    def constants(self, temperature: float) -> Constants:
        """The cubic of each interval, with a straight piece before the first and after the last."""
        from scipy.interpolate import PchipInterpolator

        values = np.maximum.accumulate(np.log(self.rates(temperature)))
        cubics = PchipInterpolator(_LOG_STRESSES[: len(values)], values).c.T
        first, last = np.maximum(np.diff(values)[[0, -1]] / _SPACING, 1)  # at least linear, for a stiffness at rest
        return (np.vstack([(0, 0, first, values[0] - first * _SPACING), cubics, (0, 0, last, values[-1])]).ravel(),)

    def return_points(self, constants: Constants, step: Increment, points: Floats) -> None:
        _return(constants, step, points)


def _rebuilt(keys: dict[str, Any]) -> CreepLaw:
    return LAWS[keys["law"]](**keys)


def _place(stress: float, temperature: float) -> str:
    return f"{stress:.3g} MPa and {units.celsius(temperature):.4g} °C"


@scalar
def flow(stress: float, log_stress: float, state: float, constants: Constants) -> Derivatives:
    cubics, place = constants[0], (log_stress - _FIRST) / _SPACING + 1
    row = np.floor(min(place, len(cubics) / 4 - 1.0)) if place > 0 else 0.0  # NaN too must stay inside the table
    x, at = (place - row) * _SPACING, np.uint64(4 * row)
    a, b, c, d = cubics[at], cubics[at + np.uint64(1)], cubics[at + np.uint64(2)], cubics[at + np.uint64(3)]
    return ((a * x + b) * x + c) * x + d, (3 * a * x + 2 * b) * x + c, 0.0


@kernel
def _return(constants: Constants, step: Increment, points: Floats) -> None:
    return_points(flow, steady, False, constants, step, points)
