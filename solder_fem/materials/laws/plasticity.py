"""Time-independent plasticity, which acts beside a solder's creep."""

from abc import abstractmethod
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from solder_fem.materials.properties import SolderStress
from solder_fem.schema import InputModel, Positive


class Plasticity(InputModel):
    law: str
    hardens: ClassVar[bool] = False  # without limit, for as long as it yields

    @abstractmethod
    def flow_curve(self, temperature: float, shear_modulus: float) -> tuple[float, float, float]:
        """The three numbers of σ = yield_stress + strength · p^exponent, with p the accumulated plastic strain."""


class Perfect(Plasticity):
    """The stress cannot pass a yield stress that depends on temperature."""

    law: Literal["perfect"] = "perfect"
    yield_stress: SolderStress

    def flow_curve(self, temperature: float, shear_modulus: float) -> tuple[float, float, float]:
        return self.yield_stress.at(temperature), 0.0, 1.0


class Power(Plasticity):
    """p = C · (σ / G)^m, with G the solder's shear modulus. The hardening is isotropic."""

    law: Literal["power"] = "power"
    hardens: ClassVar[bool] = True
    C: Positive
    m: Annotated[Positive, Field(ge=1)]

    def flow_curve(self, temperature: float, shear_modulus: float) -> tuple[float, float, float]:
        return 0.0, shear_modulus * self.C ** (-1 / self.m), 1 / self.m


PLASTICITIES: dict[str, type[Plasticity]] = {"perfect": Perfect, "power": Power}
