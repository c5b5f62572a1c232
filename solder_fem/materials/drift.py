"""What one cycle leaves behind at each point, and how that would change if the cycle began from another state."""

import numpy as np

from solder_fem._runtime.compiled import kernel
from solder_fem.arrays import Flags, Floats
from solder_fem.materials.points import LinearFlow, MaterialPoints

_STEEPEST = 30.0  # a stress exponent: that of plastic flow is infinite
_SOFTEST = 1e4  # a step's compliance over the elastic one: solder that has lost all stress has no other limit
_LEAST_STATE, _MOST_STATE = 0.1, 2.0  # after a jump, over that before it: the linear model holds no further
_NO_SATURATION = 1e3  # a state whose limit seems this many times its value away has none


class Drift:
    """Make one at the start of a cycle, and `note` every step just before it is committed."""

    def __init__(self, points: MaterialPoints) -> None:
        self._points, count = points, len(points.state)
        self._strain, self._state = points.creep_strain + points.plastic_strain, points.state.copy()
        self._accumulated, self._plastic = points.strain.copy(), points.accumulated_plastic.copy()
        # The sum over the steps of ∂Δε/∂σ = α·I + β·n⊗n, as Σα, Σβ and Σβn, with each n turned towards that sum.
        self._sums, self._axis = np.zeros((2, count)), np.zeros((5, count))
        self._of_state = np.zeros((2, count))  # the sums of `state_sensitivities`
        points.carried = {
            "drift_strain": self._strain,
            "drift_state": self._state,
            "drift_sums": self._sums,
            "drift_axis": self._axis,
            "drift_of_state": self._of_state,
        }

    def note(self) -> None:
        points = self._points
        _add_compliance(points.moduli, points.twice_shear, points.direction, points.stretch, self._sums, self._axis)
        self._of_state += points.state_sensitivities()

    @property
    def strain(self) -> Floats:
        """The net inelastic strain of the cycle."""
        return np.asarray(self._points.creep_strain + self._points.plastic_strain - self._strain)

    def flow_over(self, cycles: float) -> LinearFlow:
        """The inelastic strain of so many cycles, as a linear function of a shift of their stress."""
        (every_way, directed), length = self._sums, np.linalg.norm(self._axis, axis=0) + 1e-100
        # What the axis does not hold is given to every other direction, so that a jump errs on the short side.
        on_axis = length**2 / (directed + 1e-100)
        across = every_way + np.maximum(directed - on_axis, 0)
        along = np.maximum(every_way + on_axis, across)
        return LinearFlow(cycles * self.strain, cycles * across, cycles * along, self._axis / length)

    def state_after(self, cycles: float) -> Floats:
        """A state that has no limit is left as it is."""
        state = self._points.state
        change = (state - self._state) / (np.expm1(self._of_state[0].clip(0, 50)) + 1 / cycles)
        reached = np.clip(state + change, _LEAST_STATE * state, _MOST_STATE * state)
        return np.where(self._is_limitless, state, reached)

    def hardening_to_come(self, cycles: float) -> tuple[Floats, Floats]:
        """The cycle's inelastic strain, times the share by which the state moves the flow stress in so many cycles.

        And the part of that strain which changes the flow stress without limit.
        """
        points, (_, strength) = self._points, self._of_state
        limitless = np.where(self._is_limitless, points.strain - self._accumulated, 0.0)
        plastic = (points.accumulated_plastic - self._plastic) * points.hardens
        return strength * (self.state_after(cycles) / points.state - 1), np.maximum(limitless, plastic)

    @property
    def _is_limitless(self) -> Flags:
        state = self._points.state
        return np.asarray(np.abs(state - self._state) > _NO_SATURATION * state * self._of_state[0].clip(1e-15))


@kernel
def _add_compliance(
    moduli: Floats, twice_shear: Floats, direction: Floats, stretch: float, sums: Floats, axis: Floats
) -> None:
    for i in range(len(twice_shear)):
        elastic, least = 1 / twice_shear[i], twice_shear[i] / _SOFTEST
        across = max(1 / max(moduli[0, i], least) - elastic, 0.0)
        along = 1 / max(moduli[0, i] + moduli[1, i], least / _STEEPEST) - elastic
        directed = stretch * max(min(along, _STEEPEST * across) - across, 0.0)
        sums[0, i] += stretch * across
        sums[1, i] += directed
        overlap = 0.0
        for k in range(5):
            overlap += axis[k, i] * direction[k, i]
        for k in range(5):
            axis[k, i] += (directed if overlap >= 0 else -directed) * direction[k, i]
