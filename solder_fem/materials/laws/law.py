"""What every creep law provides, and the register of them."""

from abc import abstractmethod

from solder_fem.arrays import Floats
from solder_fem.materials.integration.radial_return import Constants, Increment
from solder_fem.plugins.registry import Registry
from solder_fem.schema import InputModel


class CreepLaw(InputModel):
    """The constants of a von Mises flow law, in tensile form.

    Beside its table, a law's file has two compiled functions of the numbers that `constants` gives. They use
    `vector_math` and no `if` statements, so that they vectorise:

    - `flow(σ, ln σ, s, constants)`: ln rate, ∂ ln rate / ∂ ln σ and ∂ ln rate / ∂s;
    - `evolution(s, ln rate, constants)`: h = ds/dp, ∂h/∂s and ∂h/∂ ln rate. The state s is positive and ∂h/∂s ≤ 0.
    """

    law: str

    @property
    def initial_state(self) -> float:
        return 1.0

    @abstractmethod
    def constants(self, temperature: float) -> Constants:
        """Everything that depends on temperature alone, worked out once for all points."""

    @abstractmethod
    def return_points(self, constants: Constants, step: Increment, points: Floats) -> None:
        """The radial return, compiled for this law."""

    def check(self, coldest: float, hottest: float) -> None:
        """Refuse a law that cannot be solved between these temperatures. A built-in one's keys are checked enough."""


LAWS = Registry[type[CreepLaw]]("creep law")
