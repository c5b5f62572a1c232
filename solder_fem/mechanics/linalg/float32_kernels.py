"""Products with vectors that are stored in single precision, to halve their reading, and summed in double."""

import numpy as np

from solder_fem._runtime.compiled import kernel, summed
from solder_fem.arrays import Floats

_STRETCH = 1024  # entries: so many of each vector stay in the nearest cache


@kernel
def combine(amounts: Floats, rows: Floats) -> Floats:
    """amounts @ rows"""
    total, last = np.zeros(rows.shape[1]), len(rows) - 1
    for k in range(0, len(rows), 4):
        a, b, c, d = rows[k], rows[min(k + 1, last)], rows[min(k + 2, last)], rows[min(k + 3, last)]
        p, q = amounts[k], amounts[k + 1] if k + 1 <= last else 0.0
        r, s = amounts[k + 2] if k + 2 <= last else 0.0, amounts[k + 3] if k + 3 <= last else 0.0
        for i in range(len(total)):
            total[i] += p * a[i] + q * b[i] + r * c[i] + s * d[i]
    return total


@kernel
def dots(vectors: Floats, rows: Floats) -> Floats:
    """vectors @ rows.T, reading `rows` once."""
    found, last = np.zeros((len(vectors), len(rows) + 3)), len(rows) - 1
    for first in range(0, rows.shape[1], _STRETCH):
        begin, end = np.uint64(first), np.uint64(min(first + _STRETCH, rows.shape[1]))
        for k in range(0, len(rows), 4):
            second, third, fourth = min(k + 1, last), min(k + 2, last), min(k + 3, last)
            for v in range(len(vectors)):
                p = q = r = s = 0.0
                for i in range(begin, end):
                    x = vectors[v, i]
                    p, q = summed(p, x, rows[k, i]), summed(q, x, rows[second, i])
                    r, s = summed(r, x, rows[third, i]), summed(s, x, rows[fourth, i])
                found[v, k] += p
                found[v, k + 1] += q
                found[v, k + 2] += r
                found[v, k + 3] += s
    return found[:, : len(rows)]
