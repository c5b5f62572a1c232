"""Pads that do not belong to the array, such as fiducial marks and test points."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import compress

import numpy as np

from solder_fem.arrays import Flags, Floats
from solder_fem.formats.ball_maps.ball_names import row_and_column, some

_MARK = re.compile(r"fid|mark|align", re.IGNORECASE)
_IN_LINE, _NEXT = 0.02, 1.5  # assumed, in pitches: how far a pad may be from a row's line, and from its neighbour
_FAR_ROWS = 60  # assumed: after so many empty rows, a name such as FD1 is no ball's


def without_strays(names: Sequence[str], places: Floats, warnings: list[str], by_name: bool = True) -> Flags:
    """Which pads are balls. One that is odd in both name and place is not, and one that is odd in either is named."""
    labels = [name or f"({x:g}, {y:g})" for name, (x, y) in zip(names, places.tolist(), strict=True)]
    off = _off_the_array(places, ~(odd := _named_otherwise(names) & by_name))
    off &= by_name | (places > places[~off].max(axis=0)).any(axis=1)  # a pin list may lack any ball within its grid
    stray = odd & (off | [bool(_MARK.match(name)) for name in names])
    for which, text in (
        (stray, "are named unlike the balls and are no part of their array, so they are left out as marks"),
        (odd & ~stray, "are named unlike the others, but are taken as balls. Remove any that is a mark"),
        (off & ~stray, "lie off the array, but are taken as balls. Remove any that is none"),
    ):
        warnings += [f"These pads {text}: {some([*compress(labels, which)])}."] * bool(which.any())
    return ~stray


def _named_otherwise(names: Sequence[str]) -> Flags:
    """Names unlike those of half the pads or more: a row and a column, a number, or one word with a number."""
    rows = [place[0] if (place := row_and_column(name)) else -1 for name in names]
    used = np.unique([-1, *rows])
    last = int(min(used[1:-1][np.diff(used[1:]) > _FAR_ROWS], default=used[-1]))
    forms = [re.sub(r"\d+", "0", re.sub(r"^[A-Z](?=\d)", "A", name.upper())) for name in names]
    forms = ["A0" if 0 <= row <= last else form + "?" * (row > last) for form, row in zip(forms, rows, strict=True)]
    counts = Counter(form for form, name in zip(forms, names, strict=True) if not _MARK.match(name))
    usual = max(counts, key=lambda form: (form == "A0" and counts[form] > 3, counts[form]), default="")
    return np.array([form != usual and 0 < counts.total() <= 2 * counts[usual] for form in forms])


def _off_the_array(places: Floats, usual: Flags) -> Flags:
    """Pads with no neighbour in line, and not where a row and a column of others cross. A scattered map has none."""
    from scipy.spatial import KDTree

    if len(places) < 4:
        return np.zeros(len(places), dtype=bool)
    distances, near = (found[:, 1:] for found in KDTree(places).query(places, k=min(9, len(places))))
    slack = _IN_LINE * (pitch := np.median(distances[usual, 0]))
    on = ((abs(places[near] - places[:, None]).min(axis=2) <= slack) & (distances <= _NEXT * pitch)).any(axis=1)
    lines = zip(np.sort(places[usual], axis=0).T, places.T, strict=True)
    in_line = [np.searchsorted(line, at + slack, "right") - np.searchsorted(line, at - slack) for line, at in lines]
    staggered = usual & (distances[:, 2] <= distances[:, 0] + slack)
    on |= staggered | (np.min(in_line, axis=0) > usual)
    return ~on & (on[usual].mean() >= 0.6)
