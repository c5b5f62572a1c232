"""How the package and the board bow, from corner to corner."""

import numpy as np

from solder_fem import units
from solder_fem.arrays import Floats, Ints
from solder_fem.model.symmetry import MIRRORS
from solder_fem.results import colours
from solder_fem.results.fields import Fields, hot_and_cold
from solder_fem.results.report import axes
from solder_fem.results.report.chart import Line, all_x, all_y, chart
from solder_fem.results.report.drawing import Figure
from solder_fem.results.report.section import cut
from solder_fem.results.result import Run

_LEVEL = 1e-6  # mm


def bows(fields: Fields, symmetry: str) -> dict[str, tuple[Floats, Floats]]:
    """For the model's top and bottom face: distances along the package's diagonal, and the hot and cold heights there.

    Heights are in mm above the line that joins the two ends, so the model's drift and tilt are not in them.
    """
    z, mirrors = fields.points[:, 2], np.array(MIRRORS[symmetry]).reshape(-1, 2)
    top = fields.points[z > z.max() - _LEVEL, :2]
    centre = (top.min(axis=0) + top.max(axis=0)) / 2
    centre = np.zeros(2) if len(mirrors) > 1 else centre - mirrors.T @ (mirrors @ centre)
    corner = top[np.hypot(*(top - centre).T).argmax()] - centre
    if symmetry == "slice":
        corner = (corner @ mirrors[0]) * mirrors[0]
    reach = float(np.hypot(*corner))
    forward = corner / reach
    # The diagonal's other half is the mirror image of a line within the model.
    backward = forward if len(mirrors) > 1 else 2 * mirrors.T @ (mirrors @ forward) - forward

    found = {}
    for name, level in (("Package top", float(z.max())), ("Board underside", float(z.min()))):
        on_face = np.abs(z - level) < _LEVEL
        cells = fields.cells[on_face[fields.cells].any(axis=1)]
        ahead, front = _trace(fields, cells, level, centre, forward)
        behind, back = (ahead, front) if backward is forward else _trace(fields, cells, level, centre, backward)
        length = min(reach, behind[-1], ahead[-1])
        at = np.unique(np.clip(np.concatenate([-behind, ahead]), -length, length).round(6))
        heights = np.array(
            [
                np.where(at < 0, np.interp(-at, behind, left), np.interp(at, ahead, right))
                for left, right in zip(back, front, strict=True)
            ]
        )
        found[name] = at, heights - [np.interp(at, at[[0, -1]], each[[0, -1]]) for each in heights]
    return found


def _trace(fields: Fields, cells: Ints, level: float, centre: Floats, way: Floats) -> tuple[Floats, Floats]:
    """Distances from the centre along one line of a level face, and the hot and the cold rise at each."""
    rises = [frame.displacement[:, 2] for frame in hot_and_cold(fields.frames)]
    section = cut(fields.points, cells, centre, way, *rises)
    corners = np.concatenate(section.polygons)
    corners = corners[(np.abs(corners[:, 1] - level) < _LEVEL) & (corners[:, 0] > -1e-3)]
    corners = corners[corners[:, 0].argsort()]
    return corners[:, 0], corners[:, 2:].T


def warpage(run: Run, fields: Fields, title: str) -> Figure:
    curves = []
    for (face, (at, heights)), dash in zip(bows(fields, run.symmetry).items(), colours.DASHES, strict=False):
        for frame, height, colour in zip(hot_and_cold(fields.frames), 1e3 * heights, colours.LINES[1::-1], strict=True):
            largest = height[np.abs(height).argmax()]
            label = f"{face} at {round(units.celsius(frame.temperature))} °C: {largest:+.3g} µm".replace("-", "−")
            curves.append(Line(at, height, label, colour=colour, dash=dash))
    x = axes.linear("Along the package's diagonal, mm", all_x(curves), tight=True)
    caption = "At the ends of the dwells. Positive is convex, with the corners down. Both are flat when free of stress."
    return Figure(chart(x, axes.linear("Height over the corners, µm", all_y(curves)), curves).drawing, title, caption)
