"""One meshed package, taken through any number of temperature profiles."""

import gc
from collections.abc import Callable, Mapping, Sequence

from mpi4py import MPI
from petsc4py import PETSc

from solder_fem._runtime.timing import Timings
from solder_fem.materials.material import Material
from solder_fem.mechanics.equilibrium import Equilibrium
from solder_fem.mechanics.fem.domain import Domain
from solder_fem.mechanics.fem.partition import cells_of_rank
from solder_fem.mechanics.linalg.preconditioner import Preconditioner
from solder_fem.mechanics.linalg.solver_choice import spare_memory
from solder_fem.mechanics.measures.averaging import InterfaceLayers
from solder_fem.mechanics.measures.damage import CycleRecorder
from solder_fem.mechanics.nonlinear.method import Methods
from solder_fem.mechanics.settings import Solver
from solder_fem.mechanics.stepping import Stepper
from solder_fem.model.mesh import Mesh
from solder_fem.profiles.cycle import Cycle
from solder_fem.results.cycle_damage import CycleDamage
from solder_fem.results.fields import Frame, Piece

type Watcher = Callable[[float], None]  # told after every step what share of the stage is done


class Simulation:
    """The matrices, the factorisation and the basis are kept from one profile to the next."""

    def __init__(
        self,
        comm: MPI.Intracomm,
        mesh: Mesh,
        materials: Mapping[str, Material],
        temperatures: tuple[float, float],
        layers: Sequence[float],
        settings: Solver,
        timings: Timings,
    ) -> None:
        spare = spare_memory(comm, mesh)
        with timings("distributing the mesh"):
            self.domain = Domain(comm, mesh, cells_of_rank(mesh, comm.rank, comm.size))
        with timings("assembly"):
            preconditioner = Preconditioner(self.domain, settings.linear_solver, spare, timings)
            selective = settings.integration == "selective"
            self.equilibrium = Equilibrium(self.domain, materials, temperatures, selective, preconditioner, timings)
            self.layers = [InterfaceLayers(self.domain, self.equilibrium.solder, depth) for depth in layers]
        self._transitions = sorted({t for material in materials.values() for t in material.transitions()})
        self._methods = Methods(self.equilibrium)
        self._frames: list[Frame] = []

    def start(self, cycle: Cycle, stress_free: float, settings: Solver) -> None:
        self._cycle = cycle
        self.equilibrium.start(stress_free, (cycle.coldest + cycle.hottest) / 2)
        self.solver = self._methods.solver(settings.method)
        span = cycle.hottest - cycle.coldest
        self.stepper = Stepper(self.equilibrium, self.solver, self.layers[0], settings, self._transitions, span)

    def lead_in(self, watcher: Watcher) -> None:
        segments = self._cycle.lead_in(self.equilibrium.stress_free)
        for index, share in self.stepper.cross(segments, is_cycle=False):
            watcher((index + share) / len(segments))

    def cycle(self, watcher: Watcher) -> CycleDamage:
        stepper, segments, start = self.stepper, self._cycle.segments, self.stepper.time
        recorder = CycleRecorder(self.equilibrium, self.layers, self._cycle.period)
        recorder.note(0.0, stepper.displacement, at_corner=True)
        for index, share in stepper.cross(segments, is_cycle=True):
            recorder.note(stepper.time - start, stepper.displacement, at_corner=share == 1)
            watcher((index + share) / len(segments))
        self._frames = recorder.frames
        return recorder.damage()

    def piece(self) -> Piece:
        """This rank's fields over the last cycle."""
        return Piece(self.domain.node_ids, self.domain.cell_ids, self.equilibrium.solder.cells, self._frames)


def release_memory(comm: MPI.Intracomm) -> None:
    """Free the simulations that are no longer used. PETSc frees parallel objects only when all ranks ask together."""
    gc.collect()
    PETSc.garbage_cleanup(comm)
