"""The grid lines along one axis of the plan: even among the balls, growing from there to the edge of the board."""

from dataclasses import dataclass

import numpy as np

from solder_fem.arrays import Floats
from solder_fem.meshing.resolution import Resolution, graded

FILLET_TIP = 0.05  # of its width: a hexahedron needs some thickness where the fillet ends


@dataclass(frozen=True)
class Axis:
    """Distances from the centre, to the last ball and to the edges of the die and the board."""

    count: int  # of rows or columns
    pitch: float
    die: float
    board: float
    fillet_width: float = 0.0

    @property
    def last_ball(self) -> float:
        return (self.count - 1) * self.pitch / 2

    @property
    def die_line(self) -> float:
        """The grid line that carries the die's edge.

        An edge near the last O-grid's border, or inside it, takes that.
        """
        border = self.count * self.pitch / 2
        return self.die if self.die > border + 0.05 * self.pitch else border

    @property
    def fillet_line(self) -> float:
        return self.die_line + self.fillet_width

    @property
    def die_room(self) -> float:
        """How far the die reaches around a ball, up to half a pitch."""
        return min(self.pitch / 2, self.die - self.last_ball)

    def lines(self, resolution: Resolution) -> Floats:
        size, growth = self.pitch / resolution.per_pitch, 0.8 * resolution.growth
        border = self.count * self.pitch / 2
        lines = list(np.linspace(0, border, self.count * resolution.per_pitch // 2 + 1))
        for edge in (self.die_line, self.fillet_line, self.board):
            if edge > lines[-1] + 1e-9:
                # The load changes abruptly at each edge, so the growth starts again there.
                lines += list(graded(lines[-1], edge, size, growth)[1:])
        return np.array([*(-line for line in lines[:0:-1]), *lines])

    def moved(self, values: Floats, towards_package: float, fillet_left: float) -> Floats:
        """Where grid lines lie at one height: the die's line on its true edge, and the fillet narrowed to a share."""
        edge = self.die_line + towards_package * (self.die - self.die_line)
        knots = {0.0: 0.0, self.last_ball: self.last_ball, self.board: self.board, self.die_line: edge}
        knots[self.fillet_line] = edge + fillet_left * self.fillet_width
        order = sorted(knots)
        return np.asarray(np.sign(values) * np.interp(np.abs(values), order, [knots[knot] for knot in order]))
