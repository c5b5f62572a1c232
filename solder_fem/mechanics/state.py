"""The state that a time step starts from, whichever method solves it."""

import math

import numpy as np

from solder_fem._runtime.timing import Timings
from solder_fem.arrays import Ints
from solder_fem.materials.frozen_strain import FrozenStrain
from solder_fem.materials.laws.law import LAWS
from solder_fem.materials.points import MaterialPoints
from solder_fem.mechanics.fem.domain import Domain
from solder_fem.mechanics.fem.flowing_cells import FlowingCells


class State:
    """The temperature, the material points of the parts that flow, and the polymers' frozen strain.

    `begin` a step, solve it, and `commit` it.
    """

    def __init__(self, domain: Domain, timings: Timings) -> None:
        self.domain, self.timings, self.solder = domain, timings, FlowingCells(domain)

    def start(self, stress_free: float, typical: float) -> None:
        """Begin a run with fresh solder. `typical` is the middle of the cycle's temperatures."""
        solder, self.stress_free, self.typical_temperature = self.solder, stress_free, typical
        self.points = MaterialPoints(solder.materials, np.tile(solder.material_of_cell, solder.shape[0]))
        self.polymers = {  # by their places among the model's distinct materials
            i: FrozenStrain(material, onset, stress_free)
            for i, material in enumerate(self.domain.model.distinct_materials[0])
            if (onset := material.onset) is not None
        }
        # The yardsticks of convergence at their greatest: the force in all the solder, that in the most loaded joint,
        # and the solder's energy.
        self.peaks, self.flow = np.zeros(3), math.inf
        self.recent_peaks = np.zeros(3)  # the same, since the stepper last cleared them
        self.begin(stress_free, 0.0, True)

    def expect_work(self, density: float) -> None:
        """`flow` is the work expected of a cycle in the worst layer, over the solder's elastic energy."""
        volume = self.domain.total(np.array([self.solder.volumes.sum()]))[0]
        self.flow = float(density * volume / max(self.peaks[2], 1e-200))

    def begin(self, temperature: float, duration: float, restart: bool) -> None:
        with self.timings("stepping"):
            self.temperature = temperature
            self.points.begin(temperature, duration, restart)
            for polymer in self.polymers.values():
                polymer.begin(temperature)

    def commit(self) -> None:
        with self.timings("stepping"):
            self.points.commit()

    def frozen_rows(self, material: int) -> Ints:
        """The model's own numbers for the rows of a polymer's strain. On the plain path, those of its cells."""
        cells = self.domain.cell_ids
        return np.asarray(cells[self.domain.model.distinct_materials[1][cells] == material])

    def trouble(self) -> str:
        """Where a step that does not converge goes wrong, as a sentence, if that is known."""
        cells = self.domain.cell_ids[self.solder.cells]
        failed = cells[~np.isfinite(self.points.von_mises.reshape(self.solder.shape)).all(axis=0)][:1]
        own = [f'"{m.creep.law}"' for m in self.solder.materials if m.creep and LAWS.plugin(m.creep.law)]
        return self._place_of_failure(failed) + f" The plug-in law {' or '.join(own)} may be at fault." * bool(own)

    def _place_of_failure(self, failed: Ints) -> str:
        model = self.domain.model
        for cell in np.concatenate(self.domain.comm.allgather(failed)):
            if model.cell_joint[cell] >= 0:
                return f" Joint {model.joints[model.cell_joint[cell]].name} is furthest from balance."
            return f' The law fails in "{model.parts[int(model.cell_part[cell])].name}".'
        return self._least_balanced()

    def _least_balanced(self) -> str:
        return ""
