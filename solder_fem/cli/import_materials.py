"""`solder-fem import-materials`: the materials of an Ansys or Abaqus deck as TOML."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from solder_fem.cli.output import JsonFlag, OverwriteFlag, print_json, stderr, warn
from solder_fem.errors import InputError
from solder_fem.formats.writing import save_text, writing


def import_materials(
    deck: Annotated[Path, typer.Argument(help="An Ansys APDL or Abaqus input file.")],
    units: Annotated[str, typer.Option(help="The deck's units of stress, temperature and time, such as MPa,degC,s.")],
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write the TOML to this new file.")] = None,
    overwrite: OverwriteFlag = False,
    thickness_axis: Annotated[
        Literal["x", "y", "z"] | None, typer.Option(help="The deck's axis that runs through the board's thickness.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Turn the materials of an Ansys APDL or Abaqus deck into tables for a study."""
    from solder_fem.materials import importing

    imported = importing.import_materials(deck, units, thickness_axis=thickness_axis)
    if output:
        with writing(output):
            if output.exists() and output.samefile(deck):
                raise InputError("this is the deck itself. Name another file.", file=output)
        save_text(output, imported.as_toml(), overwrite)
        stderr.print(f"Wrote {', '.join(imported.materials)} to {output}")
    warn(imported.warnings)
    if as_json:
        print_json({"materials": imported.materials, "skipped": imported.skipped, "warnings": imported.warnings})
    elif not output:
        print(imported.as_toml(), end="")
