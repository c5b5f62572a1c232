"""Where the balls are, what they are called, and which of them mirror each other.

x and y are those of a data sheet's view onto the balls, with the origin at the centre: A1 is at the top right.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from solder_fem.errors import InputError
from solder_fem.formats.ball_maps.ball_names import ROW_LETTERS
from solder_fem.model.joints import Ball
from solder_fem.model.symmetry import MIRRORS, Normal
from solder_fem.packages.balls.ball_grid import BallGrid, read_grid
from solder_fem.packages.parts import Balls

_NEAR = 1e-6  # mm
_OBLONG = 1.75  # the most that a ball's own rectangle is longer than wide


@dataclass(frozen=True)
class BallMap:
    balls: tuple[Ball, ...]
    grid: BallGrid


def row_name(row: int) -> str:
    """A, B, … Y, AA, AB, … for rows counted from zero."""
    first, last = divmod(row, len(ROW_LETTERS))
    return (ROW_LETTERS[first - 1] if first else "") + ROW_LETTERS[last]


def ball_map(array: Balls) -> BallMap:
    try:
        grid = read_grid(array) if array.file else _full_grid(array)
        _check(array, grid)
    except InputError as error:
        raise error if error.file else error.under("balls") from None
    omitted = {name.strip().upper() for name in array.omit}
    if array.offset:
        grid = replace(grid, middle=array.offset)
    balls = tuple(
        Ball(name, *grid.position(name))
        for name, (row, column) in sorted(grid.places.items(), key=lambda item: item[1])
        if name.upper() not in omitted and _is_populated(array, grid, row, column)
    )
    if not balls:
        raise InputError("every ball is left out. Keep one at least.", "balls.omit")
    return BallMap(balls, grid)


def _full_grid(array: Balls) -> BallGrid:
    assert array.rows and array.columns and array.pitch
    places = {f"{row_name(r)}{c + 1}": (r, c) for r, c in product(range(array.rows), range(array.columns))}
    return BallGrid(places, array.rows, array.columns, array.pitch)


def _check(array: Balls, grid: BallGrid) -> None:
    if unknown := sorted({name.strip().upper() for name in array.omit} - {name.upper() for name in grid.places}):
        first, last = (pick(grid.places, key=grid.places.__getitem__) for pick in (min, max))
        raise InputError(
            f'there is no ball "{unknown[0]}". This array runs from {first} to {last}, and row letters skip I, O,'
            " Q, S, X and Z.",
            "omit",
        )
    for block, whole in zip(array.centre_block or (), (grid.rows, grid.columns), strict=False):
        if block > whole or (whole - block) % 2:
            raise InputError(
                f"{block} balls cannot be centred among {whole}. Use an even block in an even array and an odd"
                " block in an odd one.",
                "centre_block",
            )


def _is_populated(array: Balls, grid: BallGrid, row: int, column: int) -> bool:
    if array.staggered and (row + column) % 2:
        return False
    from_edge = min(row, grid.rows - 1 - row), min(column, grid.columns - 1 - column)
    if array.perimeter_rows is None or min(from_edge) < array.perimeter_rows:
        return True
    rows, columns = array.centre_block or (0, 0)
    return 2 * from_edge[0] >= grid.rows - rows and 2 * from_edge[1] >= grid.columns - columns


def own_space(balls: Sequence[Ball]) -> tuple[float, float] | None:
    """The sides of a rectangle that fits around every ball with no two overlapping. None for a lone ball."""
    from scipy.spatial import KDTree

    if len(balls) < 2:
        return None
    tree = KDTree([(ball.x, ball.y) for ball in balls])
    side = float(tree.query(tree.data, k=2, p=np.inf)[0][:, 1].min())
    first, second = tree.query_pairs(_OBLONG * side, p=np.inf, output_type="ndarray").T
    apart = np.abs(tree.data[first] - tree.data[second])
    x, y = (round(float(min(apart[apart[:, 1 - k] < side - _NEAR, k], default=side)), 9) for k in (0, 1))
    return (x, y) if min(x, y) < side + _NEAR else (round(side, 9), round(side, 9))


def reflected(x: float, y: float, normal: Normal) -> tuple[float, float]:
    distance = x * normal[0] + y * normal[1]
    return x - 2 * distance * normal[0], y - 2 * distance * normal[1]


def place(x: float, y: float) -> tuple[int, int]:
    """A key under which positions that differ by rounding are the same."""
    return round(x / _NEAR + 0.123), round(y / _NEAR + 0.123)


def unmatched(balls: Sequence[Ball], normal: Normal) -> Ball | None:
    """A ball that has no mirror image in this plane."""
    places = {place(ball.x, ball.y) for ball in balls}
    return next((ball for ball in balls if place(*reflected(ball.x, ball.y, normal)) not in places), None)


def mirror_groups(balls: Sequence[Ball], symmetry: str) -> list[tuple[Ball, ...]]:
    """For each ball of the model: that ball, then its images in the rest of the part."""
    mirrors = MIRRORS[symmetry]
    by_place = {place(ball.x, ball.y): ball for ball in balls}
    groups = []
    for ball in balls:
        if any(np.dot((ball.x, ball.y), normal) < -_NEAR for normal in mirrors):
            continue
        if symmetry == "slice" and abs(ball.x - ball.y) > _NEAR:
            continue
        group = [ball]
        for member in group:  # grows until no new image turns up
            for normal in MIRRORS["quarter"] if symmetry == "slice" else mirrors:
                if (image := by_place[place(*reflected(member.x, member.y, normal))]) not in group:
                    group.append(image)
        groups.append(tuple(group))
    return groups
