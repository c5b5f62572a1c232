"""What one cycle does to the solder: layer averages, worst elements, strain ranges, and pictures along the way."""

import math
from collections.abc import Sequence

import numpy as np
from mpi4py import MPI

from solder_fem import units
from solder_fem._runtime.compiled import kernel
from solder_fem.arrays import Floats
from solder_fem.materials.material import Material
from solder_fem.materials.points import VON_MISES
from solder_fem.mechanics.measures.averaging import InterfaceLayers
from solder_fem.mechanics.measures.gaps import WallGaps
from solder_fem.mechanics.state import State
from solder_fem.results.cycle_damage import PEAKS, CycleDamage, first_of_largest
from solder_fem.results.fields import Frame
from solder_fem.results.result import History

_FRAMES = 12  # in a cycle, besides the ends of its segments


class CycleRecorder:
    """Make one at the start of a cycle, `note` every committed step, then ask for the `damage`."""

    def __init__(self, state: State, layers: Sequence[InterfaceLayers], period: float) -> None:
        self._state, self._layers, self._period = state, layers, period
        self._start, self._in_cells = (state.points.work.copy(), state.points.strain.copy()), state.solder.in_cells
        self._moments: list[tuple[float, float]] = []
        self._tensors: list[Floats] = []
        self._gaps = WallGaps(state.domain)
        self.frames: list[Frame] = []

    def note(self, time: float, displacement: Floats, at_corner: bool) -> None:
        """`time` counts from the start of the cycle."""
        state, points = self._state, self._state.points
        with state.timings("damage"):
            cells, temperature = self._layers[0].cells, state.temperature
            tensors = np.zeros((len(cells), 3, 5), dtype=np.float32)
            for k, field in enumerate((points.creep_strain, points.plastic_strain, points.stress)):
                if k != 1 or points.has_plasticity:
                    tensors[:, k] = self._in_cells(field)[:, cells].T
            self._tensors.append(tensors)
            self._gaps.note(displacement)
            self._moments.append((time, temperature))
            if at_corner or time >= self.frames[-1].time + self._period / _FRAMES:
                everywhere = state.domain.scatter_forward(displacement).reshape(-1, 3).astype(np.float32)
                von_mises = VON_MISES * np.linalg.norm(points.stress, axis=0)
                in_cells = (self._in_cells(field).astype(np.float32) for field in (von_mises, *self._gained()))
                self.frames.append(Frame(time, temperature, everywhere, *in_cells))

    def damage(self) -> CycleDamage:
        layer, comm, model = self._layers[0], self._state.domain.comm, self._state.domain.model
        if not model.joints:
            return CycleDamage((), np.zeros((len(self._layers), 2, 0)), np.zeros((len(PEAKS), 0)), None)
        with self._state.timings("damage"):
            averages = np.array([each.mean(*self._gained()) for each in self._layers])
            tensors = np.stack(self._tensors, axis=2)  # cell, kind, step, component
            creep, plastic = (_diameters(np.ascontiguousarray(tensors[:, k])) / VON_MISES for k in (0, 1))
            work, strain = (self._in_cells(field)[layer.cells] for field in self._gained())
            peak_work, peak_strain, widest = self._largest(work), self._largest(strain), self._largest(creep + plastic)
            is_widest = creep + plastic >= widest[layer.cell_interfaces]
            creep_range = self._largest(creep * is_widest)

            critical = first_of_largest(averages[0, 0])
            worst = np.flatnonzero((layer.cell_interfaces == critical) & (work >= peak_work[critical]))
            found = comm.allgather(tensors[worst[0]] if len(worst) else None)
            path = next((each for each in found if each is not None), np.zeros(tensors.shape[1:]))
            history = self._history(path, model.part_materials[model.joints[critical // 2].part])
            gaps = self._gaps.extremes if len(model.walls.film) else None
            peaks = np.array([peak_work, peak_strain, creep_range, widest - creep_range])
            return CycleDamage(tuple(joint.name for joint in model.joints), averages, peaks, history, gaps)

    def _gained(self) -> tuple[Floats, Floats]:
        points = self._state.points
        return points.work - self._start[0], points.strain - self._start[1]

    def _largest(self, values: Floats) -> Floats:
        largest = np.zeros(self._layers[0].count)
        np.maximum.at(largest, self._layers[0].cell_interfaces, values)
        self._state.domain.comm.Allreduce(MPI.IN_PLACE, largest, MPI.MAX)
        return largest

    def _history(self, tensors: Floats, solder: Material) -> History:
        creep, plastic, stress = tensors.astype(float)
        time, temperature = np.transpose(self._moments)
        shear_modulus = np.array([solder.bulk_and_shear(each)[1] for each in temperature])
        sliding = math.sqrt(2) * (creep + plastic + stress / (2 * shear_modulus[:, None]))[:, 3:]  # xz and yz
        along = np.linalg.svd(sliding - sliding.mean(axis=0))[2][0]
        along *= math.copysign(1, (sliding @ along) @ (temperature - temperature.mean()))
        return History(
            time_s=time.tolist(),
            temperature_C=[units.celsius(value) for value in temperature.tolist()],
            von_mises_MPa=(VON_MISES * np.linalg.norm(stress, axis=1)).tolist(),
            shear_stress_MPa=(stress[:, 3:] @ along / math.sqrt(2)).tolist(),
            shear_strain=(sliding @ along).tolist(),
            creep_strain=(np.linalg.norm(creep, axis=1) / VON_MISES).tolist(),
            plastic_strain=(np.linalg.norm(plastic, axis=1) / VON_MISES).tolist(),
        )


@kernel
def _diameters(paths: Floats) -> Floats:
    """The greatest distance between any two steps of each path, given as (path, step, component)."""
    widest = np.zeros(len(paths))
    for path in range(len(paths)):
        for first in range(paths.shape[1]):
            for second in range(first):
                square = 0.0
                for k in range(5):
                    square += (paths[path, first, k] - paths[path, second, k]) ** 2
                widest[path] = max(widest[path], square)
    return np.sqrt(widest)
