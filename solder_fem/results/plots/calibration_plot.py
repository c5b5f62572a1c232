"""Measured lives over simulated damage, with the power law fitted to them."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from solder_fem.life import Calibration
from solder_fem.life.damage import ENERGIES, MEASURES
from solder_fem.results.plots.figure import literal, plain_ticks, save


def calibration_plot(fit: Calibration, path: Path | None = None) -> Figure:
    """The tests, the line, and each life as the other tests predict it. The figure is saved if there is a `path`."""
    figure = Figure(figsize=(7, 5), layout="constrained")
    axes = figure.subplots()
    work = fit.measure in ENERGIES
    span = np.array([min(fit.damage) / 1.1, max(fit.damage) * 1.1])
    line = fit.coefficient * span**-fit.exponent
    label = rf"N = {fit.coefficient:.5g} $\Delta {'W' if work else r'\varepsilon'}^{{-{fit.exponent:.4g}}}$"
    axes.loglog(span, line, label=label if fit.r_squared is None else f"{label}, R² = {fit.r_squared:.3f}")
    axes.fill_between(span, line / 2, line * 2, alpha=0.1, linewidth=0, label="Within a factor of 2")
    axes.plot(fit.damage, fit.lives, "o", color="black", label="Measured")
    if fit.left_out:
        label = f"Predicted from the others (typical factor {fit.leave_one_out:.2f})"
        axes.plot(fit.damage, fit.left_out, "x", color="C3", label=label)
    for name, damage, life in zip(fit.names, fit.damage, fit.lives, strict=True):
        axes.annotate(literal(name), (damage, life), xytext=(6, 6), textcoords="offset points")
    axes.set(xlabel=MEASURES[fit.measure].capitalize() + (", MPa" if work else ""), ylabel="Life, cycles", xlim=span)
    plain_ticks(axes.xaxis)
    plain_ticks(axes.yaxis)
    axes.grid(which="both", color="0.9")
    axes.set_axisbelow(True)
    axes.legend()
    if path:
        save(figure, path)
    return figure
