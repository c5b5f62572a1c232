"""The implicit radial return that serves every law.

With q the von Mises stress of the elastic trial, the stress σ solves

    σ + 3G (Δp_creep + Δp_plastic) = q,    Δp_creep = Δt · rate(σ, s),    s = s₀ + Δp_creep · h(s, rate).

The unknown is y = ln(3G Δp_creep / σ). Every y is a state between "no creep" and "all relaxed", and the residual, a
difference of logarithms of rates, is nearly straight in y. So nothing overflows, whatever the stress or the step.

Points are solved a batch at a time by bracketed Newton iterations without branches, which the compiler vectorises.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from solder_fem._runtime.compiled import inlined, scalar
from solder_fem.arrays import Floats
from solder_fem.materials.integration.vector_math import exp, log

type Constants = tuple[Any, ...]
type Derivatives = tuple[float, float, float]
type Flow = Callable[[float, float, float, Constants], Derivatives]
type Evolution = Callable[[float, float, Constants], Derivatives]


class Increment(NamedTuple):
    """What the return needs to know of one step. The flow stress is yield_stress + strength · p^exponent."""

    stiffness: float  # 3G
    duration: float
    yield_stress: float = math.inf
    strength: float = 0.0
    exponent: float = 1.0


# The rows of the `points` array. The return reads the first five and writes the last six: two are its starting guess.
TRIAL, START_STATE, START_PLASTIC, STATE, GUESS, STRESS, SLOPE, CREEP, PLASTIC = range(9)
ROWS = 9

# A batch is one flat array with fixed offsets, so that the compiler can see that its rows do not overlap.
_LANES = 32
(_Q, _S0, _P0, _S, _Y, _STRESS, _SLOPE, _CREEP, _PLASTIC,
 _RATIO, _SIGMA, _LOG_SIGMA, _YIELDING, _S_CHANGE, _LOW, _HIGH, _MOVE, _S_LOW, _S_HIGH, _SIZE,
 ) = range(0, 20 * _LANES, _LANES)  # fmt: skip

_Y_LIMIT = 80.0  # beyond it, the creep or the stress is lost in rounding
_Y_SETTLED = 1e-4  # the last Newton update is still applied, which leaves its square
_RIGID = 1e200  # 3G dp/dσ of perfect plasticity
_ITERATIONS = 200


@scalar
def steady(state: float, log_rate: float, constants: Constants) -> Derivatives:
    """The evolution of a law that has no state."""
    return 0.0, 0.0, 0.0


@scalar
def _share_stress(w: Floats, step: Increment) -> None:
    """For the present y: the stress, and 3G dp/dσ of the plastic flow."""
    for i in range(_LANES):
        ratio = exp(w[_Y + i]) if step.duration > 0 else 0.0
        free = w[_Q + i] / (1 + ratio)
        w[_RATIO + i], w[_SIGMA + i] = ratio, free if step.strength > 0 else min(free, step.yield_stress)
        w[_YIELDING + i] = _RIGID if free > step.yield_stress else 0.0
    if step.strength > 0:
        # The balance is convex in σ, so Newton's method falls steadily from any upper bound.
        for i in range(_LANES):
            most = exp(step.exponent * log(w[_P0 + i] + w[_Q + i] / step.stiffness))
            w[_SIGMA + i] = min(w[_SIGMA + i], step.yield_stress + step.strength * most)
        for _ in range(_ITERATIONS):
            moving = 0
            for i in range(_LANES):
                stress, over = w[_SIGMA + i], max(w[_SIGMA + i] - step.yield_stress, 1e-200)
                reached = exp(log(over / step.strength) / step.exponent)
                yielding = step.stiffness * reached / (step.exponent * over) if reached > w[_P0 + i] else 0.0
                excess = stress * (1 + w[_RATIO + i]) + step.stiffness * max(reached - w[_P0 + i], 0.0) - w[_Q + i]
                move = excess / (1 + w[_RATIO + i] + yielding)
                w[_SIGMA + i], w[_YIELDING + i] = stress - move, yielding
                moving += abs(move) > 1e-6 * stress
            if moving == 0:
                break
    for i in range(_LANES):
        w[_LOG_SIGMA + i] = log(w[_SIGMA + i])


@inlined
def _evolve_state(evolution: Evolution, constants: Constants, w: Floats, step: Increment, log_scale: float) -> None:
    """For the present y: the state at the end of the step, and its derivative with respect to ln Δp."""
    for i in range(_LANES):
        w[_S_LOW + i], w[_S_HIGH + i] = 0.0, math.inf
    for _ in range(_ITERATIONS):
        moving = 0
        for i in range(_LANES):
            state, creep = w[_S + i], w[_SIGMA + i] * w[_RATIO + i] / step.stiffness
            growth, by_state, by_rate = evolution(state, w[_LOG_SIGMA + i] + w[_Y + i] - log_scale, constants)
            residual, slope = state - w[_S0 + i] - creep * growth, 1 - creep * by_state
            low, high = w[_S_LOW + i] if residual > 0 else state, state if residual > 0 else w[_S_HIGH + i]
            following = state - residual / slope
            settled = abs(following - state) <= 1e-6 * state
            w[_S + i] = following if settled | ((low < following) & (following < high)) else 0.5 * (low + high)
            w[_S_LOW + i], w[_S_HIGH + i], w[_S_CHANGE + i] = low, high, creep * (growth + by_rate) / slope
            moving += not settled
        if moving == 0:
            break


@inlined
def _improve(flow: Flow, constants: Constants, w: Floats, log_scale: float, impatient: bool) -> int:
    """One Newton update of y, with the results that it gives. Returns how many points have not settled."""
    moving = 0
    for i in range(_LANES):
        y, ratio, stress, yielding = w[_Y + i], w[_RATIO + i], w[_SIGMA + i], w[_YIELDING + i]
        log_rate, exponent, by_state = flow(stress, w[_LOG_SIGMA + i], w[_S + i], constants)
        residual, hardening = log_rate - (w[_LOG_SIGMA + i] + y - log_scale), 1 - by_state * w[_S_CHANGE + i]
        compliance = 1 / (1 + ratio + yielding)
        unloading, creeping = ratio * compliance, (1 + yielding) * compliance  # −d ln σ/dy and d ln Δp/dy
        newton = residual / (exponent * unloading + hardening * creeping)
        low, high = y if residual > 0 else w[_LOW + i], w[_HIGH + i] if residual > 0 else y
        following = min(max(y + newton, -_Y_LIMIT), _Y_LIMIT)
        settled = (abs(following - y) < _Y_SETTLED) & ((newton * residual >= 0) | (abs(residual) < 1e-9))
        slow = impatient & (abs(newton) > 0.5 * w[_MOVE + i])
        trusted = settled | ((low < following) & (following < high) & (not slow))
        following = following if trusted else 0.5 * (max(low, -_Y_LIMIT) + min(high, _Y_LIMIT))
        move = following - y if settled else 0.0
        w[_Y + i], w[_LOW + i], w[_HIGH + i], w[_MOVE + i] = following, low, high, abs(following - y)
        w[_STRESS + i] = stress * (1 - unloading * move) if settled else math.nan
        w[_RATIO + i] = ratio * (1 + move)
        w[_S + i] += w[_S_CHANGE + i] * creeping * move
        w[_SLOPE + i] = 1 / (1 + yielding + ratio * exponent / hardening)
        moving += not settled
    return moving


@inlined
def return_points(
    flow: Flow, evolution: Evolution, has_state: bool, constants: Constants, step: Increment, points: Floats
) -> None:
    """Fill in the results of `points`. A point that does not converge gets a NaN stress, which fails the step."""
    w, log_scale = np.zeros(_SIZE), log(step.stiffness * step.duration)
    for first in range(0, points.shape[1], _LANES):
        _load(points, first, w)
        if step.duration > 0:
            for iteration in range(_ITERATIONS):
                _share_stress(w, step)
                if has_state:
                    _evolve_state(evolution, constants, w, step, log_scale)
                if _improve(flow, constants, w, log_scale, iteration > 8) == 0:
                    break
        else:
            _share_stress(w, step)
            for i in range(_LANES):
                w[_STRESS + i], w[_SLOPE + i], w[_S + i] = w[_SIGMA + i], 1 / (1 + w[_YIELDING + i]), w[_S0 + i]
        _store(w, step, first, points)


@scalar
def _load(points: Floats, first: int, w: Floats) -> None:
    count = min(_LANES, points.shape[1] - first)
    for row in range(STRESS):
        for i in range(count):
            w[np.uint64(row * _LANES + i)] = points[row, np.uint64(first + i)]
        for i in range(count, _LANES):
            w[np.uint64(row * _LANES + i)] = points[row, first]
    for i in range(_LANES):
        w[_LOW + i], w[_HIGH + i], w[_MOVE + i] = -_Y_LIMIT - 1, _Y_LIMIT + 1, math.inf


@scalar
def _store(w: Floats, step: Increment, first: int, points: Floats) -> None:
    for i in range(_LANES):
        w[_CREEP + i] = w[_STRESS + i] * w[_RATIO + i] / step.stiffness
        rest = max((w[_Q + i] - w[_STRESS + i]) / step.stiffness - w[_CREEP + i], 0.0)
        w[_PLASTIC + i] = rest if w[_YIELDING + i] > 0 else 0.0
        w[_Y + i] = w[_Y + i] if w[_STRESS + i] >= 0 else 0.0  # a failure must not spoil the next guess
    for row in range(STATE, ROWS):
        for i in range(min(_LANES, points.shape[1] - first)):
            points[row, np.uint64(first + i)] = w[np.uint64(row * _LANES + i)]
