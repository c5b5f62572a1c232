"""How the life of a BGA changes with each of its assumptions, on the cheapest model that can show it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import tomli_w

from benchmarks import solving
from benchmarks.tables import difference, table
from solder_fem.packages.bga import Bga
from solder_fem.study.definition.case import Case

# Each is another value that an engineer might have assumed, with the table of the package that it needs.
# A value that depends on the package is a function of it.
CHANGES: dict[str, tuple[str, dict[str, Any]]] = {
    "The board's dielectric expands by 16 ppm/K, not 13.5": (
        "board",
        {"materials.FR-4-orthotropic.cte": ["16 ppm/K", "16 ppm/K", "42.5 ppm/K"]},
    ),
    "The substrate's expands by 14 ppm/K, not 11": (
        "substrate",
        {"materials.BT.cte": ["14 ppm/K", "14 ppm/K", "25 ppm/K"]},
    ),
    "The substrate's modulus is 18.9 GPa, not 27": ("substrate", {"materials.BT.modulus": "18.9 GPa"}),
    "No paste": ("balls", {"package.balls.stencil": "0 mm"}),
    "The mould expands by 14 ppm/K, not 9": ("mould", {"materials.mould.cte": "14 ppm/K"}),
    "A mould of 0.8 mm, not 1.17": ("mould", {"package.mould.thickness": "0.8 mm"}),
    "The mould ends 1.5 mm inside the substrate's edge, not on it": (
        "mould",
        {"package.mould.size": lambda package: [f"{side - 3:g} mm" for side in package.substrate.size]},
    ),
    "A lid of 1 mm, not 0.5": ("lid", {"package.lid.thickness": "1 mm"}),
    "The lid is glued to the die, not on a gel": ("lid", {"package.lid.tim_material": "adhesive"}),
    "The lid's foot is on a gel, not an epoxy": ("lid", {"package.lid.adhesive_material": "thermal-gel"}),
    "The die's underfill has 6 GPa, not 11.5": ("bumps", {"materials.underfill.modulus": "6 GPa"}),
}
_FEW_STEPS = {"cycles": 1, "steps_per_ramp": 5, "steps_per_dwell": 2}


def varied_study(case: Case) -> dict[str, Any]:
    """The case on the coarse mesh, with a square die of the same area so that an octant serves, and its variants."""
    package = case.package
    assert isinstance(package, Bga)
    keys = package.as_given()
    keys |= {"mesh": "coarse", "die": keys["die"] | {"size": f"{math.sqrt(math.prod(package.die.size)):.4f} mm"}}
    return {
        "format": 1,
        "package": keys,
        "profiles": [case.profile.as_given()],
        "solver": _FEW_STEPS,
        "variants": [
            {"name": name, "set": {key: value(package) if callable(value) else value for key, value in change.items()}}
            for name, (part, change) in CHANGES.items()
            if getattr(package, part)
        ],
    }


def changes_table(lives: Mapping[str, tuple[float, Mapping[str, float]]]) -> str:
    """`lives` has each part's life as assumed, and with each change. Its largest change is in bold."""
    columns = []
    for assumed, changed in lives.values():
        cells = {name: difference(life, assumed) for name, life in changed.items()}
        largest = max((abs(math.log(life / assumed)), name) for name, life in changed.items())[1]
        columns.append(cells | {largest: f"**{cells[largest]}**"})
    rows = [[name, *(column.get(name, "") for column in columns)] for name in CHANGES]
    return table(["Change in life if", *lives], [row for row in rows if any(row[1:])])


def sensitivity(cases: Sequence[Case], ranks: int, resume: bool) -> str:
    lives = {}
    for case in cases:
        folder = f"validation/sensitivity-{case.name.casefold()}"
        file = solving.ROOT / "results" / f"{folder}.toml"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(tomli_w.dumps(varied_study(case)), "utf-8")
        assumed, *changed = solving.solve(file, folder, ranks=ranks, resume=resume).runs
        lives[case.name] = assumed.life[0].characteristic, {run.name: run.life[0].characteristic for run in changed}
    return changes_table(lives)
