"""Every version must open, view, report and resume what earlier ones stored."""

import json
import shutil
import zipfile

import numpy as np
import pytest
from support import DATA, works
from typer.testing import CliRunner

import solder_fem as sf
from solder_fem.cli.app import app
from solder_fem.packages.package import Package
from solder_fem.profiles.profile import Profile
from solder_fem.results.fields import read_fields
from solder_fem.results.result import FORMAT
from solder_fem.schema import InputModel
from solder_fem.study.storage.folder import claim


def holds(found, kept):
    """Whether all that was kept is still there. Later versions may add keys."""
    if isinstance(kept, dict):
        return all(holds(found[key], value) for key, value in kept.items())
    return all(holds(*pair) for pair in zip(found, kept, strict=True)) if isinstance(kept, list) else found == kept


def test_it_opens_with_nothing_lost(stored):
    result = sf.load_result(stored)
    assert holds(result.model_dump(mode="json"), json.loads((stored / "results.json").read_bytes()))
    assert [(run.profile.name, run.ranks, len(run.convergence)) for run in result.runs] == [
        ("test", 2, 2),
        ("daily", 2, 2),
    ]
    assert result.missions[0].life[0].years == pytest.approx(result.runs[1].life[0].cycles / 365)
    assert read_fields(stored / result.runs[0].folder).points.size == result.runs[0].unknowns
    assert [case.name for case in sf.load_study(stored / "study.toml").cases] == [run.name for run in result.runs]


def test_it_is_reported(stored):
    done = CliRunner().invoke(app, ["report", str(stored), "--run", "2"], catch_exceptions=False)
    html = (stored / "report.html").read_text("utf-8")
    assert (done.stderr, "<h3>Run 2: daily" in html, "<h3>Run 1:" in html) == ("", True, False)
    with pytest.raises(sf.InputError, match="finished runs are: 1, 2"):
        sf.report(stored, [3])


def test_it_is_viewed(stored):
    from PIL import Image

    sf.view(stored, screenshot=stored / "view.png")
    pixels = np.asarray(Image.open(stored / "view.png").convert("RGB"))
    assert 0.02 < np.mean(np.ptp(pixels, axis=2) > 25) < 0.8


@pytest.fixture
def killed(tmp_path, monkeypatch):
    """0.1.0 was killed on two ranks after the first cycle of its second run. The study names a saved calibration."""
    with zipfile.ZipFile(DATA / "checkpoint-format-1.zip") as archive:
        archive.extractall(tmp_path)
    for table in (Package, sf.Solver, sf.Material, Profile):  # as if every table had gained a key with a default
        monkeypatch.setattr(table, "as_toml", lambda self: InputModel.as_toml(self) | {"new_key": 1})
    return tmp_path / "killed"


def test_its_finished_run_is_kept_and_its_interrupted_one_starts_again(killed, tmp_path, capfd):
    before = sf.load_result(killed).runs[0]
    resumed = sf.run(tmp_path / "study.toml", killed, resume=True, progress=True)
    said = capfd.readouterr().err
    assert ("already done" in said, "resumed after" in said, "warning: this run was started again" in said) == (1, 0, 1)
    assert (resumed.runs[0].joints, resumed.runs[0].life) == (before.joints, before.life)
    work, afresh = resumed.runs[1].critical_interface.work_MPa[-1], sf.run(tmp_path / "study.toml", tmp_path / "a")
    assert works(resumed.runs[1]) == pytest.approx(works(afresh.runs[1]), abs=1e-3 * work)
    assert resumed.runs[1].life_by("own").cycles == pytest.approx(400 / work)

    kept, again = sf.run(tmp_path / "study.toml", killed, resume=True, progress=True).runs
    assert capfd.readouterr().err.count("already done") == 2
    assert ["compares unlike models" in str(run.warnings) for run in (kept, again)] == [True, False]
    assert ["begun by solder-fem 0.1.0" in str(run.warnings) for run in (kept, again)] == [False, True]


def test_its_finished_run_is_not_compared_with_a_finer_one_of_this_version(killed, tmp_path, monkeypatch):
    monkeypatch.setattr("solder_fem.study.execution.runner.refined", lambda study, case, run, solve: run)
    runs = sf.run(tmp_path / "study.toml", killed, resume=True, converge=True).runs
    assert ["--converge has left" in str(run.warnings) for run in runs] == [True, False]
    assert str(runs[0].warnings).count("solved by solder-fem 0.1.0") == 1


@pytest.mark.parametrize(
    ("file", "old", "new", "named"),
    [
        ("study.toml", 'thickness = "0.3 mm"', 'thickness = "0.31 mm"', "packages"),
        ("study.toml", 'mesh = "coarse"', "", "packages"),
        ("study.toml", "cycles = 3", "cycles = 4", "solver"),
        ("study.toml", '"0 degC"', '"5 degC"', "profiles"),
        ("study.toml", '"syed-energy"', '"syed-strain"', "life"),
        ("study.toml", "life = [", 'stress_free = "30 degC"\nlife = [', "stress_free"),
        ("own.toml", "shape = 7.0", "shape = 6.0", "life"),
        ("killed/study.toml", 'thickness = "0.3 mm"', 'thickness = "0.31 mm"', "packages"),
        ("killed/study.toml", "399.9", "499.9", "life"),
    ],
)
def test_what_the_user_has_changed_since_is_refused(file, old, new, named, killed, tmp_path):
    (path := tmp_path / file).write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(sf.InputError, match=f"were begun: {named}\\."):
        sf.run(path.with_name("study.toml"), killed, resume=True)


def test_the_files_that_it_named_count_by_their_content(killed, tmp_path):
    """0.1.0 was killed after its first cycle, with the mesh in another place. The checkpoint's arrays are left out."""
    with zipfile.ZipFile(DATA / "imported-format-1.zip") as archive:
        archive.extractall(folder := tmp_path / "imported")
    for name in ("four-joints.toml", "four-joints.msh"):
        shutil.copy(DATA / name, tmp_path)
    mesh = (tmp_path / "four-joints.msh").read_bytes()
    (tmp_path / "four-joints.msh").write_bytes(mesh + b"\n")
    with pytest.raises(sf.InputError, match=r"were begun: packages\."):
        claim(folder, sf.load_study(tmp_path / "four-joints.toml"), True, False)
    (tmp_path / "four-joints.msh").write_bytes(mesh)
    claim(folder, sf.load_study(tmp_path / "four-joints.toml"), True, False).close()


@pytest.mark.parametrize("opening", [sf.load_result, sf.report, lambda folder: sf.view(folder, screenshot="a.png")])
def test_a_newer_format_is_refused_by_name(opening, stored):
    (stored / "results.json").write_text(json.dumps({"format": FORMAT + 1, "runs": "laid out otherwise"}))
    with pytest.raises(sf.InputError, match=f"format {FORMAT + 1}.*up to {FORMAT}"):
        opening(stored)
