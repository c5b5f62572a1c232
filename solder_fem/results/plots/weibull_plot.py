"""Test lives on Weibull paper, where the fitted distribution is a straight line."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from solder_fem.life import WeibullFit
from solder_fem.results.plots.figure import literal, plain_ticks, save

_PERCENTS = (0.001, 0.01, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 50, 63.2, 80, 90, 99)


def weibull_plot(fits: Mapping[str, WeibullFit], path: Path | None = None) -> Figure:
    """Each group's failures, line and confidence band. The figure is saved if there is a `path`."""
    figure = Figure(figsize=(7, 5.5), layout="constrained")
    axes = figure.subplots()
    ranks = [rank for fit in fits.values() for _, rank in fit.points]
    bottom, top = _height([min(0.01, 0.7 * min(ranks)), max(0.99, (1 + max(ranks)) / 2)])
    failed = -np.expm1(-np.exp(np.linspace(bottom, top, 60)))
    for name, fit in fits.items():
        label = f"β = {fit.shape:.3g}, η = {fit.scale:.0f} ({fit.failures} failed, {fit.suspensions} suspended)"
        [line] = axes.plot(
            [fit.life(share) for share in failed], _height(failed), label=f"{literal(name)}: {label}" if name else label
        )
        low, high = zip(*(fit.life_bounds(share) for share in failed), strict=True)
        axes.fill_betweenx(_height(failed), low, high, color=line.get_color(), alpha=0.15, linewidth=0)
        cycles, shares = zip(*fit.points, strict=True)
        axes.plot(cycles, _height(shares), "s" if fit.intervals else "o", color=line.get_color(), markersize=5)
    axes.axhline(0, color="0.4", linestyle=":", linewidth=1)
    axes.set_yticks(_height(np.divide(_PERCENTS, 100)), [f"{percent:g}" for percent in _PERCENTS])
    axes.set(xscale="log", xlabel="Cycles", ylabel="Failed, %", ylim=(bottom, top))
    plain_ticks(axes.xaxis)
    axes.grid(which="both", color="0.9")
    axes.set_axisbelow(True)
    first = next(iter(fits.values()))
    method = "maximum likelihood" if first.method == "mle" else "rank regression"
    readouts = "\nSquares: failed by each readout" * any(fit.intervals for fit in fits.values())
    axes.set_title(f"Weibull fit by {method}, with {100 * first.confidence:g} % bounds{readouts}")
    figure.legend(loc="outside lower center", frameon=False)
    if path:
        save(figure, path)
    return figure


def _height(failed: ArrayLike) -> np.ndarray:
    return np.log(-np.log1p(-np.asarray(failed)))
