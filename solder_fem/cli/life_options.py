"""The options that say how a table of lives is read, and the fits of its groups."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from solder_fem.cli.options import FILE, in_file
from solder_fem.errors import InputError

if TYPE_CHECKING:
    from solder_fem.formats.life_data.lives import Lives
    from solder_fem.life import WeibullFit


def _option(text: str, *flag: str, **more: Any) -> Any:
    return typer.Option(*flag, help=text, rich_help_panel=FILE, **more)


Status = Annotated[str | None, _option("The heading of the column of status.")]
Failed = Annotated[str | None, _option("The status that means failed, such as 1.")]
Count = Annotated[str | None, _option("The heading of the column of counts.", "--count")]
By = Annotated[str | None, _option("The heading of the column of groups.")]
Start = Annotated[str | None, _option("The heading of the column of the last readout that a part passed.")]
Readouts = Annotated[
    Literal["new", "cumulative"] | None, _option("The cycles are readouts, and these are the failures found at each.")
]
Samples = Annotated[int | None, _option("The parts in each group. Those not listed outlived the test.", min=1)]
Ignore = Annotated[list[str] | None, _option("The heading of a column to leave out. It may be given again.")]


def fit_groups(groups: Sequence["Lives"], file: Path, advice: str = "", **how: Any) -> dict[str, "WeibullFit"]:
    """`advice` is added to an error in a group's data."""
    from solder_fem.life import fit_weibull

    fits = {}
    for lives in groups:
        try:
            fits[lives.name] = fit_weibull(lives.failures, lives.suspensions, intervals=lives.intervals, **how)
        except InputError as error:
            raise in_file(InputError(error.problem + advice * (not error.key), error.key), file, lives.name) from None
    return fits
