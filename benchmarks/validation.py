"""Solve the parts whose lives were measured, and put predicted beside measured in docs/validation.md."""

import csv
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import solder_fem as sf
from benchmarks import tables
from benchmarks.papers import HSIEH, PAGE
from benchmarks.sensitivity import sensitivity
from benchmarks.solving import options, solve, solve_shipped
from benchmarks.tables import ROOT, publish, table
from solder_fem.results.colours import LINES
from solder_fem.results.plots.figure import plain_ticks, save

STUDIES = ("bga-validation", "hsieh2014")
BAND = 2.0  # the factor within which such life models usually are
MORE = ROOT / "benchmarks" / "more-bgas.toml"
MORE_LIVES = {"FGG676": 5974, "FBVA900": 8260, "FLVA1924": 4222, "FFVB2104": 9351}  # UG116 v10.18, at 63.2 % failed


@dataclass(frozen=True)
class Part:
    run: sf.Run
    alloy: str
    measured: float

    @property
    def predicted(self) -> float:
        """The part's 63.2 % life, by the first of its life models."""
        return self.run.life[0].characteristic

    @property
    def ratio(self) -> float:
        return self.predicted / self.measured

    @property
    def misses(self) -> bool:
        return not 1 / BAND <= self.ratio <= BAND


def measured_lives() -> dict[str, float]:
    """63.2 % lives. bga-lives.csv holds figures from Xilinx's Device Reliability Report, UG116 v10.10."""
    with Path(__file__).with_name("bga-lives.csv").open(encoding="utf-8", newline="") as file:
        found = {row["package"]: float(row["eta"]) for row in csv.DictReader(file)}
    return found | {name: row[0] for name, row in HSIEH.items()}


def parts_of(study: sf.Study, runs: Sequence[sf.Run], measured: Mapping[str, float]) -> list[Part]:
    return [
        Part(run, case.materials[case.solder_names[0]].alloy, measured[run.name])
        for case, run in zip(study.cases, runs, strict=True)
    ]


def calibration_factor(parts: Sequence[Part]) -> float:
    """The factor on the predicted lives that fits the measured best, by least squares of their logarithms."""
    return float(np.exp(-np.mean(np.log([part.ratio for part in parts]))))


def left_out(part: Part, parts: Sequence[Part]) -> float:
    """A part's life, calibrated on the other parts of its alloy alone."""
    return part.predicted * calibration_factor([p for p in parts if p.alloy == part.alloy and p is not part])


def typical_miss(ratios: Sequence[float]) -> str:
    return f"{np.exp(np.sqrt(np.mean(np.log(ratios) ** 2))):.2f}×"


def unfitted_table(parts: Sequence[Part]) -> str:
    rows = [
        [
            part.run.name,
            part.alloy,
            f"{part.run.life[0].joint}, {part.run.life[0].side}",
            f"{part.run.life[0].damage['work']:.4f}",
            f"`{part.run.life[0].model}`",
            f"{part.run.life[0].cycles:.0f} ({part.run.life[0].statistic.replace('characteristic', '63.2 %')})",
            f"{part.predicted:.0f}",
            f"{part.measured:.0f}",
            f"**{part.ratio:.2f}×**" if part.misses else f"{part.ratio:.2f}×",
        ]
        for part in parts
    ]
    headings = ["Part", "Alloy", "Critical joint", "Work, MPa", "Model"]
    headings += ["That joint's life", "The part's", "Measured", "Over measured"]
    missed = [part.run.name for part in parts if part.misses]
    verdict = f"{len(parts) - len(missed)} of {len(parts)} are within {BAND:g}×."
    return f"{table(headings, rows)}\n\n{verdict}" + (f" Outside it: {', '.join(missed)}." if missed else "")


def calibrated_tables(parts: Sequence[Part]) -> str:
    by_alloy = {part.alloy: [each for each in parts if each.alloy == part.alloy] for part in parts}
    alloys = [
        [
            alloy,
            len(group),
            f"{calibration_factor(group):.2f}",
            typical_miss([part.ratio for part in group]),
            typical_miss([left_out(part, parts) / part.measured for part in group]),
        ]
        for alloy, group in by_alloy.items()
    ]
    rows = []
    for part in parts:
        lives = part.predicted * calibration_factor(by_alloy[part.alloy]), left_out(part, parts)
        rows.append([part.run.name, f"{part.measured:.0f}", *(f"{n:.0f} ({n / part.measured:.2f}×)" for n in lives)])
    return "\n\n".join(
        [
            table(["Alloy", "Parts", "Factor on life", "Typical miss, unfitted", "Typical miss, left out"], alloys),
            table(["Part", "Measured", "Calibrated", "Calibrated on the others"], rows),
        ]
    )


def held_out_table(more: Sequence[Part], parts: Sequence[Part]) -> str:
    """`more` have no part in the calibration, which is that of `parts`."""
    rows = []
    for part in more:
        life, lives = part.run.life[0], (part.predicted, left_out(part, parts))
        found = [part.run.name, f"{life.joint}, {life.side}", f"{life.damage['work']:.4f}", f"{part.measured:.0f}"]
        rows.append([*found, *(f"{n:.0f} ({n / part.measured:.2f}×)" for n in lives)])
    return table(["Part", "Critical joint", "Work, MPa", "Measured", "Unfitted", "With the factor above"], rows)


def figure_of(parts: Sequence[Part]) -> Figure:
    figure = Figure(figsize=(11, 6.5), layout="constrained")
    panels = {
        "Unfitted": [part.predicted for part in parts],
        "Calibrated on the other parts of the alloy": [left_out(part, parts) for part in parts],
    }
    lives = [part.measured for part in parts] + [life for panel in panels.values() for life in panel]
    span, alloys = np.array([min(lives) / 2, max(lives) * 2]), list(dict.fromkeys(part.alloy for part in parts))
    for axes, (title, predicted) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        axes.loglog(span, span, color="0.4", linewidth=1)
        axes.fill_between(span, span / BAND, span * BAND, color="0.9", linewidth=0, label=f"Within {BAND:g}×")
        for number, (part, life) in enumerate(zip(parts, predicted, strict=True), start=1):
            colour, label = LINES[alloys.index(part.alloy)], f"{number}  {part.run.name}, {part.alloy}"
            axes.plot(part.measured, life, "o", color=colour, markersize=11, alpha=0.85, label=label)
            axes.text(part.measured, life, str(number), color="white", fontsize=8, ha="center", va="center_baseline")
        axes.set(xlim=span, ylim=span, aspect="equal", title=title)
        axes.set(xlabel="Measured 63.2 % life, cycles", ylabel="Predicted, cycles")
        plain_ticks(axes.xaxis)
        plain_ticks(axes.yaxis)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False)
    return figure


def report(parts: Sequence[Part]) -> None:
    save(figure_of(parts), tables.ROOT / "docs" / "validation.png")
    picture = "![Predicted against measured lives](validation.png)"
    publish(PAGE, "measured lives", f"{unfitted_table(parts)}\n\n{picture}")
    publish(PAGE, "calibrated lives", calibrated_tables(parts))


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--no-sensitivity", action="store_true", help="do not vary the assumptions of any BGA")
    parser.add_argument("--no-more", action="store_true", help="leave out the four further BGAs, which are large")
    asked = parser.parse_args()
    parts, bgas = [], []
    for name in STUDIES:
        study = sf.load_study(ROOT / "studies" / f"{name}.toml")
        found = parts_of(study, solve_shipped(name, asked.ranks, asked.resume), measured_lives())
        parts += found
        bgas += [(case, part) for case, part in zip(study.cases, found, strict=True) if case.package.kind == "bga"]
    report(parts)
    if not asked.no_more:
        runs = solve(MORE, "validation/more", ranks=asked.ranks, resume=asked.resume).runs
        publish(PAGE, "more lives", held_out_table(parts_of(sf.load_study(MORE), runs, MORE_LIVES), parts))
    if not asked.no_sensitivity:
        ratios = [part.ratio for _, part in bgas]
        varied = [case for case, part in bgas if part.misses or part.ratio in (min(ratios), max(ratios))]
        publish(PAGE, "sensitivity", sensitivity(varied, asked.ranks, asked.resume))


if __name__ == "__main__":
    main()
