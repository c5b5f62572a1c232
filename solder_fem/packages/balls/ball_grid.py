"""The rectangular grid that a package's balls sit on, and finding it in a ball map's file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solder_fem.arrays import Floats, Ints
from solder_fem.errors import InputError
from solder_fem.formats.ball_maps.ball_file import BallFile
from solder_fem.formats.ball_maps.reading import read_ball_file
from solder_fem.limits import MOST_ROWS
from solder_fem.packages.balls.named_count import count_doubts
from solder_fem.packages.parts import Balls

_ROUNDING = 0.002  # mm: how far a file's positions may be from their grid


@dataclass(frozen=True)
class BallGrid:
    """`places` gives each ball's row and column from zero, counted from A1's corner.

    The `middle` may be off the body's centre. Balls that lie on no grid have `positions` about it.
    `file` is what a ball map's file said.
    """

    places: Mapping[str, tuple[int, int]]
    rows: int
    columns: int
    pitch: tuple[float, float]
    warnings: tuple[str, ...] = ()
    middle: tuple[float, float] = (0.0, 0.0)
    positions: Mapping[str, tuple[float, float]] | None = None
    file: BallFile | None = None

    def position(self, name: str) -> tuple[float, float]:
        row, column = self.places[name]
        on_grid = ((self.columns - 1) / 2 - column) * self.pitch[0], ((self.rows - 1) / 2 - row) * self.pitch[1]
        x, y = self.positions[name] if self.positions else on_grid
        return round(self.middle[0] + x, 9), round(self.middle[1] + y, 9)


def read_grid(array: Balls) -> BallGrid:
    assert array.file
    file = read_ball_file(
        array.file, length_unit=array.length_unit, column=array.column, sheet=array.sheet, decimal=array.decimal
    )
    return replace(_grid_in(file, array, array.file.name), file=file)


def _grid_in(file: BallFile, array: Balls, name: str) -> BallGrid:
    warnings = [f"{name}: {warning}" for warning in (*file.warnings, *count_doubts(name, len(file.names)))]
    shift = 0.0, 0.0
    if file.positions is None:
        if array.pitch is None or file.grid is None:
            raise InputError("a pin list gives only names. Add the pitch.", "pitch")
        (rows, columns), pitch = file.grid.T, array.pitch
        size = _count(rows, array.rows, "rows", "row A"), _count(columns, array.columns, "columns", "column 1")
    else:
        for key in ("rows", "columns"):
            if getattr(array, key):
                raise InputError("this has no meaning with a `file` that gives positions. Remove it.", key)
        middle = (file.positions.min(axis=0) + file.positions.max(axis=0)) / 2
        if file.body_centre and np.hypot(*(middle - file.body_centre)) > _ROUNDING:
            shift = round(file.body_centre[0] - middle[0], 6), round(middle[1] - file.body_centre[1], 6)
        # Seen from the top, columns count to the right and rows downwards.
        across, down = _steps(file.positions[:, 0]), _steps(-file.positions[:, 1])
        if not (across and down and max(across[0].max(), down[0].max()) < MOST_ROWS):
            return _scattered(array, file.names, (file.positions - middle) * [-1, 1], tuple(warnings), shift)
        (columns, along_x), (rows, along_y) = across, down
        size = int(rows.max()) + 1, int(columns.max()) + 1
        alone = along_x or along_y or 2 * array.diameter
        pitch = along_x or alone, along_y or alone
        if array.pitch and not np.allclose(array.pitch, pitch, atol=_ROUNDING):
            raise InputError(f"the file has its own, {pitch[0]:g} × {pitch[1]:g} mm. Remove this key.", "pitch")
    if max(size) > MOST_ROWS:
        raise InputError(f"the map has more than {MOST_ROWS} rows or columns. Is it the right file?", "file")
    places = dict(zip(file.names, zip(rows.tolist(), columns.tolist(), strict=True), strict=True))
    return BallGrid(places, *size, pitch, tuple(warnings), shift)


def _count(lines: Ints, given: int | None, key: str, first: str) -> int:
    """A pin list's rows or columns. Its names cannot show empty ones at the end, on which its centre depends."""
    named = int(lines.max()) + 1
    if given is None and lines.min() > 0:
        raise InputError(
            f"the pin list has no ball in {first}, so its last {key} may be empty too, and its centre is not known."
            " Give the whole grid's `rows` and `columns`.",
            key,
        )
    if given and given < named:
        raise InputError(f"the pin list's names need {named} {key} at least. Correct this or the list.", key)
    return given or named


def _scattered(
    array: Balls, names: Sequence[str], positions: Floats, warnings: tuple[str, ...], middle: tuple[float, float]
) -> BallGrid:
    """Every height at which there is a ball counts as a row, and likewise the columns."""
    for key in ("pitch", "perimeter_rows", "staggered"):
        if getattr(array, key):
            raise InputError("the file's balls lie on no single grid, so this has no meaning. Remove it.", key)
    if len(names) > MOST_ROWS**2:
        raise InputError(f"the map has more than {MOST_ROWS**2} balls. Is it the right file?", "file")
    columns, rows = (np.unique(-along, return_inverse=True)[1].tolist() for along in positions.T)
    places = dict(zip(names, zip(rows, columns, strict=True), strict=True))
    where = {name: (x, y) for name, (x, y) in zip(names, positions.tolist(), strict=True)}
    return BallGrid(places, max(rows) + 1, max(columns) + 1, (0.0, 0.0), warnings, middle, where)


def _steps(positions: Floats) -> tuple[Ints, float] | None:
    """Each ball's grid line along one axis and their spacing, zero if there is but one. None if they are uneven."""
    offsets = positions - positions.min()
    gaps = np.diff(np.sort(offsets))
    if not len(gaps := gaps[gaps > 2 * _ROUNDING]):
        return np.zeros(len(offsets), dtype=int), 0.0
    spacing = offsets.max() / round(offsets.max() / gaps.min())
    lines = np.rint(offsets / spacing).astype(int)
    if np.abs(offsets - lines * spacing).max() > _ROUNDING:
        return None
    return lines, round(float(spacing), 6)
