"""Solve the studies of the three papers, and put our numbers beside theirs in docs/validation.md."""

from collections.abc import Callable
from itertools import batched

import numpy as np
from scipy.stats import linregress

import solder_fem as sf
from benchmarks.solving import critical_work, options, place, solve_shipped
from benchmarks.tables import difference, publish, table
from solder_fem.results.result import joint_work

type Solve = Callable[[str], list[sf.Run]]

PAGE = "validation.md"
PSI = 6.894757e-3  # MPa

# Hsieh and Tzeng 2014: the measured 63.2 % life, and Table III's work and strain.
HSIEH = {"TV1": (318, 7.1978, 0.240175), "TV2": (418, 6.3373, 0.214640), "TV3": (500, 5.9014, 0.213649)}
# Pang, Chong and Low 2001, Tables II and III: plastic and creep range, then the lives by Solomon, Knecht–Fox and both.
PANG_METHODS = {"dwell creep": (0.0047, 0.0007, 28268, 7760, 6089), "full creep": (0.0021, 0.0024, 138378, 2149, 2117)}
# Tables V and VI: plastic and creep range in per cent, life and scale factor.
PANG_CONDITIONS = {
    "A": (0.087, 0.057, 8918, 4.51),
    "B": (0.079, 0.087, 5871, 2.97),
    "C": (0.042, 0.117, 4388, 2.22),
    "D": (0.132, 0.250, 3658, 1.85),
    "E": (0.250, 0.255, 1975, 1.00),
}
# Table IV: work in psi, and life.
PANG_SLICE = ((23.28, 494), (10.44, 1308), (4.19, 4283))


def life(run: sf.Run, model: str) -> sf.life.Prediction:
    return next(each for each in run.life if each.model == model)


def hsieh(runs_of: Solve) -> None:
    runs, measured = runs_of("hsieh2014"), [row[0] for row in HSIEH.values()]
    rows = []
    for run, cycles in zip(runs, measured, strict=True):
        energy, strain = (life(run, model).characteristic for model in ("syed-energy", "syed-strain"))
        rows.append(
            [
                run.name,
                place(run),
                f"{critical_work(run):.3f}",
                cycles,
                f"{energy:.0f}",
                f"{energy / cycles:.2f}×",
                f"{strain:.0f}",
            ]
        )
    headings = ["Vehicle", "Critical joint", "Work, MPa", "Measured", "`syed-energy`", "Over measured", "`syed-strain`"]
    publish(PAGE, "hsieh lives", table(headings, rows))

    worst = [(run.critical_interface.peak_work_MPa[-1], run.critical_interface.peak_strain[-1]) for run in runs]
    rows = [
        [name, f"{work:.2f}", f"{row[1]:.2f}", f"{strain:.3f}", f"{row[2]:.3f}"]
        for (name, row), (work, strain) in zip(HSIEH.items(), worst, strict=True)
    ]
    publish(PAGE, "hsieh peaks", table(["Vehicle", "ΔW, MPa", "Printed", "Δε", "Printed"], rows))

    damages = {
        "Printed ΔW": [row[1] for row in HSIEH.values()],
        "Printed Δε": [row[2] for row in HSIEH.values()],
        "Our peak ΔW": [work for work, _ in worst],
        "Our peak Δε": [strain for _, strain in worst],
        "Our 25 µm layer's work": [critical_work(run) for run in runs],
    }
    rows = []
    for name, damage in damages.items():
        # `calibrate` refuses a life that rises with damage, and here that is the finding.
        fit = linregress(np.log(damage), np.log(measured))
        rows.append(
            [name, f"{np.exp(fit.intercept):.5g}", f"{-fit.slope:.3f}".replace("-", "−"), f"{fit.rvalue**2:.3f}"]
        )
    publish(PAGE, "hsieh fits", table(["Damage", "A", "n", "R²"], rows))


def hsieh_assumptions(runs_of: Solve) -> None:
    rows = [
        [
            three[0].name.partition(", ")[2] or "the study's assumptions",
            *(f"{run.life[0].characteristic:.0f}" for run in three),
        ]
        for three in batched(runs_of("hsieh2014-assumptions"), len(HSIEH))
    ]
    publish(PAGE, "hsieh assumptions", table(["`syed-energy` with", *HSIEH], rows))


def pang_octant(runs_of: Solve) -> None:
    *conditions, dwell = runs_of("pang2001-octant")
    rows: list[list[object]] = []
    for (name, printed), run in zip(PANG_METHODS.items(), (dwell, conditions[-1]), strict=True):
        damage = life(run, "creep-fatigue").damage
        lives = [f"{life(run, model).cycles:.0f}" for model in ("solomon", "knecht-fox", "creep-fatigue")]
        rows += [
            [f"{name}, ours", f"{damage['plastic_range']:.4f}", f"{damage['creep_range']:.4f}", *lives],
            [f"{name}, printed", *printed],
        ]
    publish(
        PAGE, "pang methods", table(["Method", "Plastic range", "Creep range", "Solomon", "Knecht–Fox", "Both"], rows)
    )

    rows = []
    for run, theirs in zip(conditions, PANG_CONDITIONS.values(), strict=True):
        found = life(run, "creep-fatigue")
        ours = [f"{100 * found.damage[key]:.3f}" for key in ("plastic_range", "creep_range")]
        ours += [f"{found.cycles:.0f}", f"{run.scale_factors['creep-fatigue']:.2f}"]
        span = f"{run.name}: {run.profile.min_C:g} to {run.profile.max_C:g} °C"
        rows.append([span, *(f"{mine} ({value})" for mine, value in zip(ours, theirs, strict=True))])
    publish(
        PAGE,
        "pang conditions",
        table(["Condition", "Plastic range, %", "Creep range, %", "Life", "Scale factor"], rows),
    )


def pang_slice(runs_of: Solve) -> None:
    runs, rows = runs_of("pang2001-slice"), []
    for run, (work, cycles) in zip(runs, PANG_SLICE, strict=True):
        ours, ratio = critical_work(run) / PSI, critical_work(run) / critical_work(runs[0])
        rows.append(
            [
                run.name,
                f"{ours:.2f} ({work})",
                f"{ours / work:.2f}×",
                f"{ratio:.3f} ({work / PANG_SLICE[0][0]:.3f})",
                difference(ratio, work / PANG_SLICE[0][0]),
                f"{run.life[0].cycles:.0f} ({cycles})",
                f"{run.scale_factors['darveaux-slice']:.2f} ({cycles / PANG_SLICE[0][1]:.2f})",
            ]
        )
    publish(
        PAGE,
        "pang slice",
        table(["Range", "Work, psi", "Over printed", "Work over the first", "Off by", "Life", "Scale factor"], rows),
    )

    others = runs_of("pang2001-slice-dimensions")
    rows = [
        [run.name, f"{critical_work(run) / PSI:.2f}", difference(critical_work(run), critical_work(others[0]))]
        for run in others
    ]
    publish(PAGE, "pang dimensions", table(["Slice", "Work, psi", "Change"], rows))


def shiah(runs_of: Solve) -> None:
    whole = runs_of("shiah2006")
    rows = [
        [run.name, place(run), f"{critical_work(run) / PSI:.1f}", f"{1e3 * run.standoff_mm:.0f}"]
        + [f"{each.cycles:.0f} / {each.characteristic:.0f}" for each in run.life]
        for run in [*whole, *runs_of("shiah2006-variants")]
    ]
    headings = [
        "Run",
        "Critical joint",
        "Work, psi",
        "Stand-off, µm",
        "Shiah's constants: joint / part",
        "Darveaux 2000: joint / part",
    ]
    publish(PAGE, "shiah runs", table(headings, rows))

    run, lives = whole[0], whole[0].life[0].joint_cycles
    work = {joint.name: joint_work(joint) / PSI for joint in run.joints}
    columns = sorted({int(name[1:]) for name in work}, reverse=True)
    rows = [
        [
            f"**{row}**",
            *(
                f"{work[name]:.1f}<br>{lives[name]:.0f}" if (name := f"{row}{column}") in work else ""
                for column in columns
            ),
        ]
        for row in sorted({name[0] for name in work})
    ]
    publish(PAGE, "shiah balls", table(["", *map(str, columns)], rows))


PAPERS = {
    "hsieh": hsieh,
    "hsieh-assumptions": hsieh_assumptions,
    "pang-octant": pang_octant,
    "pang-slice": pang_slice,
    "shiah": shiah,
}


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--only", choices=list(PAPERS))
    asked = parser.parse_args()

    def runs_of(name: str) -> list[sf.Run]:
        return solve_shipped(name, asked.ranks, asked.resume)

    for name, paper in PAPERS.items():
        if asked.only in (None, name):
            paper(runs_of)


if __name__ == "__main__":
    main()
