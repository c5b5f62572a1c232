"""Coffin–Manson constants of one's own: given, or fitted to measured lives and simulated damage as Hsieh does."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solder_fem import units
from solder_fem.arrays import Floats
from solder_fem.errors import InputError, suggestion
from solder_fem.life.damage import ENERGIES, LAYER_AVERAGES, MEASURES, Measure
from solder_fem.life.equations import size_of
from solder_fem.life.library import published
from solder_fem.life.model import LifeModel
from solder_fem.life.weibull_fit import WeibullFit, positive_numbers

_STEEPEST = 15.0  # with damage between 1e-15 and 1e15, no power of it overflows


def coffin_manson(
    coefficient: float, exponent: float, measure: Measure, work_unit: str | None = None, **recipe: Any
) -> LifeModel:
    """N = coefficient · D^−exponent, a part's 63.2 % life. `recipe` takes any other keys of a `LifeModel`."""
    assumed: dict[str, Any] = {"name": "coffin-manson"}
    assumptions = list(recipe.pop("assumptions", ()))
    if "shape" not in recipe:
        assumed["shape"] = published()["own"]["shape"]
        assumptions.append(f"A Weibull shape of {assumed['shape']:g} is assumed.")
    if "layer" not in recipe and measure in LAYER_AVERAGES:
        assumed["layer"] = published()["own"]["layer"]
        assumptions.append(f"The constants are assumed to be for damage averaged over {assumed['layer']}.")
    equation = {"measure": measure, "work_unit": work_unit, "coefficient": coefficient, "exponent": exponent}
    return LifeModel(**assumed | recipe, equation={"kind": "coffin-manson", **equation}, assumptions=assumptions)


@dataclass(frozen=True)
class Calibration:
    """N = coefficient · D^−exponent through some tests, with work in MPa.

    `left_out` is each life as predicted from the other tests alone; it is None where those settle no fit.
    `shape` is the tests' own Weibull shape, where they were given as fits.
    """

    measure: Measure
    coefficient: float
    exponent: float
    r_squared: float | None
    names: tuple[str, ...]
    damage: tuple[float, ...]
    lives: tuple[float, ...]
    left_out: tuple[float, ...] | None
    warnings: tuple[str, ...]
    shape: float | None = None

    @property
    def fitted(self) -> tuple[float, ...]:
        return tuple(self.coefficient * damage**-self.exponent for damage in self.damage)

    @property
    def leave_one_out(self) -> float | None:
        """The typical factor by which a new test is missed: exp of the root mean square of ln(left out / measured)."""
        if self.left_out is None:
            return None
        return math.exp(math.sqrt(np.mean(np.log(np.divide(self.left_out, self.lives)) ** 2)))

    def model(self, name: str = "calibrated", **recipe: Any) -> LifeModel:
        """The constants as a life model. `recipe` takes its other keys: `alloys`, `law`, `layer`, `shape`, …"""
        quality = [f"calibrated on {len(self.lives)} tests"]
        quality += [] if self.r_squared is None else [f"R² {self.r_squared:.3f}"]
        quality += [] if self.leave_one_out is None else [f"leave-one-out factor {self.leave_one_out:.3g}"]
        known = {"name": name, "source": ", ".join(quality), "fitted_range": (min(self.damage), max(self.damage))}
        if self.shape is not None:
            if recipe.get("statistic", "characteristic") != "characteristic":
                raise InputError("these lives are the 63.2 % lives of Weibull fits. Leave it out.", "statistic")
            recipe = {"shape": self.shape} | recipe
        unit = "MPa" if self.measure in ENERGIES else None
        return coffin_manson(self.coefficient, self.exponent, self.measure, unit, **known | recipe)

    def summary(self) -> dict[str, Any]:
        """The fit as plain values."""
        keys = ("name", "damage", "cycles", "fitted", "left_out")
        left_out = self.left_out or [None] * len(self.lives)
        tests = zip(self.names, self.damage, self.lives, self.fitted, left_out, strict=True)
        plain = ("measure", "coefficient", "exponent", "r_squared", "leave_one_out", "shape", "warnings")
        return {key: getattr(self, key) for key in plain} | {
            "work_unit": "MPa" if self.measure in ENERGIES else None,
            "tests": [dict(zip(keys, test, strict=True)) for test in tests],
        }


def calibrate(
    damage: ArrayLike,
    lives: ArrayLike | Sequence[WeibullFit],
    measure: Measure,
    work_unit: str | None = None,
    *,
    names: Sequence[str] = (),
    exponent: float | None = None,
) -> Calibration:
    """Regress ln(life) on ln(damage). With an `exponent`, only the coefficient is fitted.

    Of tests that are given as Weibull fits, the 63.2 % lives are taken, and the shapes averaged over their failures.
    """
    if measure not in MEASURES:
        raise InputError(f'"{measure}" is not known. {suggestion(measure, MEASURES)}', "measure")
    if (measure in ENERGIES) != (work_unit is not None):
        raise InputError('work needs its unit, such as "MPa", and a strain has none.', "work_unit")
    if exponent is not None and not 0 < exponent <= _STEEPEST:
        raise InputError(f"{exponent} does not fit. Give n of N = A · D^−n, from 0 to {_STEEPEST:g}.", "exponent")
    given: Any = lives
    fits = list(given) if isinstance(given, Sequence) and all(isinstance(fit, WeibullFit) for fit in given) else []
    damage, lives = positive_numbers(damage, "damage"), positive_numbers([fit.scale for fit in fits] or given, "lives")
    damage = positive_numbers(damage * (size_of(work_unit, units.STRESS) if work_unit is not None else 1), "damage")
    if len(damage) != len(lives) or len(names) not in (0, len(lives)):
        raise InputError(f"each test needs one damage and one life, but there are {len(damage)} and {len(lives)}.")
    if len(lives) < 2:
        raise InputError(f"a calibration needs two tests at least, but this has {len(lives)}.")

    x, y = np.log(damage), np.log(lives)
    if (line := _line(x, y, exponent)) is None:
        raise InputError("the damage differs too little between these tests. Add a test, or fix the exponent.")
    intercept, slope = line
    if slope < 1e-6:
        raise InputError("these lives do not fall as the damage rises. Check the columns, or fix the exponent.")
    others = [_line(np.delete(x, out), np.delete(y, out), exponent) for out in range(len(x))]
    guesses = [other[0] - other[1] * at for other, at in zip(others, x, strict=True) if other]
    left_out = tuple(np.exp(guesses).tolist()) if len(guesses) == len(x) and max(map(abs, guesses)) < 100 else None
    spread = np.sum((y - y.mean()) ** 2)
    r_squared = float(1 - np.sum((y - intercept + slope * x) ** 2) / spread) if spread > 1e-20 else None

    names = tuple(names) or tuple(str(number + 1) for number in range(len(x)))
    warnings = [f"{name}: {text}" for name, fit in zip(names, fits, strict=False) for text in fit.warnings]
    if left_out is None:
        warnings.append("These tests are too few or too alike to leave one out, so the fit is not cross-checked.")
    if r_squared is not None and r_squared < 0.8:
        warnings.append(f"R² is only {r_squared:.2f}: this measure explains the lives poorly.")
    if exponent is None and damage.max() < 2 * damage.min():
        warnings.append("The damage spans less than a factor of 2, so the exponent is uncertain outside that range.")
    return Calibration(
        measure=measure,
        coefficient=math.exp(intercept),
        exponent=slope,
        r_squared=r_squared,
        names=names,
        damage=tuple(damage.tolist()),
        lives=tuple(lives.tolist()),
        left_out=left_out,
        warnings=tuple(warnings),
        shape=_mean_shape(fits) if fits else None,
    )


def _mean_shape(fits: Sequence[WeibullFit]) -> float:
    """The variance of ln(shape) goes as one over the number of failures."""
    return math.exp(np.average(np.log([fit.shape for fit in fits]), weights=[fit.failures for fit in fits]))


def _line(x: Floats, y: Floats, slope: float | None) -> tuple[float, float] | None:
    """a and n of y = a − n·x by least squares, if the points settle them."""
    if slope is None:
        if np.ptp(x) < 1e-9:
            return None
        slope = float(-(x - x.mean()) @ (y - y.mean()) / np.sum((x - x.mean()) ** 2))
    return (float(y.mean() + slope * x.mean()), slope) if abs(slope) <= _STEEPEST else None
