"""Time plug-in laws and the plain path beside the built-in ones, for docs/performance.md. Run nothing beside it."""

import re
import statistics

import tomli_w

import solder_fem as sf
from benchmarks.solving import critical_work, solve
from benchmarks.tables import ROOT, difference, publish, table

REPEATS = 3
ANAND = "62Sn36Pb2Ag"


def copied(material: str, law: str) -> str:
    """The setting that gives a library solder a plug-in's law, with the same constants."""
    constants = ", ".join(
        f"{key} = {float(value)}" for key, value in vars(sf.material(material).creep).items() if key != "law"
    )
    return f'materials.{material}.creep={{ law = "{law}", {constants} }}'


def main() -> None:
    (folder := ROOT / "results" / "extensions").mkdir(parents=True, exist_ok=True)
    manual, plugins = (ROOT / "docs" / "extending.md").read_text("utf-8"), []
    for code, name in re.findall(r"(# Save as (my_(?:law|anand)\.py).*?)```", manual, re.DOTALL):
        plugins.append(folder / name)
        plugins[-1].write_text(code, "utf-8")
    smaller = {"package.balls.rows": 4, "package.balls.columns": 4, "package.die.size": "1.8 mm", "solver.cycles": 1}
    keys = sf.load_study(ROOT / "studies" / "quickstart.toml", smaller).as_given()
    (study := folder / "study.toml").write_text(tomli_w.dumps(keys), "utf-8")
    leaded = f"package.balls.material={ANAND}"
    pairs = {
        "A steady plug-in law, beside Garofalo's": ([], [copied("SAC305", "my-sinh")]),
        "A plug-in law with state, beside Anand's": ([leaded], [leaded, copied(ANAND, "my-anand")]),
        "`snes`, beside `exact`": (["solver.method=exact"], ["solver.method=snes"]),
    }
    rows = []
    for name, pair in pairs.items():
        short = ["solver.steps_per_ramp=1", "solver.steps_per_dwell=1", "package.mesh=coarse"]
        solve(study, "extensions/run", [*pair[1], *short], plugins=plugins)  # fills the compile cache
        repeats = 1 if "snes" in name else REPEATS
        turns = [
            [solve(study, "extensions/run", each, plugins=plugins * i) for i, each in enumerate(pair)]
            for _ in range(repeats)
        ]
        built_in, own = (statistics.median(turn[i].seconds for turn in turns) for i in (0, 1))
        change = difference(*(critical_work(turns[0][i].runs[0]) for i in (1, 0)))
        rows.append([name, f"{own:.1f}", f"{built_in:.1f}", f"{own / built_in:.2g}×", change])
    headings = [
        f"{turns[0][0].runs[0].unknowns:,} unknowns",
        "Wall time, s",
        "Built in, s",
        "Ratio",
        "Difference in work",
    ]
    publish(
        "performance.md",
        "extensions",
        f"{table(headings, rows)}\n\nMedians of {REPEATS} on 2 ranks; one run of `snes`.",
    )


if __name__ == "__main__":
    main()
