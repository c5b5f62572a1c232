"""`solder-fem weibull`: fit the lives of a test."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from solder_fem.cli.life_options import By, Count, Failed, Ignore, Readouts, Samples, Start, Status, fit_groups
from solder_fem.cli.options import DecimalMark, LivesColumn, Plot, Sheet
from solder_fem.cli.output import JsonFlag, print_json, print_table, stdout, warn
from solder_fem.errors import InputError, suggestion
from solder_fem.wording import count

if TYPE_CHECKING:
    from solder_fem.life import WeibullFit

_METHODS = {"mle": "maximum likelihood", "rank": "regression of life on rank", "rank-y": "regression of rank on life"}


def weibull(
    file: Annotated[Path, typer.Argument(help="A table of cycles and status, of intervals, or of counts at readouts.")],
    method: Annotated[
        Literal["mle", "rank", "rank-y"],
        typer.Option(help="Maximum likelihood, regression of life on median rank, or of rank on life."),
    ] = "mle",
    confidence: Annotated[float, typer.Option(help="Of the two-sided bounds, as a fraction.")] = 0.9,
    group: Annotated[str | None, typer.Option(help="Fit only this group.")] = None,
    pool: Annotated[bool, typer.Option("--pool", help="Fit all groups as one.")] = False,
    plot: Plot = None,
    column: LivesColumn = None,
    status: Status = None,
    failed: Failed = None,
    parts: Count = None,
    by: By = None,
    start: Start = None,
    readouts: Readouts = None,
    samples: Samples = None,
    ignore: Ignore = None,
    sheet: Sheet = None,
    decimal: DecimalMark = None,
    as_json: JsonFlag = False,
) -> None:
    """Fit a Weibull distribution to test lives or readouts, with suspensions and confidence bounds."""
    from solder_fem.formats.life_data.lives import read_lives

    groups = read_lives(
        file,
        column=column,
        status_column=status,
        failed=failed,
        count=parts,
        by=by,
        start=start,
        readouts=readouts,
        samples=samples,
        ignore=ignore or (),
        pool=pool,
        sheet=sheet,
        decimal=decimal,
    )
    if group is not None:
        names = [lives.name for lives in groups if lives.name]
        groups = [lives for lives in groups if lives.name.casefold() == group.casefold()]
        if not groups:
            advice = suggestion(group, names) if names else "Name the column of groups with --by."
            raise InputError(f'there is no group "{group}". {advice}', file=file)
    several = len(groups) > 1
    advice = " Choose another with --group, or fit all as one with --pool." * several
    fits = fit_groups(groups, file, advice, method=method, confidence=confidence)
    if plot:
        from solder_fem.results.plots.weibull_plot import weibull_plot

        weibull_plot(fits, plot)

    warnings = [*groups[0].warnings]
    warnings += [f"{name}: {text}" if several else text for name, fit in fits.items() for text in fit.warnings]
    warn(warnings)
    if as_json:
        each = [{"group": name, **fit.summary()} for name, fit in fits.items()]
        print_json({**({} if several else each[0]), "groups": each, "warnings": warnings})
    else:
        for name, fit in fits.items():
            _print(name, fit)


def _print(name: str, fit: "WeibullFit") -> None:
    between = f" ({fit.intervals} between readouts)" if fit.intervals else ""
    title = f"{fit.failures} failed{between}, {fit.suspensions} suspended; {_METHODS[fit.method]}"
    stdout.print(f"{name}: {title}" if name else title)
    rows = [["Shape β", f"{fit.shape:.4g}", "{:.4g} to {:.4g}".format(*fit.shape_bounds)]]
    rows += [["Scale η (63.2 %), cycles", count(fit.scale), " to ".join(map(count, fit.scale_bounds))]]
    for share in (0.01, 0.001):
        bounds = " to ".join(map(count, fit.life_bounds(share)))
        rows += [[f"{100 * share:g} % failed, cycles", count(fit.life(share)), bounds]]
    print_table(["", "Estimate", f"{100 * fit.confidence:g} % bounds"], rows)
