"""What plots share: plain numbers on logarithmic axes, and saving without a display."""

import math
import warnings
from pathlib import Path

from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, NullLocator

from solder_fem.errors import InputError
from solder_fem.formats.writing import writing


def plain_ticks(axis: Axis) -> None:
    """Label a logarithmic axis 200, 500, 1000, however few or many decades it spans."""
    low, high = axis.get_view_interval()
    decades = math.log10(high / low)
    if decades < 0.8:
        axis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10]))
        axis.set_minor_locator(NullLocator())
    else:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if decades < 3 else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def literal(name: str) -> str:
    """A user's name, which matplotlib must not take for a formula or hide from the legend."""
    return name.replace("$", r"\$").lstrip("_")


def save(figure: Figure, path: Path) -> None:
    if path.suffix.casefold() not in (".png", ".svg", ".pdf"):
        raise InputError("the name of a plot must end in .png, .svg or .pdf.", file=path)
    with writing(path), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(path, dpi=150)
