"""The arguments and options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from solder_fem.errors import InputError

if TYPE_CHECKING:
    from solder_fem.study.definition.study import Study

StudyFile = Annotated[Path, typer.Argument(help="The study, a TOML file.", show_default=False)]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help='Replace a value, as in --set "package.die.thickness=0.3 mm".'),
]
FILE = "Reading the file"

Sheet = Annotated[str | None, typer.Option(help="The sheet of an xlsx workbook.", rich_help_panel=FILE)]
DecimalMark = Annotated[
    Literal["point", "comma"] | None,
    typer.Option(help="The decimal mark, where a number such as 1,234 leaves it open.", rich_help_panel=FILE),
]
LivesColumn = Annotated[str | None, typer.Option(help="The heading of the column of lives.", rich_help_panel=FILE)]
Plot = Annotated[Path | None, typer.Option(help="Draw the fit in this .png, .svg or .pdf file.")]


def in_file(error: InputError, file: Path, group: str = "") -> InputError:
    """An error about data, told of the file that the data came from."""
    return InputError(error.problem, f'group "{group}"' if group and not error.key else error.key, error.file or file)


Plugins = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE", help="Run this Python file first, for its laws, equations and packages."),
]


def load_plugins(files: list[Path] | None) -> None:
    for file in files or ():
        from solder_fem.plugins.files import load_plugin

        load_plugin(file)


def read_study(file: Path, settings: list[str] | None) -> "Study":
    from solder_fem.study.definition.keys import parse_setting
    from solder_fem.study.definition.loading import load_study

    return load_study(file, dict(map(parse_setting, settings or ())))
