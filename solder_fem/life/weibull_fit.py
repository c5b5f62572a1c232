"""A two-parameter Weibull distribution fitted to test lives with suspensions, or to readouts."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from solder_fem.arrays import Floats
from solder_fem.errors import InputError, suggestion
from solder_fem.life.intervals import most_likely, plotting_positions
from solder_fem.life.weibull import CHARACTERISTIC, Weibull, median_rank

Method = Literal["mle", "rank", "rank-y"]

_FEW = 10
_TOO_WIDE = 100.0  # in ln(cycles): far beyond any use, and far short of overflow


@dataclass(frozen=True)
class WeibullFit:
    """F(N) = 1 − exp(−(N / scale)^shape), with two-sided bounds at `confidence`.

    `points` are the failures as plotted: cycles, and fraction failed. `r_squared` says how straight they lie; it is
    None for fewer than three readouts. `intervals` counts the failures that are known only to lie between two readouts.
    `covariance` is of ln(scale) and ln(shape): the two variances, then the cross term.
    """

    shape: float
    scale: float
    failures: int
    suspensions: int
    method: str
    confidence: float
    r_squared: float | None
    points: tuple[tuple[float, float], ...]
    covariance: tuple[float, float, float]
    warnings: tuple[str, ...]
    intervals: int = 0

    @property
    def distribution(self) -> Weibull:
        return Weibull(self.shape, self.scale)

    @property
    def shape_bounds(self) -> tuple[float, float]:
        return self._around(self.shape, self.covariance[1])

    @property
    def scale_bounds(self) -> tuple[float, float]:
        return self.life_bounds(CHARACTERISTIC)

    def life(self, failed: float) -> float:
        """The cycles by which this fraction has failed."""
        return self.distribution.life(failed)

    def life_bounds(self, failed: float) -> tuple[float, float]:
        life = self.life(failed)
        lever = -math.log(-math.log1p(-failed)) / self.shape  # ∂ ln(life) / ∂ ln(shape)
        of_scale, of_shape, cross = self.covariance
        return self._around(life, of_scale + 2 * lever * cross + lever**2 * of_shape)

    def summary(self) -> dict[str, Any]:
        """The fit as plain values."""
        plain = ("shape", "scale", "failures", "suspensions", "intervals", "method", "confidence", "r_squared")
        found = {key: getattr(self, key) for key in (*plain, "shape_bounds", "scale_bounds", "warnings")}
        for key, failed in (("life_1_percent", 0.01), ("life_0_1_percent", 0.001)):
            found |= {key: self.life(failed), f"{key}_bounds": self.life_bounds(failed)}
        return found | {"mean": self.distribution.mean}

    def _around(self, value: float, log_variance: float) -> tuple[float, float]:
        reach = NormalDist().inv_cdf((1 + self.confidence) / 2) * math.sqrt(max(log_variance, 0))
        factor = math.exp(min(reach, _TOO_WIDE))
        return value / factor, value * factor


def fit_weibull(
    failures: ArrayLike = (),
    suspensions: ArrayLike = (),
    *,
    intervals: ArrayLike = (),
    method: Method = "mle",
    confidence: float = 0.9,
) -> WeibullFit:
    """Fit the cycles at which parts failed, and at which the others were taken off test.

    `intervals` has a pair for each further failure: the last readout that the part passed, or 0, and the one it failed.
    "mle" is maximum likelihood. "rank" regresses life on median rank, and "rank-y" rank on life. The bounds of all
    three come from the Fisher matrix at the likelihood's maximum.
    """
    if method not in get_args(Method):
        raise InputError(f'"{method}" is not known. {suggestion(method, get_args(Method))}', "method")
    if not 0.5 <= confidence <= 0.9999:
        raise InputError(f"{confidence} does not fit. Give a fraction from 0.5 to 0.9999, such as 0.9.", "confidence")
    failed, suspended = positive_numbers(failures, "failures"), positive_numbers(suspensions, "suspensions")
    spans = _spans(intervals)
    if (count := len(failed) + len(spans)) < 2:
        found = f"{'one failure' if count else 'no failures'} among {count + len(suspended)} parts"
        raise InputError(f"a Weibull fit needs two failures at least, but this has {found}.")
    exact = spans[:, 0] == spans[:, 1]
    failed, spans = np.concatenate([failed, spans[exact, 0]]), spans[~exact]
    if len(spans):
        if method != "mle":
            raise InputError("failures between readouts have no ranks to regress. Use mle.", "method")
        low = np.concatenate([failed, spans[:, 0], suspended])
        high = np.concatenate([failed, spans[:, 1], np.full(len(suspended), np.inf)])
        shape, log_scale, covariance = most_likely(low, high)
        cycles, ranks = plotting_positions(low, high)
    else:
        cycles, ranks = _plotting_positions(failed, suspended)
        shape, log_scale, covariance = _fit_exact(cycles, ranks, suspended, method)
    if shape < 0.05 or log_scale > _TOO_WIDE:
        raise InputError("these lives scatter too widely for any Weibull distribution. Check them and their unit.")
    lined = not len(spans) or (len(cycles) > 2 and np.ptp(ranks) > 1e-9)
    straightness = np.corrcoef(np.log(cycles), np.log(-np.log1p(-ranks)))[0, 1] if lined else None
    return WeibullFit(
        shape=shape,
        scale=math.exp(log_scale),
        failures=count,
        suspensions=len(suspended),
        method=method,
        confidence=confidence,
        r_squared=None if straightness is None else float(straightness**2),
        points=tuple(zip(cycles.tolist(), ranks.tolist(), strict=True)),
        covariance=covariance,
        warnings=_warnings(count, shape, log_scale > math.log(suspended.max(initial=cycles[-1])), len(spans), cycles),
        intervals=len(spans),
    )


def _fit_exact(
    cycles: Floats, ranks: Floats, suspended: Floats, method: Method
) -> tuple[float, float, tuple[float, float, float]]:
    if np.ptp(cycles) <= 1e-9 * cycles.max():
        raise InputError(
            f"every failure is at {cycles[0]:g} cycles, which shows no scatter. A fit needs two that differ."
        )
    x, y = np.log(cycles), np.log(-np.log1p(-ranks))
    every = np.log(np.concatenate([cycles, suspended]))
    likeliest, log_scale = _most_likely(x, every)
    covariance = _covariance(x, every, likeliest, log_scale)
    if method == "mle":
        return likeliest, log_scale, covariance
    (xx, xy), (_, yy) = np.cov(x, y)
    shape = float(yy / xy if method == "rank" else xy / xx)
    widening = likeliest / shape  # The error of ln(scale) goes as the scatter, 1 / shape.
    covariance = covariance[0] * widening**2, covariance[1], covariance[2] * widening
    return shape, float(x.mean() - y.mean() / shape), covariance


def _spans(intervals: ArrayLike) -> Floats:
    try:
        spans = np.asarray(intervals, dtype=float)
        low, high = spans.T if spans.size else np.empty((2, 0))
    except (TypeError, ValueError):
        spans = np.empty(1)
    if spans.size and spans.ndim != 2:
        raise InputError("this should be a list of pairs of cycles, such as [(500, 1000)].", "intervals")
    positive_numbers(np.concatenate([low[low != 0], high]), "intervals")
    if (low > high).any():
        raise InputError("an interval ends before it starts. Give the last readout passed first.", "intervals")
    return spans.reshape(-1, 2)


def positive_numbers(given: ArrayLike, key: str) -> Floats:
    try:
        values = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError("this should be a list of numbers.", key) from None
    if values.ndim != 1:
        raise InputError("this should be a list of numbers.", key)
    if len(bad := values[~((values > 1e-15) & (values < 1e15))]):
        raise InputError(f"{bad[0]:g} does not fit. Each value must be greater than zero, finite and plausible.", key)
    return values


def _plotting_positions(failed: Floats, suspended: Floats) -> tuple[Floats, Floats]:
    """Median ranks of the failures, with Johnson's adjustment: a suspended part might have failed at any later rank."""
    cycles, total = np.sort(failed), len(failed) + len(suspended)
    # A part suspended at the cycle of a failure outlived it.
    on_test = total - np.arange(len(cycles)) - np.searchsorted(np.sort(suspended), cycles, side="left")
    orders = (total + 1) * (1 - np.cumprod(on_test / (on_test + 1)))
    return cycles, np.array([median_rank(order, total) for order in orders])


def _most_likely(failed: Floats, every: Floats) -> tuple[float, float]:
    """The shape and ln(scale), from ln(cycles). The shape solves Σ N^β ln N / Σ N^β − 1/β = mean ln N of failures."""
    from scipy.optimize import brentq

    top = every.max()  # Measured from the longest life, no power overflows.

    def excess(log_shape: float) -> float:
        weights = np.exp(math.exp(log_shape) * (every - top))
        return float(weights @ (every - top) / weights.sum() - math.exp(-log_shape) - (failed - top).mean())

    shape = math.exp(brentq(excess, -10, 45, xtol=1e-13))
    return shape, float(top + math.log(np.exp(shape * (every - top)).sum() / len(failed)) / shape)


def _covariance(failed: Floats, every: Floats, shape: float, log_scale: float) -> tuple[float, float, float]:
    """The inverse of the observed information in ln(scale) and ln(shape)."""
    z = shape * (every - log_scale)
    hazard, count = np.exp(z), len(failed)
    by_scale, by_shape, cross = shape**2 * count, count + hazard @ z**2, -shape * (hazard @ z)
    determinant = by_scale * by_shape - cross**2
    return float(by_shape / determinant), float(by_scale / determinant), float(-cross / determinant)


def _warnings(failures: int, shape: float, beyond_test: bool, intervals: int, cycles: Floats) -> tuple[str, ...]:
    warnings = []
    if failures < _FEW:
        warnings.append(f"With only {failures} failures the shape is uncertain, and the bounds are too narrow.")
    if intervals and len(cycles) < 3:
        warnings.append("Failures were found at fewer than three readouts, so the Weibull form itself is not checked.")
    if shape < 1:
        warnings.append("A shape below 1 means early defects or mixed groups, not wear-out by fatigue.")
    if beyond_test:
        warnings.append("The 63.2 % life lies beyond the end of the test, so it is an extrapolation.")
    return tuple(warnings)
