"""Where a package's keys contradict the footprint that its balls come from."""

import numpy as np

from solder_fem.formats.ball_maps.ball_file import BallFile
from solder_fem.packages.parts import BoardPad

_ROUNDING = 0.02  # assumed: the share by which a data sheet's figure may differ from a footprint's


def footprint_mismatches(file: BallFile, pad: BoardPad, body_name: str, body_size: tuple[float, float]) -> list[str]:
    pairs = {
        "board_pad.diameter": (pad.diameter, file.land_diameter),
        "board_pad.opening": (pad.opening, file.mask_opening),
        f"{body_name}.size": (body_size, file.body_size),
    }
    found = []
    for key, (given, drawn) in pairs.items():
        if drawn is None or np.allclose(given or 0.0, drawn, rtol=_ROUNDING):
            continue
        swapped = isinstance(given, tuple) and np.allclose(given[::-1], drawn, rtol=_ROUNDING)
        found.append(
            f"{key} is {_text(given) if given else 'not given'}, but the footprint has {_text(drawn)}. The package is"
            f" solved by its keys. {'Are x and y swapped?' if swapped else 'Check which is right.'}"
        )
    return found


def _text(lengths: float | tuple[float, float]) -> str:
    return " × ".join(f"{length:g}" for length in np.atleast_1d(lengths)) + " mm"
