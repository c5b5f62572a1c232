"""Where a polymer's modulus falls: the onset of its transition, and the temperatures that resolve it."""

import math
from itertools import pairwise

import numpy as np

from solder_fem.materials.properties import Property

_ONSET = 0.2  # assumed: the share of a table's whole fall that is no longer the gentle slope of a glass
_STEP_RATIO = 2.0  # the most that the modulus changes by in one time step


def falls_through(modulus: Property, tg: float, width: float) -> bool:
    return modulus.at(tg + width / 2) < modulus.at(tg - width / 2)


def onset_of(modulus: Property, tg: float, width: float) -> float:
    """Of a modulus that falls through `tg`. A table may begin to fall well before the width says."""
    most, least = max(modulus.values), min(modulus.values)
    return min(tg - width / 2, _falls_to(modulus, most - _ONSET * (most - least)))


def landings(modulus: Property, onset: float, tg: float) -> list[float]:
    """Temperatures at equal ratios of the modulus, because the strain changes fastest where the polymer is softest."""
    end = max(tg, modulus.temperatures[int(np.argmin(modulus.values))])
    found = [onset, tg, end]
    for cold, hot in pairwise((onset, tg, end)):
        stiff, soft = modulus.at(cold), modulus.at(hot)
        steps = max(1, math.ceil(math.log(stiff / soft, _STEP_RATIO) - 1e-9))
        found += [_falls_to(modulus, level) for level in np.geomspace(stiff, soft, steps + 1)[1:-1]]
    return [temperature for temperature in found if temperature >= onset]


def _falls_to(modulus: Property, level: float) -> float:
    """The first temperature at which it does."""
    for (cold, stiff), (hot, soft) in pairwise(zip(modulus.temperatures, modulus.values, strict=True)):
        if stiff > level >= soft:
            return float(cold + (hot - cold) * (stiff - level) / (stiff - soft))
    return math.inf
