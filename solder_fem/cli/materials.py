"""`solder-fem materials` and `point`: the library, and one law with no mesh."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from solder_fem.cli.options import DecimalMark, Plugins, Sheet, load_plugins
from solder_fem.cli.output import JsonFlag, print_json, print_table, warn


def materials(
    name: Annotated[str | None, typer.Argument(help="Show this one in full, as TOML.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """The library of materials, with sources."""
    import tomli_w

    from solder_fem.materials.catalogue import library, material

    found = {each: material(each).as_given() for each in ([name] if name else library())}
    if as_json:
        print_json({"materials": found})
    elif name:
        print(tomli_w.dumps({"materials": found}), end="")
    else:
        rows = [(each, keys.get("creep", {}).get("law", "elastic"), keys["source"]) for each, keys in found.items()]
        print_table(["Material", "Law", "Source"], rows)


def point(
    name: Annotated[str, typer.Argument(metavar="MATERIAL", help="A solder of the library or of --materials.")],
    history: Annotated[
        Path, typer.Option(help="A table of time, temperature and mechanical strain.", show_default=False)
    ],
    file: Annotated[Path | None, typer.Option("--materials", help="A TOML file of your own materials.")] = None,
    plugins: Plugins = None,
    sheet: Sheet = None,
    decimal: DecimalMark = None,
    as_json: JsonFlag = False,
) -> None:
    """One solder in uniaxial stress along a history, with no mesh."""
    from solder_fem.materials.catalogue import material
    from solder_fem.materials.uniaxial import follow_history
    from solder_fem.study.execution.point import history_for

    load_plugins(plugins)
    solder = material(name, file)
    times, temperatures, strains = history_for(solder, history, sheet, decimal)
    rows = [asdict(row) for row in follow_history(solder, times, temperatures, strains)]
    cautions = solder.cautions(float(temperatures.min()), float(temperatures.max()))
    warn(f'material "{name}": {caution}.' for caution in cautions)
    if as_json:
        print_json({"rows": rows})
    else:
        shown = list(rows[0])[: 6 if solder.plasticity else 4]
        print_table(shown, ([f"{row[key]:.6g}" for key in shown] for row in rows))
