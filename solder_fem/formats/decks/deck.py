"""What the readers of both kinds of deck give: materials whose numbers are still in the deck's own units."""

import re
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from solder_fem import units
from solder_fem.errors import InputError

PLANES = ((0, 1), (0, 2), (1, 2))


@dataclass(frozen=True)
class DeckUnits:
    stress: str
    temperature: str
    time: str
    degree: float  # in K
    absolute_zero: float  # on the deck's scale

    @classmethod
    def parse(cls, text: str) -> Self:
        """From text such as "MPa,degC,s". A unit of length is passed over: no constant depends on it."""
        kinds = {"stress": units.STRESS, "temperature": units.TEMPERATURE, "time": units.TIME, "length": units.LENGTH}
        advice = 'Name the deck\'s units of stress, temperature and time, such as "MPa,degC,s" or "psi,K,s".'
        found: dict[str, str] = {}
        for word in filter(None, re.split(r"[\s,;]+|-(?!\d)", text)):
            kind = next((name for name, kind in kinds.items() if units.conversion(word, kind)), None)
            if kind is None or kind in found:
                raise InputError(f'"{word:.20}" does not fit. {advice} Letter case matters.', "units")
            found[kind] = word
        found.pop("length", None)
        if missing := [kind for kind in ("stress", "temperature", "time") if kind not in found]:
            raise InputError(f"the unit of {missing[0]} is missing. {advice}", "units")
        degree, offset = units.conversion(found["temperature"], units.TEMPERATURE) or (1.0, 0.0)
        return cls(**found, degree=degree, absolute_zero=-offset / degree)

    def from_celsius(self, celsius: float) -> float:
        return self.absolute_zero + (celsius + units.ZERO_CELSIUS) / self.degree

    def spell(self, value: float, kind: str) -> str | float:
        """A value as our files write it, in the deck's unit so that it can be checked against the deck."""
        if kind == "number":
            return float(f"{value:.12g}")
        if kind == "activation":  # Q/R, in the deck's degrees
            return f"{value * self.degree:.12g} K"
        if kind == "expansion":
            return f"{value * 1e6:.12g} ppm/{'K' if self.degree == 1 else 'degF'}"
        inverse = f"1/({self.stress})" if "/" in self.stress else f"1/{self.stress}"
        names = {"stress": self.stress, "per stress": inverse, "rate": f"1/{self.time}"}
        return f"{value:.12g} {names.get(kind, self.temperature)}"


@dataclass(frozen=True)
class DeckCurve:
    """One value, or values at rising temperatures. Both solvers interpolate linearly and hold the end values."""

    values: tuple[float, ...]
    temperatures: tuple[float, ...] = ()

    @classmethod
    def through(cls, temperatures: list[float], values: list[float]) -> Self:
        if len(set(values)) == 1:
            return cls((values[0],))
        if (np.diff(temperatures) <= 0).any():
            raise InputError("the temperatures of a table do not rise from row to row. Sort them and drop repeats.")
        return cls(tuple(values), tuple(temperatures))

    def at(self, temperature: float) -> float:
        return float(np.interp(temperature, self.temperatures, self.values)) if self.temperatures else self.values[0]

    def spelled(self, deck_units: DeckUnits, kind: str) -> Any:
        values = [deck_units.spell(value, kind) for value in self.values]
        rows = zip(self.temperatures, values, strict=False)
        return [[deck_units.spell(at, "temperature"), value] for at, value in rows] or values[0]


@dataclass
class DeckMaterial:
    """Axes are 0, 1 and 2. `poisson[i, j]` is the contraction along j under a stress along i.

    An isotropic material has one entry in each. `left_out` names what changes its response but is not imported.
    """

    name: str
    line: int
    modulus: dict[int, DeckCurve] = field(default_factory=dict)
    poisson: dict[tuple[int, int], DeckCurve] = field(default_factory=dict)
    shear: dict[tuple[int, int], DeckCurve] = field(default_factory=dict)
    cte: dict[int, DeckCurve] = field(default_factory=dict)
    secant_from: float | None = None
    stress_free: float | None = None
    creep: dict[str, Any] | None = None
    yield_stress: DeckCurve | None = None
    left_out: list[str] = field(default_factory=list)
    unneeded: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    problem: str = ""
    along: tuple[int, ...] = (0, 1, 2)  # its own axes that lie along the deck's x, y and z
    turned: str = ""  # what may turn its axes in a way that is not followed


@dataclass
class Deck:
    """`absolute_zero` is where the deck itself puts it, if it does, by the command `zero_command`."""

    program: str
    zero_command: str
    materials: list[DeckMaterial] = field(default_factory=list)
    absolute_zero: float | None = None
    warnings: list[str] = field(default_factory=list)


_KINDS = {"s0": "stress", "h0": "stress", "s_hat": "stress", "stress": "stress", "alpha": "per stress",
          "A": "rate", "rate": "rate", "Q": "activation"}  # fmt: skip

# The order of the nine constants in both programs.
ANAND = ("s0", "Q", "A", "xi", "m", "h0", "s_hat", "n", "a")


def constants(deck_units: DeckUnits, **values: float) -> dict[str, Any]:
    """A creep law's constants, by our names, each with its unit."""
    return {name: deck_units.spell(value, _KINDS.get(name, "number")) for name, value in values.items()}
