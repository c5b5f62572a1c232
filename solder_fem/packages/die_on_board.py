"""A die soldered straight onto a board: a wafer-level package or a flip chip."""

from collections.abc import Iterator
from functools import cached_property
from typing import Literal, Self

from pydantic import model_validator

from solder_fem.errors import InputError
from solder_fem.packages.ball_array import FIT, BallArray, check_fillet, masked_pad_stack
from solder_fem.packages.joints.joint_shape import JointShape, reflow
from solder_fem.packages.joints.pad_stack import PadStack
from solder_fem.packages.parts import Die, Layer, Routing
from solder_fem.schema import spelled, written


class DieOnBoard(BallArray):
    layers: tuple[Layer, ...] = ()
    routing: tuple[Routing, ...] = ()

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        self._check_layers()
        self._check_pitch()
        self._check_outlines()
        return self

    @property
    def ubm(self) -> Layer | None:
        return self.layers[-1] if self.layers and self.layers[-1].diameter else None

    @property
    def cover(self) -> Layer | None:
        """The film that lies over the package pad and holds its opening."""
        films = self.layers[:-1] if self.ubm else self.layers
        return films[-1] if films and self.package_pad.opening else None

    @property
    def films(self) -> tuple[Layer, ...]:
        """The films between the die and the pad, from the die outwards."""
        return self.layers[: len(self.layers) - bool(self.ubm) - bool(self.cover)]

    @cached_property
    def joint(self) -> JointShape:
        upper, cover, ubm = self.package_pad, self.cover, self.ubm
        package = PadStack(
            upper.diameter / 2,
            upper.thickness,
            upper.opening and upper.opening / 2,
            cover.thickness if cover else 0.0,
            ubm.diameter / 2 if ubm and ubm.diameter else None,
            ubm.thickness if ubm else 0.0,
        )
        return reflow(self.balls, masked_pad_stack(self.board_pad), package)

    @property
    def body_face(self) -> float:
        return self.joint.gap + sum(film.thickness for film in self.films)

    @property
    def body(self) -> Die:
        return self.die

    @property
    def array_size(self) -> tuple[float, float]:
        """Between the centres of the outermost rows and columns."""
        return (self.grid.columns - 1) * self.grid.pitch[0], (self.grid.rows - 1) * self.grid.pitch[1]

    def own_assumptions(self) -> list[str]:
        films = () if "layers" in self.model_fields_set else self.layers
        return [f"{film.name}: {spelled(film.thickness)} of {film.material}" for film in films]

    def material_names(self) -> Iterator[tuple[str, str]]:
        yield from super().material_names()
        for i, layer in enumerate(self.layers):
            yield f"layers.{i}.material", layer.material

    def _check_layers(self) -> None:
        for i, layer in enumerate(self.layers[:-1]):
            if layer.diameter:
                raise InputError(
                    "only the UBM has a diameter, and it is the last layer. Move it.", f"layers.{i}.diameter"
                )
        pad, ubm = self.package_pad, self.ubm
        if pad.opening and not self.cover:
            raise InputError("no film is there to hold it. Add a [[layers]] film or remove it.", "package_pad.opening")
        if ubm and not (pad.opening and pad.opening <= min(pad.diameter, ubm.diameter or 0)):
            raise InputError(
                "a UBM stands in an opening over the pad. Give one no wider than the pad or the UBM.",
                "package_pad.opening",
            )
        if self.routing and not self.cover:
            raise InputError("routing lies under the last film. Give package_pad.opening.", "routing")
        check_fillet(self.underfill, "underfill", self.die.thickness, "die")

    def _widths(self, side: str) -> dict[str, float]:
        widths = super()._widths(side)
        if side == "package" and self.ubm:
            widths[f"layers.{len(self.layers) - 1}.diameter"] = self.ubm.diameter or 0.0
        return widths

    def _check_outlines(self) -> None:
        joint = self.joint
        covered = joint.ends[0] if self.underfill else joint.gap - joint.package.top
        width = max(*self._widths("package").values(), 2 * joint.widest(covered, joint.gap)) / FIT
        needed = [span + width for span in self.array_size]
        if any(size < need for size, need in zip(self.die.size, needed, strict=True)):
            raise InputError(
                f"the outer balls and their pads lie outside the die. They need {needed[0]:.4g} × {needed[1]:.4g} mm:"
                " use a larger die, fewer balls or a smaller pitch.",
                "die.size",
            )
        needed = [
            max(size, span + pitch) + 2 * self.fillet[0]
            for size, span, pitch in zip(self.die.size, self.array_size, self.grid.pitch, strict=True)
        ]
        self._check_board(needed)
        for i, shape in enumerate(self.routing):
            for point in shape.corners or shape.path or ():
                if any(2 * abs(value) > size + 1e-9 for value, size in zip(point, self.die.size, strict=True)):
                    raise InputError("this reaches outside the die. Measure points from its centre.", f"routing.{i}")


class Wlcsp(DieOnBoard):
    """Unless layers are given, it has a passivation and the two polymers of Hsieh and Tzeng 2014 (assumed)."""

    kind: Literal["wlcsp"] = "wlcsp"
    layers: tuple[Layer, ...] = written(
        (
            {"name": "passivation", "thickness": "1 um", "material": "passivation"},
            {"name": "polymer 1", "thickness": "7.5 um", "material": "PBO"},
            {"name": "polymer 2", "thickness": "10 um", "material": "PBO"},
        )
    )


class FlipChip(DieOnBoard):
    """Unless layers are given, it has a passivation alone (assumed)."""

    kind: Literal["flip-chip"] = "flip-chip"
    layers: tuple[Layer, ...] = written(({"name": "passivation", "thickness": "1 um", "material": "passivation"},))
