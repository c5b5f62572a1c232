"""The `solder-fem` command: its subcommands, and errors turned into exit statuses."""

import atexit
import gc
import sys
import traceback
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperCommand

from solder_fem import __version__
from solder_fem._runtime.ranks import abort_other_ranks
from solder_fem._runtime.startup import launched_rank, one_thread_each
from solder_fem.cli import calibrate, check, doctor, import_materials, init, life, materials, report, run, view, weibull
from solder_fem.cli.output import replace_unwritable_signs, stderr
from solder_fem.errors import AnalysisError, InputError


class _Command(TyperCommand):
    """A stray word is nearly always the unit of a value that lacks its quotes."""

    allow_extra_args = True

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if stray := super().parse_args(ctx, args):
            raise InputError(
                f'"{stray[0]:.80}" belongs to no option. Put a value with a space in quotes, as in "0.8 MPa" or'
                ' --set "package.die.thickness=0.3 mm".'
            )
        return []


app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for _command in (
    init.init,
    check.check,
    run.run,
    report.report,
    view.view,
    life.life,
    weibull.weibull,
    calibrate.calibrate,
    materials.materials,
    materials.point,
    import_materials.import_materials,
    check.export,
    doctor.doctor,
):
    app.command(cls=_Command)(_command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"solder-fem {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
    debug: Annotated[bool, typer.Option("--debug", help="Show a traceback with an error.")] = False,
) -> None:
    """Thermal-fatigue life of solder joints."""


def main() -> None:
    one_thread_each()
    replace_unwritable_signs()
    gc.set_threshold(200_000)  # the libraries make millions of objects as they load, and none is garbage
    atexit.register(gc.freeze)  # nor is it worth sweeping them up at the end
    arguments = sys.argv[1:]
    try:
        app([argument for argument in arguments if argument != "--debug"], prog_name="solder-fem", obj=arguments)
    except (InputError, AnalysisError) as error:  # these are raised on all ranks together
        if launched_rank() == 0:
            _report(str(error), "--debug" in arguments)
        _leave_together(2 if isinstance(error, InputError) else 1)
    except Exception as error:
        cause = "there is not enough memory" if isinstance(error, MemoryError) else f"{type(error).__name__}: {error}"
        _report(f"{cause}. Run again with --debug to see where.", "--debug" in arguments)
        abort_other_ranks()
        sys.exit(1)


def _report(message: str, debug: bool) -> None:
    if debug:
        traceback.print_exc()
    stderr.print(f"error: {message}", style="red")


def _leave_together(status: int) -> NoReturn:
    if launched_rank() != 0 and "mpi4py.MPI" not in sys.modules:
        status = 0  # a launcher kills all ranks when one fails, perhaps before the first has said why
    sys.exit(status)
