"""A search along a Newton direction for the least energy."""

import math
from collections.abc import Callable

_FLAT_ENOUGH = 0.5  # of the slope at the start
_TRIES = 8


def search_line(slope_at: Callable[[float], float], first_slope: float) -> float | None:
    """The length at which the energy's slope has flattened, or None. `slope_at` was last called with that length."""
    length, low, high = 1.0, (0.0, first_slope), (1.0, math.nan)
    for _ in range(_TRIES):
        slope = slope_at(length)
        if abs(slope) <= -_FLAT_ENOUGH * first_slope or (slope < 0 and length == 1):
            return length
        if slope < 0:
            low = length, slope
        else:
            high = length, slope
        share = low[1] / (low[1] - high[1]) if math.isfinite(high[1]) else 0.25
        length = low[0] + min(max(share, 0.1), 0.9) * (high[0] - low[0])
    return None
