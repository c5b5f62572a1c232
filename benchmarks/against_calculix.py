"""Time solder-fem and CalculiX on the same model, for docs/performance.md. Run nothing beside it."""

import argparse
import shutil
import statistics
import time
from pathlib import Path

import tomli_w

import solder_fem as sf
from benchmarks import calculix
from benchmarks.msh import write_msh
from benchmarks.solving import Measured, critical_work, solve
from benchmarks.tables import ROOT, difference, publish, table

STUDY, CORES = ROOT / "benchmarks" / "wlcsp-norton.toml", 2
EXACT, SECOND_ORDER = "solver.method=exact", "solver.time_integration=second-order"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--calculix-repeats", type=int, default=1, help="each takes many minutes")
    asked = parser.parse_args()
    if not shutil.which("ccx"):
        raise SystemExit("This needs CalculiX. On Debian or Ubuntu: sudo apt-get install calculix-ccx")

    (folder := ROOT / "results" / "bench").mkdir(parents=True, exist_ok=True)
    study = sf.load_study(STUDY)
    case, deck, imported = study.cases[0], folder / "deck.inp", folder / "imported.toml"
    model = study.model()
    package = write_msh(folder / "model.msh", model) | {"symmetry": model.symmetry}
    imported.write_text(tomli_w.dumps(study.as_given() | {"packages": [package]}), "utf-8")
    sf.export_calculix(study, deck, overwrite=True)
    # The answer with small steps shows each scheme's own error. It also fills the compile cache.
    finer = [EXACT, SECOND_ORDER, "solver.steps_per_ramp=48", "solver.steps_per_dwell=20"]
    converged = critical_work(solve(STUDY, "bench/finer", finer, CORES).runs[0])
    solve(imported, "bench/warm", ["solver.steps_per_ramp=1", "solver.steps_per_dwell=1"], CORES)

    ways: dict[str, tuple[Path, list[str]]] = {
        "`exact`": (STUDY, [EXACT]),
        "`auto`": (STUDY, []),
        '`auto`, read as `kind = "mesh"`': (imported, []),
        "`exact`, second order": (STUDY, [EXACT, SECOND_ORDER]),
        "`auto`, second order": (STUDY, [SECOND_ORDER]),
    }
    timed: dict[str, list[Measured]] = {name: [] for name in ways}
    theirs = []
    for repeat in range(max(asked.repeats, asked.calculix_repeats)):  # in turns, so that a drift in speed touches all
        for i, (name, (file, settings)) in enumerate(ways.items() if repeat < asked.repeats else ()):
            timed[name].append(solve(file, f"bench/{i}", settings, CORES))
        if repeat < asked.calculix_repeats:
            start = time.perf_counter()
            calculix.solve(deck, CORES, timeout=4 * 3600)
            theirs.append(time.perf_counter() - start)

    work, trapezoidal = (
        max(calculix.last_cycle(deck, model, case.interface_layer, case.profile.cycle.period, weight).values())[0]
        for weight in (1.0, 0.5)
    )
    seconds, factorisations = statistics.median(theirs), deck.with_suffix(".log").read_text().count("Factoring")
    rows = [["CalculiX", f"{seconds:.0f}", "1×", f"{work:.4f}", "", f"{factorisations} / {factorisations}"]]
    for name, measured in timed.items():
        run, ours = measured[0].runs[0], [each.seconds for each in measured]
        wall, calls = (
            f"{statistics.median(ours):.1f}",
            f"{run.calls['factorisation']} / {run.calls['back-solves']}",
        )
        rows.append(
            [
                name,
                wall,
                f"{seconds / statistics.median(ours):.0f}×",
                f"{critical_work(run):.4f}",
                difference(critical_work(run), work),
                calls,
            ]
        )
    headings = [
        f"{model.mesh.unknowns:,} unknowns",
        "Wall time, s",
        "Speed",
        "Work, MPa",
        "Against CalculiX",
        "Factorisations / back-solves",
    ]
    counts = f"Medians of {asked.repeats} for solder-fem and of {asked.calculix_repeats} for CalculiX."
    counts += f" With four times the steps, in second order, the work is {converged:.4f} MPa."
    counts += f" Summed by the trapezoidal rule, CalculiX's work would be {trapezoidal:.4f} MPa."
    publish("performance.md", "calculix", f"{table(headings, rows)}\n\n{counts}")

    phases = [timed[name][-1].runs[0].timings_s for name in ("`auto`", "`exact`")]
    order = sorted(phases[0], key=lambda phase: -phases[0][phase])
    rows = [[phase, *(f"{each.get(phase, 0):.1f}" for each in phases)] for phase in order]
    publish("performance.md", "phases", table(["Seconds in", "`auto`", "`exact`"], rows))


if __name__ == "__main__":
    main()
