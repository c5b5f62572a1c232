"""Curves on a pair of axes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solder_fem.arrays import Floats
from solder_fem.results.colours import DASHES, LINES, in_turn
from solder_fem.results.report.axes import Axes, Scale
from solder_fem.results.report.drawing import Key

_SIZE = 350, 220


@dataclass(frozen=True)
class Line:
    """A y that is not a number leaves a gap. Curves with one `number` look alike in every chart."""

    x: Sequence[float] | Floats
    y: Sequence[float] | Floats
    label: str = ""
    number: int = 0
    colour: str = ""
    dash: str = ""


def all_x(curves: Sequence[Line]) -> Floats:
    return np.concatenate([curve.x for curve in curves])


def all_y(curves: Sequence[Line], *also: float) -> Floats:
    values = np.concatenate([*(curve.y for curve in curves), also])
    return np.asarray(values[np.isfinite(values)])


def chart(x: Scale, y: Scale, curves: Sequence[Line], dots: bool = False) -> Axes:
    axes = Axes(x, y, *_SIZE, grid=True)
    for curve in curves:
        colour, dash = curve.colour or in_turn(LINES, curve.number), curve.dash or in_turn(DASHES, curve.number)
        points = axes.place(curve.x, curve.y)
        known = np.isfinite(points[:, 1])
        stretches = [each[np.isfinite(each[:, 1])] for each in np.split(points, np.flatnonzero(~known))]
        axes.drawing.lines(stretches, stroke=colour, stroke_dasharray=dash, style="curve")
        for across, down in points[known].tolist() if dots else ():
            axes.drawing.add("circle", cx=across, cy=down, r=3, fill=colour)
        if curve.label:
            axes.drawing.legend.append(Key(curve.label, colour, dash))
    return axes
