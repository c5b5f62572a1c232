"""Commands whose output goes to a stream that lacks some signs."""

import io
import sys
import tomllib

import pytest
from support import DATA, finish, start

from solder_fem.cli import output
from solder_fem.cli.app import app

# Each argument is a command line. One process serves them all, as starting takes longer than they do.
SEVERAL = """
import shlex, sys
from solder_fem.cli.app import main
for line in sys.argv[1:]:
    sys.argv[1:] = shlex.split(line)
    try:
        main()
    except SystemExit as ending:
        assert not ending.code, line
"""


@pytest.mark.parametrize("encoding", ["latin-1", "ascii"])
def test_commands_print_their_results(encoding, tmp_path):
    lines = [f"{command.callback.__name__.replace('_', '-')} --help" for command in app.registered_commands]
    lines += ["materials", "init quickstart", "check quickstart.toml", f"weibull '{DATA / 'weibull-nist.csv'}'"]
    child = start([sys.executable, "-c", SEVERAL, *lines], tmp_path, PYTHONIOENCODING=encoding)
    for pipe in (child.stdout, child.stderr):
        pipe.reconfigure(encoding=encoding)
    done = finish(child)
    assert done.returncode == 0, done.stderr
    assert "-40" in done.stdout
    assert "\\u" not in done.stdout


@pytest.fixture
def written(monkeypatch):
    """Gives what a function prints on a stream of some encoding."""

    def collect(encoding, function, *arguments):
        with monkeypatch.context() as patch:
            for name in ("stdout", "stderr"):
                patch.setattr(sys, name, io.TextIOWrapper(io.BytesIO(), encoding, write_through=True))
            output.replace_unwritable_signs()
            function(*arguments)
            return sys.stdout.buffer.getvalue().decode(encoding)

    return collect


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("utf-8", "−40 °C, ΔW, β, 5 µm"),
        ("latin-1", "-40 °C, DeltaW, beta, 5 µm"),
        ("ascii", "-40 degC, DeltaW, beta, 5 um"),
    ],
)
def test_only_the_signs_that_a_stream_lacks_are_replaced(encoding, expected, written):
    assert written(encoding, output.stdout.print, "−40 °C, ΔW, β, 5 µm") == f"{expected}\n"


def test_names_in_toml_read_back(written):
    assert tomllib.loads(written("latin-1", print, 'name = "припой 𠮷"')) == {"name": "припой 𠮷"}


def test_columns_stay_in_line(written):
    lines = written("latin-1", output.print_table, ["β", "second"], [["1", "2"]]).splitlines()
    assert lines[0].index("second") == lines[1].index("2")
