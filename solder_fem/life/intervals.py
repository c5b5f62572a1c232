"""Failures that are known only to lie between two readouts: their likelihood, and the fraction failed at each.

A part is a pair (low, high) of cycles. They are equal for a failure that was seen as it happened, low is zero for one
found at the first readout, and high is infinite for a part that was taken off test whole.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from solder_fem.arrays import Floats
from solder_fem.errors import InputError
from solder_fem.life.weibull import median_rank

_STEP = 1e-3  # of the differences that give the likelihood's curvature, in units of the scatter
_SWEEPS = 1000


def most_likely(low: Floats, high: Floats) -> tuple[float, float, tuple[float, float, float]]:
    """The shape, ln(scale), and the covariance of ln(scale) and ln(shape) as `WeibullFit` holds it."""
    from scipy import optimize, stats

    _require_a_maximum(low, high)
    with np.errstate(divide="ignore"):
        ends = np.log([low, high])
    # ln(life) has the smallest-extreme-value distribution. Reduced like this, any test starts near its answer.
    finite = ends[np.isfinite(ends)]
    centre, spread = finite.max(), np.ptp(finite)
    ends = (ends - centre) / spread

    def search(cost: Callable[..., float], start: Floats, args: Any, disp: int) -> Floats:
        found = optimize.minimize(cost, start, args, "Nelder-Mead", options={"xatol": 1e-9, "maxiter": 2000})
        return found.x if found.success else np.full(2, np.nan)

    def log_likelihood(shift: Floats) -> float:
        law = stats.gumbel_l(place + shift[0] * width, width * math.exp(-shift[1]))
        exact = ends[0] == ends[1]
        before, after = law.logsf(ends[:, ~exact])
        return law.logpdf(ends[0, exact]).sum() + (before + np.log(-np.expm1(after - before))).sum()

    with np.errstate(all="ignore"):
        try:
            data = stats.CensoredData(interval=ends.T)
            place, width = stats.gumbel_l.fit(data, loc=0, scale=1, optimizer=search)
        except stats.FitError:
            place = width = math.nan
        steps, signs = _STEP * np.eye(2), ((1, 1), (1, -1), (-1, 1), (-1, -1))
        information = np.array(
            [[-sum(i * j * log_likelihood(i * a + j * b) for i, j in signs) for a in steps] for b in steps]
        ) / (4 * _STEP**2)
    if not (np.isfinite(information).all() and np.linalg.eigvalsh(information)[0] > 1e-6):
        raise InputError("these readouts settle no Weibull distribution. Check them, or add later ones.")
    covariance, shape = np.linalg.inv(information).tolist(), float(1 / (width * spread))
    variances = covariance[0][0] / shape**2, covariance[1][1], covariance[0][1] / shape
    return shape, float(centre + place * spread), variances


def _require_a_maximum(low: Floats, high: Floats) -> None:
    failed = np.isfinite(high)
    if low.max() <= high.min() * (1 + 1e-9):
        raise InputError(
            f"for all that these readouts show, every part may fail at about {high.min():g} cycles, with no scatter. "
            "A fit needs a part that was still whole at a later readout than that at which the first failure was found."
        )
    if not low[failed].any() and np.log(high[failed]).mean() <= np.log(low[~failed]).mean():
        raise InputError("every failure was found at its first readout, which shows no wear-out. Add earlier ones.")


def plotting_positions(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The cycles at which failures were found, and Turnbull's estimate of the fraction failed, as a median rank."""
    (low, high), parts = np.unique([low, high], axis=1, return_counts=True)
    cycles = np.unique(high)
    last = np.searchsorted(cycles, high) + 1
    first = np.minimum(np.searchsorted(cycles, low, side="right"), last - 1)
    shares, total = np.full(len(cycles), 1 / len(cycles)), int(parts.sum())
    for _ in range(_SWEEPS):  # Each part is shared among the readouts that it may have failed by.
        summed = np.concatenate([[0], shares.cumsum()])
        weights = parts / (summed[last] - summed[first]) / total
        shares *= (np.bincount(first, weights, len(summed)) - np.bincount(last, weights, len(summed))).cumsum()[:-1]
    # A readout lies between the last failure that it found and the next, which is half a rank on.
    orders = total * shares.cumsum() + 0.5 * ~np.isin(cycles, high[low == high])
    found = np.isfinite(cycles)
    return cycles[found], np.array([median_rank(max(order, 0.5), total) for order in orders[found]])
