"""From a case and the damage of its cycles to the run that is stored: every ball's damage, and the lives."""

import re
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from solder_fem import units
from solder_fem.errors import InputError
from solder_fem.life import LifeModel, Prediction
from solder_fem.life.damage import InterfaceDamage
from solder_fem.life.prediction import predict
from solder_fem.model.mesh import SIDES, Mesh
from solder_fem.profiles.profile import Profile
from solder_fem.results.cycle_damage import PEAKS, SETTLED, CycleDamage, first_of_largest, last_change
from solder_fem.results.result import Critical, InterfaceResult, JointResult, ProfileSummary, Run
from solder_fem.schema import spelled
from solder_fem.study.definition.case import Case

NO_WORK = 1e-9  # MPa
_LARGE_STRAIN = 1.0  # in a cycle, averaged over a layer


def run_folder(number: int, case: Case) -> str:
    words = re.findall(r"[a-z0-9]+", case.name.casefold())
    return "-".join(["run", str(number + 1), *words])[:60].rstrip("-")


def profile_summary(profile: Profile) -> ProfileSummary:
    cycle = profile.cycle
    return ProfileSummary(
        name=profile.title,
        min_C=units.celsius(cycle.coldest),
        max_C=units.celsius(cycle.hottest),
        period_s=cycle.period,
        time_s=list(accumulate((segment.duration for segment in cycle.segments), initial=0.0)),
        temperature_C=[units.celsius(t) for t in (cycle.segments[0].start, *(s.end for s in cycle.segments))],
    )


def describe_run(number: int, case: Case, mesh: Mesh | None, cycles: Sequence[CycleDamage], **facts: Any) -> Run:
    """`facts` are further keys of the run, its status among them."""
    warnings = case.warnings(mesh) + facts.pop("warnings", [])
    if mesh:
        regions = [region.name for region in mesh.regions]
        standoff = min(joint.standoff for joint in mesh.joints)
        facts |= {"symmetry": mesh.symmetry, "unknowns": mesh.unknowns, "standoff_mm": standoff, "regions": regions}
    if mesh and cycles:
        joint, side = divmod(first_of_largest(cycles[-1].work), 2)
        critical = Critical(joint=mesh.joints[joint].name, side=SIDES[side])
        facts |= {"critical": critical, "joints": _joints(mesh, cycles), "history": cycles[-1].history}
    if mesh and facts["status"] == "done":
        facts["life"], remarks = _lives(case, mesh, cycles[-1])
        warnings += _doubts(cycles) + remarks + [warning for life in facts["life"] for warning in life.warnings]
    return Run(
        name=case.name,
        folder=run_folder(number, case),
        package=case.package.name,
        profile=profile_summary(case.profile),
        sweep=dict(case.sweep),
        warnings=list(dict.fromkeys(warnings)),
        cycles=len(cycles),
        layer_mm=case.interface_layer,
        inputs=_inputs(case),
        assumptions=case.assumptions(),
        sources={name: material.source or "the user's own values" for name, material in case.materials.items()},
        **facts,
    )


def _inputs(case: Case) -> dict[str, Any]:
    return {
        "package": {key: value for key, value in case.package.as_toml().items() if key != "materials"},
        "profile": case.profile.as_toml(),
        "stress_free": spelled(case.stress_free),
        "interface_layer": spelled(case.interface_layer),
        "solver": case.solver.as_toml(),
        "materials": {name: material.as_toml() for name, material in case.materials.items()},
        "life": [model.as_toml() for model in case.life],
    }


def _joints(mesh: Mesh, cycles: Sequence[CycleDamage]) -> list[JointResult]:
    found = []
    for number, joint in enumerate(mesh.joints):
        ends: dict[str, Any] = {}
        for i, side in enumerate(SIDES, start=2 * number):
            values = zip(
                *([*cycle.averages[0, :, i].tolist(), *cycle.peaks[:, i].tolist()] for cycle in cycles), strict=True
            )
            keys = ("work_MPa", "strain", "peak_work_MPa", *PEAKS[1:])
            ends[side] = InterfaceResult(
                diameter_mm=getattr(joint, side).diameter, **dict(zip(keys, map(list, values), strict=True))
            )
        found += [
            JointResult(
                name=ball.name,
                x_mm=ball.x,
                y_mm=ball.y,
                solved_as=joint.name,
                copies=joint.copies,
                detailed=joint.detailed,
                **ends,
            )
            for ball in joint.balls
        ]
    if any(len(joint.balls) > 1 for joint in mesh.joints):
        found.sort(key=lambda joint: (-joint.y_mm, -joint.x_mm))  # A1, A2, …
    return found


def _lives(case: Case, mesh: Mesh, last: CycleDamage) -> tuple[list[Prediction], list[str]]:
    if case.life and last.work.max() < NO_WORK:
        return [], ["the solder does not flow in this cycle, so it has no fatigue life."]
    lives, remarks = [], []
    if on_peaks := [model.name for model in case.life if model.layer is None]:
        remarks.append(
            f"the lives by {', '.join(on_peaks)} come from the worst element, so they fall as the mesh is"
            " refined. Use them to compare runs on the same mesh."
        )
    for model in case.life:
        try:
            lives.append(
                predict(model, _interfaces(case, mesh, last, model), case.solder, model.layer, symmetry=mesh.symmetry)
            )
        except InputError as error:
            remarks.append(str(error))
    return lives, remarks


def _interfaces(case: Case, mesh: Mesh, last: CycleDamage, model: LifeModel) -> list[InterfaceDamage]:
    """The damage on the model's own layer. The solved joints come first, so that they win ties with their images."""
    work, strain = last.averages[case.layers.index(round(model.layer, 9)) if model.layer else 0]
    found = []
    for number, joint in enumerate(mesh.joints):
        for i, side in enumerate(SIDES, start=2 * number):
            damage = {"work": work[i], "strain": strain[i], **dict(zip(PEAKS, last.peaks[:, i], strict=True))}
            found += [
                InterfaceDamage(ball.name, side, getattr(joint, side).diameter, joint.copies, damage)
                for ball in joint.balls
            ]
    return found


def _doubts(cycles: Sequence[CycleDamage]) -> list[str]:
    found = []
    if len(cycles) == 1:
        found.append("only one cycle was solved, so it is not known whether the work per cycle has settled.")
    elif (change := last_change(cycles)) > SETTLED:
        found.append(
            f"the work per cycle has not settled: it changed by {change:.1%} in the last. Raise solver.cycles."
        )
    if (strain := cycles[-1].averages[0, 1].max()) > _LARGE_STRAIN:
        found.append(f"an inelastic strain of {strain:.2g} a cycle is beyond small-strain theory. Check the inputs.")
    return found
