"""The ranges of creep and plastic strain over a cycle. Paths are given as (cell, step, component)."""

import numpy as np

from solder_fem._runtime.compiled import kernel
from solder_fem.arrays import Floats
from solder_fem.materials.points import VON_MISES


def without_ratcheting(paths: list[Floats]) -> list[Floats]:
    """The paths of the kinds of inelastic strain, less the net gain of their sum, which is taken off as they flow.

    Creep that plastic flow undoes is no ratcheting, so only the sum has to close.
    """
    flowed = [np.cumsum(np.linalg.norm(np.diff(p, axis=1, prepend=p[:, :1]), axis=2), axis=1) for p in paths]
    gain, whole = sum(path[:, -1:] - path[:, :1] for path in paths), sum(each[:, -1:] for each in flowed) + 1e-30
    return [path - gain * (own / whole)[..., None] for path, own in zip(paths, flowed, strict=True)]


def equivalent_range(paths: Floats) -> Floats:
    """The equivalent strain of the greatest difference between any two steps."""
    return _diameters(np.ascontiguousarray(paths, dtype=np.float32)) / VON_MISES


@kernel
def _diameters(paths: Floats) -> Floats:
    widest = np.zeros(len(paths))
    for path in range(len(paths)):
        for first in range(paths.shape[1]):
            for second in range(first):
                square = 0.0
                for k in range(5):
                    square += (paths[path, first, k] - paths[path, second, k]) ** 2
                widest[path] = max(widest[path], square)
    return np.sqrt(widest)
