"""Estimates that need no simulation: Engelmaier's life and Norris and Landzberg's acceleration."""

import math
from typing import Annotated, Any, Self

from pydantic import model_validator

from solder_fem import units
from solder_fem.errors import InputError, suggestion
from solder_fem.life.library import published
from solder_fem.schema import InputModel, Length, Positive, Temperature, Time, quantity, read_with

Mismatch = Annotated[float, *read_with(quantity(units.EXPANSION))]


def _constants(method: str, alloy: str) -> dict[str, Any]:
    sets = published()[method]
    for name, constants in sets.items():
        if alloy.casefold() in map(str.casefold, (name, *constants["alloys"])):
            return dict(constants)
    raise InputError(f'there are no constants for "{alloy}". {suggestion(alloy, sets)}', "alloy")


def norris_landzberg_time(alloy: str) -> str:
    """Whether the constants of this alloy, or of this name, take each cycle's "period" or its "dwell"."""
    return str(_constants("norris-landzberg", alloy)["time"])


def _check_cycle(constants: dict[str, Any], low: float, high: float, key: str) -> None:
    if high <= low:
        raise InputError("the hot end of the cycle must be above its cold end.", key)
    if high >= units.parse(constants["melts"], units.TEMPERATURE):
        raise InputError(f"this solder melts at {constants['melts']}. Check the temperature and its unit.", key)


def _from_log(value: float) -> float:
    if not abs(value) < 35:
        raise InputError("these inputs are far outside the range of the formula. Check them and their units.")
    return math.exp(value)


class Engelmaier(InputModel):
    """The median life of a leadless joint between stiff parts: N = ½ (Δγ / 2ε_f)^(1/c).

    Δγ = factor · distance · mismatch · ΔT / standoff, with the joint's `distance` from the neutral point and the
    `mismatch` of the two expansion coefficients; c = −(c0 + c1 · T_mean/°C + c2 · ln(1 + t0 / dwell)).
    """

    alloy: str
    distance: Length
    standoff: Length
    mismatch: Mismatch
    min: Temperature
    max: Temperature
    dwell: Time
    factor: Positive = 1.0

    @model_validator(mode="after")
    def _gives_a_life(self) -> Self:
        _check_cycle(_constants("engelmaier", self.alloy), self.min, self.max, "max")
        if self.exponent > -0.1 or not 1e-9 < self.shear_range < 1:
            raise InputError("these inputs are far outside the range of the formula. Check them and their units.")
        _ = self.cycles
        return self

    @property
    def source(self) -> str:
        return str(_constants("engelmaier", self.alloy)["source"])

    @property
    def shear_range(self) -> float:
        return self.factor * self.distance * self.mismatch * (self.max - self.min) / self.standoff

    @property
    def exponent(self) -> float:
        c = _constants("engelmaier", self.alloy)
        mean = units.celsius((self.min + self.max) / 2)
        return -float(c["c0"] + c["c1"] * mean + c["c2"] * math.log1p(60 * c["t0_min"] / self.dwell))

    @property
    def cycles(self) -> float:
        ductility = _constants("engelmaier", self.alloy)["ductility"]
        return _from_log(math.log(self.shear_range / (2 * ductility)) / self.exponent) / 2


class NorrisLandzberg(InputModel):
    """N_field / N_test = (t_test / t_field)^m · (ΔT_test / ΔT_field)ⁿ · exp[E (1/Tmax_field − 1/Tmax_test)].

    t is the period of a cycle, or in Pan's set the dwell. Keys without `field_` describe the test.
    """

    alloy: str
    min: Temperature
    max: Temperature
    period: Time | None = None
    dwell: Time | None = None
    field_min: Temperature
    field_max: Temperature
    field_period: Time | None = None
    field_dwell: Time | None = None

    @model_validator(mode="after")
    def _gives_a_factor(self) -> Self:
        constants = _constants("norris-landzberg", self.alloy)
        _check_cycle(constants, self.min, self.max, "max")
        _check_cycle(constants, self.field_min, self.field_max, "field_max")
        for key in ("period", "field_period", "dwell", "field_dwell"):
            if key.endswith(constants["time"]) == (getattr(self, key) is None):
                raise InputError(f'the "{self.alloy}" constants take the {constants["time"]} of each cycle only.', key)
        _ = self.acceleration
        return self

    @property
    def source(self) -> str:
        return str(_constants("norris-landzberg", self.alloy)["source"])

    @property
    def acceleration(self) -> float:
        """Cycles in the field for each cycle of the test."""
        c = _constants("norris-landzberg", self.alloy)
        return _from_log(
            c["m"] * (math.log(getattr(self, c["time"])) - math.log(getattr(self, f"field_{c['time']}")))
            + c["n"] * (math.log(self.max - self.min) - math.log(self.field_max - self.field_min))
            + c["activation_K"] * (1 / self.field_max - 1 / self.max)
        )
