"""Darveaux's steady and transient creep."""

import math
from typing import Literal

from solder_fem._runtime.compiled import kernel, scalar
from solder_fem.arrays import Floats
from solder_fem.materials.integration.radial_return import Constants, Derivatives, Increment, return_points
from solder_fem.materials.integration.vector_math import log, log_sinh
from solder_fem.materials.laws.law import CreepLaw
from solder_fem.materials.laws.registration import creep_law
from solder_fem.schema import Activation, PerStress, Positive, Rate


@scalar
def flow(stress: float, log_stress: float, state: float, constants: Constants) -> Derivatives:
    value, slope = log_sinh(constants[1] * stress)
    speed_up = 1 + constants[3] * state
    return constants[0] + constants[2] * value + log(speed_up), constants[2] * slope, constants[3] / speed_up


@scalar
def evolution(state: float, log_rate: float, constants: Constants) -> Derivatives:
    speed_up = 1 + constants[3] * state
    return -constants[4] * state / speed_up, -constants[4] / speed_up**2, 0.0


@kernel
def _return(constants: Constants, step: Increment, points: Floats) -> None:
    return_points(flow, evolution, True, constants, step, points)


@creep_law("darveaux")
class Darveaux(CreepLaw):
    """rate = steady · (1 + ε_T · B · s),    steady = A · sinh(α σ)ⁿ · exp(−Q/T)

    The state s = exp(−B · accumulated steady strain) is the share of the transient strain ε_T that is still to come.
    """

    law: Literal["darveaux"] = "darveaux"
    A: Rate
    alpha: PerStress
    n: Positive
    Q: Activation
    transient_strain: Positive
    B: Positive

    def constants(self, temperature: float) -> Constants:
        log_rate = math.log(self.A) - self.Q / temperature
        return (log_rate, float(self.alpha), self.n, self.transient_strain * self.B, self.B)

    def return_points(self, constants: Constants, step: Increment, points: Floats) -> None:
        _return(constants, step, points)
