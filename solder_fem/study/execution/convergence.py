"""A finished run solved again with finer steps and with a finer mesh, to see how far its life moves."""

import math
from collections.abc import Callable, Iterator
from typing import Any, Literal

import numpy as np

from solder_fem.errors import AnalysisError, DiskError, InputError
from solder_fem.limits import MOST_STEPS
from solder_fem.packages.mesh_package import MeshPackage
from solder_fem.results.result import Refinement, Run
from solder_fem.study.definition.case import Case
from solder_fem.study.definition.keys import with_value
from solder_fem.study.definition.study import Study

type Solve = Callable[[Study, str], Run]  # a study of one run, and its folder within the results
type Kind = Literal["steps", "finer mesh", "coarser mesh"]

_NOTABLE = 0.1  # assumed: a change of life that is no longer small beside the differences between designs
_NEXT_MESH = {"coarse": "normal", "normal": "fine", "fine": "normal"}


def needs_refining(run: Run) -> bool:
    return run.status == "done" and (not run.convergence or any(each.status == "failed" for each in run.convergence))


def refined(study: Study, case: Case, run: Run, solve: Solve) -> Run:
    """The run with its `convergence`. Each repeat changes one thing, and ends on the cycle that the run ended on.

    After jumps that is the settled cycle, and not the one with the same number.
    """
    found, cycles = [], "auto" if run.was_accelerated else run.cycles
    for kind, note, settings in _plans(case, run):
        facts: dict[str, Any] = {"status": "skipped"}
        if settings:
            keys = study.keys_of(case) | {"name": f"{run.name}, {'finer steps' if kind == 'steps' else kind}"}
            for key, value in (settings | {"solver.cycles": cycles, "package.name": keys["name"]}).items():
                keys = with_value(keys, key, value)
            folder = f"{run.folder}/{'finer-steps' if kind == 'steps' else 'other-mesh'}"
            try:
                facts = _compared(run, solve(Study(**keys), folder)) | {"folder": folder}
            except DiskError:
                raise
            except (InputError, AnalysisError) as error:  # such as a fine mesh that does not fit in memory
                facts = {"status": "failed", "error": str(error)}
        found.append(Refinement(kind=kind, note=note, **facts))
    warnings = dict.fromkeys([*run.warnings, *_doubts(run, found)])
    return run.model_copy(update={"convergence": found, "warnings": list(warnings)})


def _plans(case: Case, run: Run) -> Iterator[tuple[Kind, str, dict[str, Any]]]:
    counts = finer_steps(run)
    if max(counts.values()) > MOST_STEPS:
        yield "steps", f"not refined: that would pass the limit of {MOST_STEPS} steps in a ramp or a dwell", {}
    else:
        note = " and ".join(f"{count} steps a {key.rpartition('_')[2]}" for key, count in counts.items())
        yield "steps", note, {f"solver.{key}": count for key, count in counts.items()}
    if isinstance(case.package, MeshPackage):
        yield "finer mesh", "not refined: the mesh is imported. Mesh it finer, and sweep package.file over both", {}
    elif (level := getattr(case.package, "mesh", None)) not in _NEXT_MESH:
        yield (
            "finer mesh",
            'not refined: this kind of package has no key `mesh` with the levels "normal" and "fine"',
            {},
        )
    elif level == "fine":
        note = 'no level is finer than "fine", so this looks back at "normal"'
        yield "coarser mesh", note, {"package.mesh": _NEXT_MESH[level]}
    else:
        yield "finer mesh", f'"{_NEXT_MESH[level]}" for "{level}"', {"package.mesh": _NEXT_MESH[level]}


def finer_steps(run: Run) -> dict[str, int]:
    """Four times the steps of the run's mean ramp and dwell, and no fewer than twice those of its busiest."""
    assert run.history
    times = np.array(run.history.time_s)
    taken = np.histogram((times[1:] + times[:-1]) / 2, run.profile.time_s)[0]
    is_dwell = np.diff(run.profile.temperature_C) == 0
    kinds = {"steps_per_ramp": taken[~is_dwell], "steps_per_dwell": taken[is_dwell]}
    return {key: math.ceil(max(4 * steps.mean(), 2 * steps.max())) for key, steps in kinds.items() if len(steps)}


def _compared(run: Run, again: Run) -> dict[str, Any]:
    if again.status != "done":
        return {"status": "failed", "error": again.error}
    before, work = (each.critical_interface.work_MPa[-1] for each in (run, again))
    return {
        "status": "done",
        "unknowns": again.unknowns,
        "steps": again.steps,
        "critical": again.critical,
        "work_MPa": work,
        "work_change": work / before - 1 if before else None,
        "life_change": {
            life.model: other.characteristic / life.characteristic - 1
            for life in run.life
            if (other := again.life_by(life.model))
        },
    }


def _doubts(run: Run, refinements: list[Refinement]) -> Iterator[str]:
    for each in refinements:
        what = "finer steps" if each.kind == "steps" else f"a {each.kind}"
        for model, change in each.life_change.items():
            if abs(change) > _NOTABLE:
                verdict = "may not have" if each.kind == "coarser mesh" else "has not"
                yield f'the life by "{model}" {verdict} converged: it moves by {change:+.0%} with {what}.'
        if each.critical and each.critical != run.critical:
            yield f"with {what}, the critical joint is {each.critical.joint}, {each.critical.side} side."
