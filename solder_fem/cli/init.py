"""`solder-fem init`: start from a shipped study."""

from pathlib import Path
from typing import Annotated

import typer

from solder_fem.cli.output import JsonFlag, print_json, print_table, stdout


def init(
    example: Annotated[str | None, typer.Argument(help="The study to copy. Without it, they are listed.")] = None,
    folder: Annotated[Path, typer.Argument(help="Where to put it.")] = Path(),
    as_json: JsonFlag = False,
) -> None:
    """List the shipped studies, or copy one with the files that it needs."""
    from solder_fem.study.definition.examples import copy_example, example_names

    if example is None:
        if as_json:
            print_json({"examples": example_names()})
        else:
            print_table(["Example", "Study"], example_names().items())
        return
    files = copy_example(example, folder)
    if as_json:
        print_json({"files": [str(file) for file in files]})
    else:
        stdout.print(f"Wrote {', '.join(map(str, files))}\nNext: solder-fem run {files[0]}")
