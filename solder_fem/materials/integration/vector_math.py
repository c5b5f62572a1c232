"""exp and log in plain arithmetic, good to 1e-14. A loop that calls the C library's cannot be vectorised."""

import math

import numpy as np

from solder_fem._runtime.compiled import scalar

_LN2 = math.log(2)
_SHIFT = 2.0**52  # added to a small whole number, it leaves that number in the low bits
_SHIFT_BITS = int(np.float64(_SHIFT).view(np.int64))
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(11, -1, -1))
_ATANH_SERIES = tuple(2 / k for k in range(17, 0, -2))


@scalar
def exp(x: float) -> float:
    """Arguments are held within ±700."""
    x = min(max(x, -700.0), 700.0)
    twos = np.floor(x / _LN2 + 0.5)
    rest, series = x - twos * _LN2, 0.0
    for coefficient in _EXP_SERIES:
        series = series * rest + coefficient
    return series * np.int64(np.float64(twos + (1023 + _SHIFT)).view(np.int64) << 52).view(np.float64)


@scalar
def log(x: float) -> float:
    """For x ≥ 0. Zero gives about −709."""
    bits = np.float64(x).view(np.int64)
    biased = np.int64(np.uint64(bits - _ROOT_HALF_BITS + (1023 << 52)) >> np.uint64(52))
    mantissa = np.int64(bits - ((biased - 1023) << 52)).view(np.float64)  # between 1/√2 and √2
    ratio, series = (mantissa - 1) / (mantissa + 1), 0.0
    for coefficient in _ATANH_SERIES:
        series = series * (ratio * ratio) + coefficient
    return ratio * series + _LN2 * (np.int64(biased | _SHIFT_BITS).view(np.float64) - (_SHIFT + 1023))


@scalar
def log_sinh(x: float) -> tuple[float, float]:
    """ln sinh x, and its derivative with respect to ln x."""
    decay, is_small = exp(-2 * x), x < 1e-3
    value = log(x if is_small else 0.5 - 0.5 * decay) + (x * x / 6 if is_small else x)
    return value, 1 + x * x / 3 if is_small else x * (1 + decay) / (1 - decay)
