"""The tables that only a BGA has. Defaults are assumptions: geometries/bga-assumptions.toml gives their reasons."""

from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from solder_fem.materials.mixture import Mixture
from solder_fem.packages.parts import (
    Balls,
    Board,
    BoardPad,
    Film,
    Plate,
    Share,
    Underfill,
    with_copper,
)
from solder_fem.schema import InputModel, Length, LengthOrZero, PlanLengths, written


class BgaBalls(Balls):
    """A `stencil` prints paste on the board pads."""

    stencil: Annotated[LengthOrZero, Field(le=0.5)] | None = written("0.127 mm")

    @model_validator(mode="after")
    def _given_paste_replaces_the_default_stencil(self) -> Self:
        if "paste_volume" in self.model_fields_set and "stencil" not in self.model_fields_set:
            object.__setattr__(self, "stencil", None)  # the table is frozen
        return self


class BgaBoard(Board):
    """Copper is assumed only in the default dielectric. Any other material is taken for the whole laminate."""

    assumed_copper: ClassVar[tuple[str, float]] = ("FR-4-orthotropic", 0.3)

    material: str = "FR-4-orthotropic"
    copper_thickness: Film | None = with_copper("35 um", "FR-4-orthotropic")
    copper_coverage: Share | tuple[Share, ...] | None = with_copper(0.55, "FR-4-orthotropic")


class Substrate(Board):
    assumed_copper: ClassVar[tuple[str, float]] = ("BT", 0.14)

    size: PlanLengths
    material: str = "BT"
    copper_thickness: Film | None = with_copper("18 um", "BT")
    copper_coverage: Share | tuple[Share, ...] | None = with_copper(0.55, "BT")


class SubstratePad(BoardPad):
    """`opening` is the hole in the substrate's solder mask."""

    thickness: Film = written("18 um")
    mask_thickness: Film = written("20 um")


class BoardUnderfill(Underfill):
    """Around the balls. That of a flip-chip die belongs to its `Bumps`."""

    material: str = "board-underfill"


class DieAttach(InputModel):
    thickness: Film = written("25 um")
    material: str = "adhesive"


class Bumps(Underfill):
    """The layer under a flip-chip die: bumps on the share `coverage` of its area, in an underfill of `material`."""

    height: Film = written("80 um")
    coverage: Share = 0.2
    bump_material: str = "bump"

    @property
    def layer(self) -> Mixture:
        return Mixture(self.material, self.bump_material, self.coverage, "columns")


class Mould(InputModel):
    """`thickness` is measured from the substrate. Without a `size`, the cap covers all of that."""

    thickness: Plate = written("1.17 mm")
    size: PlanLengths | None = None
    material: str = "mould"


class Lid(InputModel):
    """A plate over the die and its thermal interface material (TIM), on a foot that is glued to the substrate."""

    thickness: Plate = written("0.5 mm")
    size: PlanLengths | None = None
    material: str = "copper"
    foot_width: Length = written("2 mm")
    adhesive_thickness: Film = written("0.1 mm")
    adhesive_material: str = "adhesive"
    tim_thickness: Film = written("50 um")
    tim_material: str = "thermal-gel"
