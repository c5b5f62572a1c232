"""Time larger arrays, more ranks and the linear solvers, for docs/performance.md. Run nothing beside it."""

import argparse
import statistics

import solder_fem as sf
from benchmarks.solving import Measured, solve
from benchmarks.tables import ROOT, publish, table
from solder_fem.study.definition.keys import parse_setting

STUDY = ROOT / "benchmarks" / "wlcsp-norton.toml"
# The product's own defaults, with SAC305, to a settled cycle.
DEFAULTS = ["solver={}", "package.mesh=normal", "package.balls.material=SAC305"]


def array(rows: int, columns: int) -> list[str]:
    size = f'["{0.4 * columns + 0.9:.1f} mm", "{0.4 * rows + 0.9:.1f} mm"]'
    return [f"package.balls.rows={rows}", f"package.balls.columns={columns}", f"package.die.size={size}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="of the arrays that are timed on one rank and on two")
    repeats = parser.parse_args().repeats
    solve(STUDY, "scaling/warm", [*array(2, 2), *DEFAULTS])  # fills the compile cache
    solve(STUDY, "scaling/warm", array(2, 2))

    models: dict[str, tuple[list[str], Measured]] = {}
    gains = []
    for name, settings in {"12 × 12": [], "36 × 40": array(36, 40)}.items():
        pairs = [[solve(STUDY, f"scaling/{name[:2]}-on-{n}", settings, n) for n in (1, 2)] for _ in range(repeats)]
        alone, both = (_median(list(each)) for each in zip(*pairs, strict=True))
        models |= {name: (settings, both), f"{name}, on one rank": (settings, alone)}
        gains.append(f"{alone.seconds / both.seconds:.2f} times as fast as one on {name}")
    settings = [*array(34, 34), *DEFAULTS]
    models["34 × 34, all defaults"] = settings, solve(STUDY, "scaling/34", settings)
    small, large = models["12 × 12"][1], models["36 × 40"][1]
    ratios = (
        f"Ten times the joints take {large.seconds / small.seconds:.1f} times the time and"
        f" {large.memory_GB / small.memory_GB:.1f} times the memory. Two ranks are {', and '.join(gains)}."
        f" The last row is one run, and the others are medians of {repeats}."
    )
    headings = ["Quarter of", "Unknowns", "Cycles", "Steps", "Back-solves", "Wall time, s", "Memory, GB", "`check`, GB"]
    rows = [[name, *_row(*model)] for name, model in models.items()]
    publish("performance.md", "scaling", f"{table(headings, rows)}\n\n{ratios}")

    solvers = {"direct": small}
    for kind in ("mumps", "iterative"):
        solvers[kind] = solve(STUDY, f"scaling/{kind}", [f"solver.linear_solver={kind}"])
    headings = ["`linear_solver`", "Setting up, s", "A back-solve, ms", "Wall time, s", "Memory, GB"]
    publish("performance.md", "solvers", table(headings, [[f"`{k}`", *_solver_row(m)] for k, m in solvers.items()]))


def _median(measured: list[Measured]) -> Measured:
    seconds = statistics.median_low(each.seconds for each in measured)
    return next(each for each in measured if each.seconds == seconds)


def _row(settings: list[str], measured: Measured) -> list[object]:
    run, estimate = measured.runs[0], sf.check(sf.load_study(STUDY, dict(map(parse_setting, settings))))[0].memory_GB
    counts = [f"{run.unknowns:,}", run.cycles, run.steps, run.calls["back-solves"]]
    return [*counts, f"{measured.seconds:.1f}", f"{measured.memory_GB:.1f}", estimate]


def _solver_row(measured: Measured) -> list[str]:
    seconds, calls = measured.runs[0].timings_s, measured.runs[0].calls
    setting_up, each = (
        seconds.get("ordering", 0) + seconds["factorisation"],
        seconds["back-solves"] / calls["back-solves"],
    )
    return [f"{setting_up:.1f}", f"{1e3 * each:.0f}", f"{measured.seconds:.1f}", f"{measured.memory_GB:.1f}"]


if __name__ == "__main__":
    main()
