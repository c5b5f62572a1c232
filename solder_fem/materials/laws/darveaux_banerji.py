"""Darveaux and Banerji's steady creep, which scales the stress by the shear modulus."""

import math
from typing import Annotated, Literal

from solder_fem import units
from solder_fem.arrays import Floats
from solder_fem.materials.integration.radial_return import Constants, Increment
from solder_fem.materials.laws.garofalo import return_sinh
from solder_fem.materials.laws.law import CreepLaw
from solder_fem.materials.laws.registration import creep_law
from solder_fem.materials.properties import SolderModulus
from solder_fem.schema import Activation, Positive, quantity, read_with

_PREFACTOR = units.Kind("a temperature per time and stress", "K/s/MPa", "K/s/MPa")


@creep_law("darveaux-banerji")
class DarveauxBanerji(CreepLaw):
    """rate = C · (G/T) · sinh(α σ / G)ⁿ · exp(−Q/T). At one temperature this is Garofalo's law."""

    law: Literal["darveaux-banerji"] = "darveaux-banerji"
    C: Annotated[float, *read_with(quantity(_PREFACTOR))]
    alpha: Positive
    n: Positive
    Q: Activation
    G: SolderModulus

    def constants(self, temperature: float) -> Constants:
        shear = self.G.at(temperature)
        return (math.log(self.C * shear / temperature) - self.Q / temperature, self.alpha / shear, self.n)

    def return_points(self, constants: Constants, step: Increment, points: Floats) -> None:
        return_sinh(constants, step, points)
