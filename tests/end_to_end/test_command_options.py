"""Commands and options that need no solve, in this process."""

import json
import sys

import pytest
from support import wlcsp, write_study

import solder_fem as sf
from solder_fem.cli import app
from solder_fem.study.execution import runner


@pytest.fixture
def typed(tmp_path, monkeypatch, capsys):
    """Gives a command's exit status, standard output and standard error."""
    monkeypatch.chdir(tmp_path)
    for owner, name in ((app.gc, "set_threshold"), (app.atexit, "register"), (app, "one_thread_each")):
        monkeypatch.setattr(owner, name, lambda *_: None)

    def carry_out(line):
        monkeypatch.setattr(sys, "argv", ["solder-fem", *line.split()])
        with pytest.raises(SystemExit) as ending:
            app.main()
        return ending.value.code, *capsys.readouterr()

    return carry_out


@pytest.mark.parametrize("line", ["check none.toml", "--debug check none.toml", "check none.toml --debug"])
def test_only_debug_shows_a_traceback(line, typed):
    status, out, err = typed(line)
    assert (status, out, "Traceback" in err) == (2, "", "--debug" in line)
    assert "error: none.toml: there is no such file" in err


def test_init_lists_the_examples(typed):
    assert "quickstart" in json.loads(typed("init --json")[1])["examples"]


def test_export_says_how_to_solve_the_deck(typed, tmp_path):
    write_study(tmp_path / "study.toml", wlcsp(1))
    status, out, err = typed("export study.toml --calculix deck.txt")
    assert (status, out) == (0, "Wrote deck.txt. Give it the ending .inp, and solve it with: ccx deck\n")
    assert "CalculiX has no garofalo law" in err and "*STEP" in (tmp_path / "deck.txt").read_text()


def test_timings_leave_the_json_alone(typed, stored, monkeypatch):
    monkeypatch.setattr(runner, "solve_study", lambda *_, **__: sf.load_result(stored))
    status, out, err = typed("run stored/study.toml --timings --json")
    assert status == 0
    assert all(phase in err for phase in json.loads(out)["runs"][0]["timings_s"]) and "meshing" in err
