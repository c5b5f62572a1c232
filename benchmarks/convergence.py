"""Solve a WLCSP and two BGAs with other meshes and steps, and rewrite those tables in docs/validation.md."""

import solder_fem as sf
from benchmarks.solving import critical_work, options, place, solve
from benchmarks.tables import ROOT, difference, publish, table
from solder_fem.study.execution.convergence import finer_steps

TV1 = ['packages=["geometries/wlcsp-tv1.toml"]', "solver.cycles=1"]


def wlcsp(ranks: int, resume: bool) -> None:
    def tv1(name: str, *settings: str) -> sf.Run:
        study = ROOT / "studies" / "hsieh2014.toml"
        return solve(study, f"convergence/{name}", [*TV1, *settings], ranks, resume).runs[0]

    default = tv1("default")
    runs = {
        "The defaults": default,
        "Four times the steps": tv1("steps", *(f"solver.{key}={n}" for key, n in finer_steps(default).items())),
        '`mesh = "coarse"`': tv1("coarse", "package.mesh=coarse"),
        '`mesh = "fine"`': tv1("fine", "package.mesh=fine"),
        '`detail = "all"`': tv1("all", "package.detail=all"),
    }
    rows = [
        [
            name,
            f"{run.unknowns:,}",
            len(run.history.time_s) - 1 if run.history else 0,
            place(run),
            f"{critical_work(run):.4f}",
            difference(critical_work(default), critical_work(run)),
            f"{run.critical_interface.peak_work_MPa[-1]:.2f}",
        ]
        for name, run in runs.items()
    ]
    headings = [
        "TV1, first cycle",
        "Unknowns",
        "Steps in the cycle",
        "Critical joint",
        "Work, MPa",
        "The default is off by",
        "Worst element, MPa",
    ]
    publish("validation.md", "convergence", table(headings, rows))


def bgas(ranks: int, resume: bool) -> None:
    runs = solve(ROOT / "benchmarks" / "bga-mesh.toml", "convergence/bgas", [], ranks, resume).runs
    finest = {run.package: run for run in runs}
    rows = [
        [
            run.package,
            f"`{run.sweep['package.mesh']}`",
            f"{run.unknowns:,}",
            place(run),
            f"{critical_work(run):.4f}",
            difference(critical_work(run), critical_work(finest[run.package])),
            difference(run.life[0].characteristic, finest[run.package].life[0].characteristic),
        ]
        for run in sorted(runs, key=lambda run: run.package)
    ]
    headings = ["BGA", "`mesh`", "Unknowns", "Critical joint", "Work, MPa", "Over `fine`'s", "Life over `fine`'s"]
    publish("validation.md", "bga meshes", table(headings, rows))


def main() -> None:
    asked = options(__doc__).parse_args()
    wlcsp(asked.ranks, asked.resume)
    bgas(asked.ranks, asked.resume)


if __name__ == "__main__":
    main()
