"""The grid lines of the plates along one axis: through and between the balls, then out to the board's edge.

An edge among the balls, such as the die's, takes the nearest line. That line leans through the substrate, and so
arrives on the true edge at its top.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from solder_fem.arrays import Floats, Ints
from solder_fem.meshing.resolution import Resolution, graded

_SLIVER = 0.1  # of half a pitch: an edge that is nearer to a line takes it, rather than making a new one
_THINNEST = 0.003  # of half a pitch: the strip along an edge that the outer pads all but reach
_MERGED = 0.3  # of half a pitch: balls share lines that would be nearer than this


@dataclass(frozen=True, eq=False)
class Lines:
    """`edges` gives the numbers of the two lines that carry the edges at each distance from the centre."""

    places: Floats
    edges: Mapping[float, tuple[int, int]]
    limit: float  # beyond which no block reaches

    def nearest(self, values: Floats) -> Ints:
        """Of two that are as near, the inner, so that mirror images agree."""
        values = values.clip(-self.limit, self.limit)
        return np.asarray(np.abs(self.places - (1 - 1e-9) * values[:, None]).argmin(axis=1))

    def span(self, edge: float) -> slice:
        """The cells between the two lines of an edge."""
        return slice(*self.edges[_key(edge)])

    def moved(self, values: Floats, lean: float, narrowed: Mapping[float, float]) -> Floats:
        """Where places lie at a height at which lines have made the share `lean` of their way to their edges.

        `narrowed` gives the edges that are elsewhere at this height.
        """
        knots, now = {0.0: 0.0}, {_key(edge): place for edge, place in narrowed.items()}
        for edge, numbers in self.edges.items():
            for side, line in zip((-1, 1), self.places[list(numbers)], strict=True):
                knots[line] = line + lean * (side * edge - line) + side * (now.get(edge, edge) - edge)
        order = sorted(knots)
        return np.asarray(np.interp(values, order, [knots[knot] for knot in order]))


def lay_lines(
    centres: Floats,
    reach: float,
    needed: float,
    body: float,
    edges: Iterable[float],
    resolution: Resolution,
    is_cut: bool,
) -> Lines:
    """Each ball has `reach` to itself on both sides and needs `needed`. `body` is one of the `edges`.

    Unless the body `is_cut` there, a strip of the grid lies along its edge. A block with a free side is too soft.
    """
    margin = body - float(np.abs(centres).max())
    strip = 0.0 if is_cut else float(np.clip((margin - needed) / 2, _THINNEST * reach, _SLIVER * reach))
    limit = _key(body) - strip
    wanted = np.concatenate([centres - reach, centres, centres + reach]).clip(-limit, limit)
    room = min(reach, margin - strip)
    merged, distances = max(min(_MERGED * room, room - needed), 1e-6), sorted({_key(edge) for edge in edges})
    (left, on_left), (right, on_right) = (
        _one_side(side * wanted, reach, merged, _key(body), distances, resolution) for side in (-1, 1)
    )
    middle = len(left) - 1
    return Lines(
        np.concatenate([-left[:0:-1], right]),
        {edge: (middle - low, middle + high) for edge, low, high in zip(distances, on_left, on_right, strict=True)},
        limit,
    )


def _key(edge: float) -> float:
    return round(float(edge), 7)


def _one_side(
    wanted: Floats, reach: float, merged: float, body: float, edges: list[float], resolution: Resolution
) -> tuple[Floats, list[int]]:
    """The lines from the centre outwards, and the number of the one that carries each edge."""
    kept = [0.0]
    for line in np.unique(wanted):
        if line - kept[-1] > merged:
            kept.append(float(line))
    lines, split = [0.0], resolution.per_pitch // 2
    for low, high in pairwise(kept):
        lines += list(np.linspace(low, high, split * int(np.ceil((high - low) / (1.45 * reach))) + 1)[1:])
    for edge in edges:
        if edge > lines[-1] + (_SLIVER * reach if edge < body else 1e-9):
            lines += list(graded(lines[-1], edge, 2 * reach / split, 0.8 * resolution.growth)[1:])

    inner, places = range(edges.index(body)), np.array(lines)
    while np.abs(places - body).argmin() <= len(inner):  # a tiny package has fewer lines than edges
        places = np.sort(np.append(places, ((places[:-1] + places[1:]) / 2)[places[1:] < body + 1e-9]))
    numbers = [int(np.abs(places - edge).argmin()) for edge in edges]
    for i in inner:
        numbers[i] = max(numbers[i], numbers[i - 1] + 1 if i else 1)
    for i in reversed(inner):
        numbers[i] = min(numbers[i], numbers[i + 1] - 1)
    return places, numbers
