"""The strain that a polymer freezes in as it cools through its glass transition, and gives up when heated again.

This is the limit of a thermorheologically simple solid whose relaxation times are each either far longer or far shorter
than the cycle. The stiffness gained on cooling through θ acts only on the strain added since, so

    σ = C(T) : e − ∫ −C′(θ) : e(θ) dθ,    from T to the hottest temperature so far,

where e is the mechanical strain, and e(θ) is what it was when the polymer last cooled through θ.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from solder_fem.arrays import Floats
from solder_fem.materials.material import Material

_GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
_SAME = 1e-9  # K: a dwell's temperature is rounded


@dataclass(frozen=True, eq=False)
class Branch:
    """The stiffness gained in one step of cooling. Its frozen strain is linear in temperature between its ends."""

    temperatures: tuple[float, float]  # hot, cold
    strains: tuple[Floats, Floats]
    stiffnesses: tuple[Floats, Floats]  # that act on each strain. Their sum is the gain


class FrozenStrain:
    """One material's history. `begin` a step, solve it with `stiffness` and `frozen`, and `commit` it.

    A strain is any array that is linear in the mechanical strain, such as a displacement.
    """

    def __init__(self, material: Material, onset: float, stress_free: float) -> None:
        self._material, self._onset, self._stress_free = material, onset, stress_free
        self._hottest = self._committed = self._temperature = stress_free
        self._strain: Floats | None = None  # as committed. None is none at all, or none that could freeze
        self._branches: list[Branch] = []  # the hottest first
        self._kept: list[Branch] = []  # those that this step leaves
        self._gain: tuple[Floats, Floats] | None = None  # this step's

    @property
    def is_reached(self) -> bool:
        """Whether the polymer has been in its transition. Until then it is an ordinary elastic solid."""
        return self._hottest > self._onset + _SAME

    def begin(self, temperature: float) -> None:
        self._temperature, self._gain = temperature, None
        self._kept = [branch for branch in self._branches if branch.temperatures[0] > temperature + _SAME]
        if self._kept and self._kept[-1].temperatures[1] < temperature - _SAME:
            (hot, cold), (first, last) = self._kept[-1].temperatures, self._kept[-1].strains
            strain = first + (hot - temperature) / (hot - cold) * (last - first)
            self._kept[-1] = self._branch(hot, temperature, first, strain)
        if self.is_reached and temperature < self._committed - _SAME:
            gain = self._gained(self._committed, temperature)
            self._gain = gain if np.abs(gain).max() > 1e-10 * self._material.stiffness(temperature).max() else None

    @property
    def stiffness(self) -> Floats:
        """That acts on the step's own strain. Some of that strain freezes within the step, so it is the step's mean."""
        stiffness = self._material.stiffness(self._temperature)
        return stiffness if self._gain is None else stiffness - self._gain[1]

    @property
    def thermal_strain(self) -> Floats:
        if not self.is_reached:
            return self._material.thermal_strain(self._temperature, self._stress_free)
        hottest = max(self._hottest, self._temperature)
        return self._material.thermal_strain_after(hottest, self._temperature, self._stress_free)

    @property
    def frozen(self) -> list[tuple[Floats, Floats]]:
        """Stiffnesses with their frozen strains. The sum of the products is taken off the stress."""
        found = [pair for branch in self._kept for pair in zip(branch.stiffnesses, branch.strains, strict=True)]
        return found if self._gain is None or self._strain is None else [*found, (self._gain[0], self._strain)]

    def commit(self, strain: Callable[[], Floats]) -> None:
        """`strain` gives that of the solved step, and is called only if it could freeze."""
        before, self._branches = self._strain, self._kept
        self._hottest = max(self._hottest, self._temperature)
        if self.is_reached:
            self._strain = now = strain()
            if self._gain is not None:
                strains = np.zeros_like(now) if before is None else before, now
                self._branches = [*self._kept, Branch((self._committed, self._temperature), strains, self._gain)]
        self._committed, self._kept, self._gain = self._temperature, self._branches, None

    def kept(self) -> tuple[Floats, Floats]:
        """All that `resume` needs, once the transition is reached: pairs of temperatures, and a stack of strains."""
        assert self._strain is not None
        temperatures = [(self._hottest, self._committed), *(branch.temperatures for branch in self._branches)]
        strains = [self._strain, *(strain for branch in self._branches for strain in branch.strains)]
        return np.array(temperatures), np.array(strains)

    def resume(self, temperatures: Floats, strains: Floats) -> None:
        (self._hottest, self._committed), *ends = temperatures.tolist()
        self._strain = strains[0]
        self._branches = [self._branch(*pair, *strains[2 * i + 1 : 2 * i + 3]) for i, pair in enumerate(ends)]
        self.begin(self._committed)

    def _branch(self, hot: float, cold: float, first: Floats, last: Floats) -> Branch:
        return Branch((hot, cold), (first, last), self._gained(hot, cold))

    def _gained(self, hot: float, cold: float) -> tuple[Floats, Floats]:
        """The integral above, by parts, for a strain that is linear in temperature."""
        stiffness = self._material.stiffness
        corners = [cold, *(corner for corner in self._material.corners() if cold < corner < hot), hot]
        spans = [(low, high - low) for low, high in pairwise(corners)]
        mean = sum(span * stiffness(low + span * at) for low, span in spans for at in _GAUSS) / (2 * (hot - cold))
        return mean - stiffness(hot), stiffness(cold) - mean
