"""One run of a study as a deck for CalculiX."""

import textwrap
from pathlib import Path

from solder_fem.errors import InputError
from solder_fem.formats.writing import save_text
from solder_fem.study.definition.loading import load_study
from solder_fem.study.definition.study import Study

_DECK_STEPS, _DECK_CYCLES = (24, 10), 2  # for a ramp and a dwell, where the study leaves them to the program


def export_calculix(study: Study | Path | str, file: Path | str, run: int = 1, *, overwrite: bool = False) -> list[str]:
    """Write one run of a study, counted from 1, as a CalculiX deck. Returns how the deck differs from our own model."""
    from solder_fem.materials.norton_fit import TYPICAL_RATE
    from solder_fem.results.export.calculix import deck

    study = study if isinstance(study, Study) else load_study(study)
    if not 1 <= run <= len(study.cases):
        raise InputError(f"the study has no run {run}. Choose from 1 to {len(study.cases)}.", "--run")
    case = study.cases[run - 1]
    if (plasticity := case.materials[case.solder_name].plasticity) and plasticity.law != "perfect":
        raise InputError("CalculiX cannot keep hardening plasticity apart from creep. Export a solder without it.")
    mesh, solver, cycle = study.mesh(case), case.solver, case.profile.cycle
    counts = solver.steps_per_ramp or _DECK_STEPS[0], solver.steps_per_dwell or _DECK_STEPS[1]
    stages = [
        cycle.lead_in(case.stress_free),
        *[cycle.segments] * (_DECK_CYCLES if solver.cycles == "auto" else solver.cycles),
    ]
    selective = solver.integration == "selective"
    lines = deck(
        case.name,
        mesh,
        case.materials,
        case.stress_free,
        [[(segment, counts[segment.is_dwell]) for segment in stage] for stage in stages],
        layer=case.interface_layer,
        selective=selective,
        creep_on_ramps=solver.creep == "full",
    )
    differences = []
    if case.solder.law != "norton":
        differences.append(
            f"CalculiX has no {case.solder.law} law. The deck has the Norton law that matches its steady creep at"
            f" {TYPICAL_RATE:g}/s at each temperature, so the work will differ."
        )
    if selective:
        differences.append(
            'CalculiX integrates the solder fully. For the same elements here, set solver.integration = "full".'
        )
    if plasticity and solver.creep == "full":
        differences.append("on the ramps, the deck alternates plastic steps with creep steps, as Pang does.")
    remarks = [f"** {line}" for line in textwrap.wrap(" ".join(differences), 100)]
    save_text(Path(file), "\n".join([*remarks, *lines, ""]), overwrite)
    if len(study.cases) > 1:
        differences.append(f'the deck holds run {run} of {len(study.cases)}, "{case.name}". Choose another with --run.')
    return differences
