"""Who may write to a folder. Nothing here is solved: a file named results.json stands for the results."""

import errno
import fcntl
import shutil

import pytest
from support import DATA, tiny_study

import solder_fem as sf
from solder_fem.cli.output import print_table, stdout
from solder_fem.study.execution.progress import Progress
from solder_fem.study.storage.folder import claim, default_folder


def begin(file, folder):
    claim(folder, sf.load_study(file), False, False).close()
    (folder / "results.json").write_text("earlier")


def resume(file, folder, **settings):
    claim(folder, sf.load_study(file, settings), True, False).close()
    assert (folder / "results.json").read_text() == "earlier"


@pytest.mark.parametrize(
    ("key", "value", "named"),
    [
        ("package.die.thickness", "0.31 mm", "packages"),
        ("profiles.1.dwell", "16 min", "profiles"),
        ("materials.SAC305.creep.n", 6.4, "materials"),
        ("solver.cycles", 4, "solver"),
        ("stress_free", "26 degC", "stress_free"),
    ],
)
def test_a_changed_study_is_refused_with_what_changed(key, value, named, tmp_path):
    begin(file := tiny_study(tmp_path / "study.toml"), tmp_path / "out")
    with pytest.raises(sf.InputError, match=f"were begun: {named}\\."):
        resume(file, tmp_path / "out", **{key: value})
    file.write_text("# A comment changes nothing.\n" + file.read_text())
    resume(file, tmp_path / "out")
    resume(tmp_path / "out" / "study.toml", tmp_path / "out")


def test_files_count_by_their_content_and_not_their_place(tmp_path):
    (tmp_path / "a").mkdir()
    for name in ("four-joints.toml", "four-joints.msh"):
        shutil.copy(DATA / name, tmp_path / "a")
    begin(tmp_path / "a" / "four-joints.toml", tmp_path / "out")
    moved = (tmp_path / "a").rename(tmp_path / "b")
    resume(moved / "four-joints.toml", tmp_path / "out")
    with (moved / "four-joints.msh").open("a") as mesh:
        mesh.write("\n")
    with pytest.raises(sf.InputError, match="were begun: packages"):
        resume(moved / "four-joints.toml", tmp_path / "out")


def test_another_processor_s_rounding_is_no_change(tmp_path):
    file = tiny_study(tmp_path / "study.toml", materials={"silicon": {"base": "silicon", "poisson": 0.25}})
    begin(file, tmp_path / "out")
    resume(file, tmp_path / "out", **{"materials.silicon.poisson": 0.25 + 1e-15})
    with pytest.raises(sf.InputError, match="were begun: materials"):
        resume(file, tmp_path / "out", **{"materials.silicon.poisson": 0.250001})


def test_only_overwrite_alone_deletes_and_only_what_is_ours(tmp_path):
    begin(file := tiny_study(tmp_path / "study.toml"), out := tmp_path / "out")
    for name in ("run-1-a/checkpoint.json", "run-1-a/finer/results.json", "run-notes/notes.txt"):
        (out / name).parent.mkdir()
        (out / name).touch()
    for both in (False, True):
        with pytest.raises(sf.InputError, match="--overwrite"):
            claim(out, sf.load_study(file), both, both)
    assert (out / "results.json").read_text() == "earlier"
    claim(out, sf.load_study(file), False, True).close()
    assert {path.name for path in out.rglob("*")} == {".solder-fem", "study.toml", "run-notes", "notes.txt"}
    with pytest.raises(sf.InputError, match="of your own"):
        claim(tmp_path, sf.load_study(file), False, True)


def test_a_dying_run_is_waited_for(tmp_path, monkeypatch):
    study = sf.load_study(tiny_study(tmp_path / "study.toml"))
    with claim(tmp_path / "out", study, resume=False, overwrite=False) as dying:
        monkeypatch.setattr("time.sleep", lambda _: dying.close())
        with claim(tmp_path / "out", study, resume=True, overwrite=False):
            assert dying.closed


def test_a_file_system_without_locks_is_pointed_out(tmp_path, monkeypatch, capsys):
    def flock(*_):
        raise OSError(errno.ENOSYS, "")

    monkeypatch.setattr(fcntl, "flock", flock)
    begin(tiny_study(tmp_path / "study.toml"), tmp_path / "out")
    assert "no locks" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["../../etc", "/", "..", "-rf *", "a\0b\n", "𠀀" * 300])
def test_a_name_makes_one_plain_folder(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := default_folder(name, resume=False)).mkdir(parents=True)
    assert folder.resolve().parent == tmp_path.resolve() / "results"
    assert folder.name[0].isalnum()


def test_a_name_cannot_steer_the_terminal(capsys):
    name = "[red]:smile:\x1b[2J\r\x9b\u202e"
    stdout.print(name, style="bold")
    print_table(["Run"], [[name]])
    Progress(shown=True).say(name)
    assert "".join(capsys.readouterr()).count(r"[red]:smile:\x1b[2J\r\x9b\u202e") == 3


@pytest.mark.parametrize("width", [20, 45, 80])
def test_a_narrow_table_breaks_no_word_or_number(width, capsys, monkeypatch):
    monkeypatch.setattr(stdout, "_width", width)
    headings, row = ["Run", "syed-energy", "syed-strain", "Profile"], ["1", "1864610", "797840", "a long name " * 9]
    print_table(headings, [row])
    shown = capsys.readouterr().out
    assert sorted(shown.split()) == sorted(" ".join(headings + row).split())
    assert max(map(len, shown.splitlines())) == max(width, 40)
