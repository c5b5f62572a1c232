"""What every reader of ball maps gives, and the checks that they share."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from solder_fem.arrays import Floats, Ints
from solder_fem.errors import InputError
from solder_fem.formats.ball_maps.ball_names import grid_of, some, tidy

_PITCHES = (0.01, 5.0)  # mm, assumed: beyond these, a unit is more likely wrong than right


@dataclass(frozen=True, eq=False)
class BallFile:
    """Lengths are in mm, seen from the top of the part with x to the right and y up, from the file's own origin.

    A pin list has no `positions`. `grid` holds each ball's row and column from zero, if all have data-sheet names.
    """

    names: tuple[str, ...]
    positions: Floats | None = None
    grid: Ints | None = None
    land_diameter: float | None = None
    mask_opening: float | None = None
    body_size: tuple[float, float] | None = None
    body_centre: tuple[float, float] | None = None
    warnings: tuple[str, ...] = ()


def checked(balls: BallFile) -> BallFile:
    names, warnings = [tidy(name) for name in balls.names], list(balls.warnings)
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        warnings.append(f"Several balls share the name {some(repeated)}. The later ones are numbered: {repeated[0]}#2.")
        seen: dict[str, int] = {}
        for index, name in enumerate(names):
            while names[index] in seen:
                seen[name] += 1
                names[index] = f"{name}#{seen[name]}"
            seen[names[index]] = 1
    grid = grid_of(names)
    if balls.positions is not None:
        _check_spacing(names, balls.positions, balls.land_diameter)
        if grid is not None and _is_mirrored(grid, balls.positions):
            warnings.append(
                "The names run as in a view from below, or with y pointing down. Positions are taken as they stand: "
                "from the top, with y up. This matters only if the package is not symmetric."
            )
    return replace(balls, names=tuple(names), grid=grid, warnings=tuple(warnings))


def _check_spacing(names: Sequence[str], positions: Floats, land: float | None) -> None:
    from scipy.spatial import KDTree

    if abs(positions).max() > 1e4:
        raise InputError("a ball lies over 10 m from the origin. Check the positions and their unit.")
    if len(names) < 2:
        return
    distances, neighbours = KDTree(positions).query(positions, k=2)
    first = int(np.argmin(distances[:, 1]))
    nearest, second = distances[first, 1], next(index for index in neighbours[first] if index != first)
    if nearest <= (land or 0):
        raise InputError(f"the balls {names[first]} and {names[second]} overlap. Correct or remove one of them.")
    if not _PITCHES[0] <= nearest <= _PITCHES[1]:
        pair, fix = f"{names[first]} and {names[second]}", "Check their positions, the unit and the decimal mark."
        raise InputError(f"the nearest balls, {pair}, are {nearest:.3g} mm apart, which is no array's pitch. {fix}")


def _is_mirrored(grid: Ints, positions: Floats) -> bool:
    """From the top, rows run a quarter turn clockwise from columns, however the part is turned."""
    rows, columns = np.linalg.lstsq(grid - grid.mean(axis=0), positions - positions.mean(axis=0))[0]
    return bool(columns[0] * rows[1] - columns[1] * rows[0] > 1e-9)
