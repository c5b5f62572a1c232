"""Garofalo's hyperbolic-sine creep."""

import math
from typing import Literal

from solder_fem._runtime.compiled import kernel, scalar
from solder_fem.arrays import Floats
from solder_fem.materials.integration.radial_return import Constants, Derivatives, Increment, return_points, steady
from solder_fem.materials.integration.vector_math import log_sinh
from solder_fem.materials.laws.law import CreepLaw
from solder_fem.materials.laws.registration import creep_law
from solder_fem.schema import Activation, PerStress, Positive, Rate


@scalar
def flow(stress: float, log_stress: float, state: float, constants: Constants) -> Derivatives:
    value, slope = log_sinh(constants[1] * stress)
    return constants[0] + constants[2] * value, constants[2] * slope, 0.0


@kernel
def return_sinh(constants: Constants, step: Increment, points: Floats) -> None:
    return_points(flow, steady, False, constants, step, points)


@creep_law("garofalo")
class Garofalo(CreepLaw):
    """rate = A · sinh(α σ)ⁿ · exp(−Q/T)"""

    law: Literal["garofalo"] = "garofalo"
    A: Rate
    alpha: PerStress
    n: Positive
    Q: Activation

    def constants(self, temperature: float) -> Constants:
        return (math.log(self.A) - self.Q / temperature, float(self.alpha), self.n)

    def return_points(self, constants: Constants, step: Increment, points: Floats) -> None:
        return_sinh(constants, step, points)
