"""The runs of a study, solved one after another on one group of ranks."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from mpi4py import MPI

from solder_fem._runtime.ranks import on_first_rank, together
from solder_fem._runtime.timing import Timings
from solder_fem.errors import AnalysisError, DiskError, InputError
from solder_fem.mechanics.simulation import Simulation, release_memory
from solder_fem.meshing.detail import to_promote
from solder_fem.model.mesh import Mesh
from solder_fem.results.cycle_damage import SETTLED, CycleDamage, first_of_largest, last_change
from solder_fem.results.fields import write_fields
from solder_fem.study.definition.case import Case
from solder_fem.study.definition.study import Study
from solder_fem.study.execution.progress import Progress
from solder_fem.study.storage.checkpoints import (
    begin_checkpoint,
    checkpoint_detail,
    detailed_in,
    load_checkpoint,
    remove_checkpoint,
    save_checkpoint,
)
from solder_fem.study.storage.folder import save_run, saved_run
from solder_fem.study.storage.leftovers import remove_fields, secure_fields
from solder_fem.study.summary.collection import Collector
from solder_fem.study.summary.outcome import describe_run, run_folder

_MOST_UNSETTLED = 12  # cycles, when their number is left to the program


class Worker:
    def __init__(
        self,
        comm: MPI.Intracomm,
        study: Study,
        folder: Path,
        progress: Progress,
        timings: Timings,
        check_signals: Callable[[], None],
        first_mesh: Mesh,
    ) -> None:
        self._comm, self._study, self._folder, self._progress, self._timings = comm, study, folder, progress, timings
        self._check_signals, self._first_mesh = check_signals, first_mesh
        self._model: tuple[Case, Simulation] | None = None
        self._last_done: tuple[Case, set[str]] | None = None  # with the balls that it had in detail
        self._collector = Collector(folder, study)

    def solve(self, number: int) -> None:
        """Solve one run, or what is left of it, and save it. A failure is saved too, with the cycles before it."""
        case, comm = self._study.cases[number], self._comm
        folder = self._folder / run_folder(number, case)
        earlier = on_first_rank(comm, lambda: saved_run(self._folder, folder.name))
        if earlier and earlier.status == "done":
            self._progress.say(f"{case.name}: already done")
            self._close(case, folder, {joint.name for joint in earlier.joints if joint.detailed})
            return
        simulation, cycles, promoted = None, list[CycleDamage](), self._open(case, folder)
        try:
            while True:
                simulation = None  # its memory is needed for the next
                simulation = self._simulation(case, promoted)
                cycles += load_checkpoint(folder, simulation)
                self._save(number, simulation, cycles, status="unfinished")
                if not (more := self._cycle(number, simulation, cycles, folder)):
                    break
                self._progress.say(
                    f"  {len(more)} coarser joints are near critical, so they are refined and solved again"
                )
                promoted |= more | detailed_in(simulation.domain.mesh)
                on_first_rank(comm, partial(begin_checkpoint, folder, promoted))
                cycles.clear()
            with self._timings("writing results"):
                mesh, piece = simulation.domain.mesh, simulation.piece()
                on_first_rank(comm, lambda: remove_fields(folder))
                together(comm, lambda: write_fields(folder, mesh, piece, comm.rank, comm.size))
                on_first_rank(comm, lambda: secure_fields(folder))
            self._save(number, simulation, cycles, status="done")
            self._close(case, folder, detailed_in(mesh))
        except (AnalysisError, InputError) as error:
            # A model that cannot be meshed or held is bad input, but must not end the study's other runs.
            is_alone = len(self._study.cases) == 1
            if isinstance(error, DiskError) or (isinstance(error, InputError) and (simulation or is_alone)):
                raise
            self._progress.end("failed")
            self._save(number, simulation, cycles, status="failed", error=str(error))
            self._model = self._last_done = None
        finally:
            self._progress.end()
            self._timings.clear()

    def _open(self, case: Case, folder: Path) -> set[str]:
        """The balls to mesh in detail: as this run began, or else as the run before it ended on the same model.

        Nothing here depends on what is in memory, so a resumed study has the meshes of an uninterrupted one.
        """
        if (begun := on_first_rank(self._comm, lambda: checkpoint_detail(folder))) is not None:
            return begun
        promoted = set(self._last_done[1] if self._last_done and self._last_done[0].shares_model_with(case) else ())
        on_first_rank(self._comm, partial(begin_checkpoint, folder, promoted))
        return promoted

    def _close(self, case: Case, folder: Path, detailed: set[str]) -> None:
        on_first_rank(self._comm, lambda: remove_checkpoint(folder))
        self._last_done = case, detailed

    def _cycle(self, number: int, simulation: Simulation, cycles: list[CycleDamage], folder: Path) -> set[str]:
        """Add to `cycles` until the run is finished, or until some balls turn out to need a finer mesh."""
        case, mesh, progress = self._study.cases[number], simulation.domain.mesh, self._progress
        joints = f"{mesh.joints_in_part} joint{'s' * (mesh.joints_in_part > 1)}"
        progress.say(f"{case.name}: {joints}, {mesh.symmetry} model, {mesh.unknowns:,} unknowns")
        if simulation.equilibrium.preconditioner.kind == "iterative" and case.solver.linear_solver == "auto":
            progress.say("  the factor may not fit in memory, so multigrid is used. That can take ten times as long")

        def watch(share: float) -> None:
            progress.advance(share)
            if share < 1:  # a cycle that has just ended is saved first
                self._check_signals()

        if cycles:
            progress.say(f"  resumed after cycle {len(cycles)}")
        else:
            progress.begin("lead-in")
            simulation.lead_in(watch)
            progress.end()
        while True:
            self._check_signals()
            progress.begin(f"cycle {len(cycles) + 1}")
            cycles.append(simulation.cycle(watch))
            worst = first_of_largest(cycles[-1].work)
            progress.end(f"{cycles[-1].work[worst]:.4g} MPa in {mesh.joints[worst // 2].name}")
            if (more := to_promote(mesh.joints, cycles[-1].work)) or _is_finished(case, cycles):
                return more
            with self._timings("writing results"):
                save_checkpoint(folder, simulation, cycles)
            self._save(number, simulation, cycles, status="unfinished")

    def _save(self, number: int, simulation: Simulation | None, cycles: list[CycleDamage], **facts: Any) -> None:
        def write() -> None:
            case, mesh = self._study.cases[number], simulation.domain.mesh if simulation else None
            solved = _solver_facts(simulation, self._timings)
            save_run(self._folder, describe_run(number, case, mesh, cycles, **facts, **solved))
            self._collector.collect_if_due()

        with self._timings("writing results"):
            on_first_rank(self._comm, write)

    def _simulation(self, case: Case, promoted: set[str]) -> Simulation:
        self._check_signals()
        if not self._serves(case, promoted):
            self._model = None
            release_memory(self._comm)  # that of a failed run too
            with self._timings("meshing"):
                mesh = self._first_mesh
                if promoted - detailed_in(mesh) or not case.shares_model_with(self._study.cases[0]):
                    mesh = on_first_rank(self._comm, lambda: self._study.mesh(case, promoted))
            coldest, hottest = zip(
                *(c.temperatures for c in self._study.cases if c.shares_model_with(case)), strict=True
            )
            span = min(coldest), max(hottest)
            self._model = (
                case,
                Simulation(self._comm, mesh, case.materials, span, case.layers, case.solver, self._timings),
            )
        assert self._model
        self._model[1].start(case.profile.cycle, float(case.stress_free), case.solver)
        return self._model[1]

    def _serves(self, case: Case, promoted: set[str]) -> bool:
        if self._model is None or not self._model[0].shares_model_with(case):
            return False
        return promoted == detailed_in(self._model[1].domain.mesh)


def _is_finished(case: Case, cycles: list[CycleDamage]) -> bool:
    if case.solver.cycles != "auto":
        return len(cycles) >= case.solver.cycles
    return len(cycles) >= 2 and (last_change(cycles) <= SETTLED or len(cycles) >= _MOST_UNSETTLED)


def _solver_facts(simulation: Simulation | None, timings: Timings) -> dict[str, Any]:
    """How a run was solved, as keys of its stored result."""
    if simulation is None:
        return {}
    stepper, layer = simulation.stepper, simulation.layers[0]
    warnings = []
    if layer.tallest > 1.03 * layer.depth:
        warnings.append(
            f"elements at the pads are up to {1e3 * layer.tallest:.0f} µm high, more than the averaging layer's"
            f" {1e3 * layer.depth:.3g} µm, so its work is poorly resolved. Mesh it with two elements or more."
        )
    return {
        "method": simulation.solver.name,
        "linear_solver": simulation.equilibrium.preconditioner.kind,
        "residual": stepper.residual,
        "steps": stepper.steps,
        "cut_backs": stepper.cut_backs,
        "ranks": simulation.domain.comm.size,
        "warnings": warnings,
        "timings_s": {phase: round(seconds, 3) for phase, seconds in timings.seconds.items()},
        "calls": dict(timings.calls),
    }
