"""The exact path: Newton's method on every unknown, with conjugate gradients on a kept factorisation."""

import math

import numpy as np

from solder_fem.arrays import Floats
from solder_fem.mechanics.equilibrium import Equilibrium
from solder_fem.mechanics.nonlinear.line_search import search_line

TOLERANCE = 1e-3  # of the residual; the error in the work is smaller still
_NEWTON_ITERATIONS, _CG_ITERATIONS = 30, 40
_LOOSELY = 0.2  # each Newton step is solved only this far
_FRESH_ITERATIONS = 3  # what a solve takes on a fresh factorisation
_FACTORISATION_COST = 40  # in back-solves


class NewtonKrylov:
    name = "exact"

    def __init__(self, equilibrium: Equilibrium) -> None:
        self._equilibrium = equilibrium
        self._wasted = 0.0  # back-solves that a fresh factorisation would have saved

    def solve(self, guess: Floats) -> tuple[Floats, float] | None:
        """The displacement that balances the step and the residual reached, or None if there is no convergence."""
        equilibrium, dot = self._equilibrium, self._equilibrium.domain.dot
        displacement = guess
        residual, size = equilibrium.residual(displacement)
        for _ in range(_NEWTON_ITERATIONS):
            if size <= TOLERANCE:
                equilibrium.stored_energy()  # its peak tells a jump how mild the cycle is
                return displacement, size
            if not math.isfinite(size):
                return None
            if self._wasted > _FACTORISATION_COST and size < 30 * TOLERANCE:
                equilibrium.factorise_tangent()
                self._wasted = 0.0
            start, direction = displacement, self._direction(residual, max(_LOOSELY, 0.5 * TOLERANCE / size))

            def slope_at(length: float, start: Floats = start, direction: Floats = direction) -> float:
                nonlocal displacement, residual, size
                displacement = start + length * direction
                residual, size = equilibrium.residual(displacement)
                # Near rounding the slope is noise, and must not lead away from a point that is already balanced.
                return 0.0 if size <= TOLERANCE else dot(residual, direction)

            if search_line(slope_at, dot(residual, direction)) is None:
                return None
        return None

    def accept(self) -> None:
        """The last solution was committed."""

    def _direction(self, residual: Floats, reduction: float) -> Floats:
        equilibrium, dot = self._equilibrium, self._equilibrium.domain.dot
        left, direction = -residual, np.zeros_like(residual)
        goal = reduction * equilibrium.size_of(residual)
        earlier: list[tuple[Floats, Floats]] = []
        for _ in range(_CG_ITERATIONS):
            search = equilibrium.preconditioner.apply(left)
            for old, old_force in earlier[-1:]:
                search -= dot(search, old_force) * old
            force = equilibrium.tangent_times(search)
            if not (curvature := dot(search, force)) > 0:
                break
            earlier.append((search, force / curvature))
            length = dot(search, left) / curvature
            direction += length * search
            left -= length * force
            if equilibrium.size_of(left) <= goal:
                break
        self._wasted = max(0.0, self._wasted + len(earlier) - _FRESH_ITERATIONS)
        return direction
