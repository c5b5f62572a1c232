"""Anand's viscoplasticity, whose state is the deformation resistance s."""

import math
from typing import Annotated, Literal

from pydantic import Field

from solder_fem._runtime.compiled import kernel, scalar
from solder_fem.arrays import Floats
from solder_fem.materials.integration.radial_return import Constants, Derivatives, Increment, return_points
from solder_fem.materials.integration.vector_math import exp, log, log_sinh
from solder_fem.materials.laws.law import CreepLaw
from solder_fem.materials.laws.registration import creep_law
from solder_fem.schema import Activation, Positive, Rate, Stress, StressOrZero


@scalar
def flow(stress: float, log_stress: float, state: float, constants: Constants) -> Derivatives:
    value, slope = log_sinh(constants[1] * stress / state)
    return constants[0] + constants[2] * value, constants[2] * slope, -constants[2] * slope / state


@scalar
def evolution(state: float, log_rate: float, constants: Constants) -> Derivatives:
    h0, s_hat, n, a = constants[3], constants[4], constants[5], constants[6]
    saturation = s_hat * exp(n * (log_rate - constants[0]))
    distance = 1 - state / saturation
    per_distance = h0 * exp((a - 1) * log(abs(distance)))
    return per_distance * distance, -a * per_distance / saturation, a * per_distance * n * state / saturation


@kernel
def _return(constants: Constants, step: Increment, points: Floats) -> None:
    return_points(flow, evolution, True, constants, step, points)


@creep_law("anand")
class Anand(CreepLaw):
    """rate = A · exp(−Q/T) · sinh(ξ σ / s)^(1/m)

    ds/dp = h0 · |1 − s/s*|^a · sign(1 − s/s*),    s* = ŝ · (rate · exp(Q/T) / A)ⁿ
    """

    law: Literal["anand"] = "anand"
    s0: Stress
    Q: Activation
    A: Rate
    xi: Positive
    m: Annotated[Positive, Field(le=1)]
    h0: StressOrZero
    s_hat: Stress
    n: Annotated[float, Field(strict=True, ge=0, le=1)]
    a: Annotated[Positive, Field(ge=1)]

    @property
    def initial_state(self) -> float:
        return float(self.s0)

    def constants(self, temperature: float) -> Constants:
        log_rate = math.log(self.A) - self.Q / temperature
        return (log_rate, self.xi, 1 / self.m, float(self.h0), float(self.s_hat), self.n, self.a)

    def return_points(self, constants: Constants, step: Increment, points: Floats) -> None:
        _return(constants, step, points)
