"""Input that would be lost, confused or misread if it were taken as it is."""

import pytest
from support import CYCLE, DATA, NORTON, study_keys, wlcsp, write_study
from typer.testing import CliRunner

import solder_fem as sf
from solder_fem.cli.app import app
from solder_fem.doctor import diagnosis
from solder_fem.life import life_model, save_model
from solder_fem.life.model import LAW_NAMES
from solder_fem.materials.laws.law import LAWS
from solder_fem.study.execution import preview


def test_life_models_know_every_law():
    assert set(LAW_NAMES) == {name for name in LAWS if not LAWS.plugin(name)}


def test_two_life_models_cannot_share_a_name(tmp_path):
    for name in ("a.toml", "b.toml"):
        save_model(life_model("syed-energy"), str(tmp_path / name))
    with pytest.raises(sf.InputError, match='2 life models are named "syed-energy"'):
        sf.Study(**study_keys(wlcsp(), life=[str(tmp_path / "a.toml"), str(tmp_path / "b.toml")]))
    lives = [sf.life_from_damage(model, work="0.5 MPa").cycles for model in (tmp_path / "a.toml", "syed-energy")]
    assert lives[0] == lives[1]


def test_a_life_file_has_the_limits_of_a_study(tmp_path):
    (tmp_path / "deep.toml").write_text("format = 1\na = " + "[" * 5000 + "]" * 5000)
    with pytest.raises(sf.InputError, match="nested"):
        life_model(tmp_path / "deep.toml")
    with pytest.raises(sf.InputError, match="layer: a layer is 1 to 1000"):
        sf.life.LifeModel(**life_model("syed-energy").as_toml() | {"layer": "25 mm"})


@pytest.mark.parametrize(
    "write",
    [
        lambda path, **flags: save_model(life_model("syed-energy"), path, **flags),
        lambda path, **flags: sf.export_calculix(sf.Study(**study_keys(wlcsp(1))), path, **flags),
    ],
)
def test_a_file_is_replaced_only_when_asked(write, tmp_path):
    (path := tmp_path / "mine.toml").write_text("mine")
    with pytest.raises(sf.InputError, match="--overwrite"):
        write(path)
    assert path.read_text() == "mine"
    write(path, overwrite=True)
    assert path.read_text("utf-8") != "mine"
    with pytest.raises(sf.InputError, match="cannot be written"):
        write(tmp_path / "nowhere" / "mine.toml")


def test_a_name_with_dots_can_be_swept():
    name = "Sn3.9Ag0.6Cu"
    sweep = {"materials": {name: {"poisson": [0.3, 0.4]}}}
    study = sf.Study(**study_keys(wlcsp(balls={"material": name}), materials={name: NORTON}, sweep=sweep))
    assert [case.materials[name].as_given()["poisson"] for case in study.cases] == [0.3, 0.4]
    assert study.cases[0].name == f'"{name}".poisson 0.3'


def test_only_the_swept_item_of_a_list_cannot_be_set(tmp_path):
    file = write_study(tmp_path / "s.toml", wlcsp(), profiles=[CYCLE] * 2, sweep={"profiles.1.max": ["100 degC"]})
    cases = sf.load_study(file, {"profiles.0.max": "85 degC"}).cases
    assert [case.profile.cycle.hottest for case in cases] == pytest.approx([358.15, 373.15])
    for key in ("profiles.1.max", "profile.max"):
        with pytest.raises(sf.InputError, match="replaces this value"):
            sf.load_study(file, {key: "85 degC"})


def test_a_variant_needs_a_name():
    with pytest.raises(sf.InputError, match=r"variants\.0\.name: a variant's runs"):
        sf.Study(**study_keys(wlcsp(), variants=[{"name": " ", "set": {"solver.cycles": 2}}]))


def test_check_warns_of_too_little_memory(monkeypatch):
    monkeypatch.setattr(preview, "memory_here", lambda: 1e8)
    assert "this machine has 0.1 GB" in sf.check(sf.Study(**study_keys(wlcsp(1))))[0].warnings[-1]


def test_doctor_fails_without_gmsh(monkeypatch):
    def probe(_):
        raise sf.AnalysisError("no libGLU")

    monkeypatch.setattr(diagnosis, "_probe", probe)
    assert diagnosis.check("gmsh").status == "failed"


def test_point_warns_of_the_cautions_of_its_material(monkeypatch):
    monkeypatch.setattr(sf.Material, "cautions", lambda *_: ["it is out of its range"])
    with pytest.warns(UserWarning, match="out of its range"):
        sf.point("SAC305", DATA / "point-history.csv")


@pytest.mark.parametrize("line", ["life syed-energy --work 0.8 MPa", "run a.toml --set package.die.thickness=0.3 mm"])
def test_a_unit_without_quotes_in_a_command_is_explained(line):
    with pytest.raises(sf.InputError, match=f'"{line.split()[-1]}" belongs to no option.*in quotes'):
        CliRunner().invoke(app, line.split(), catch_exceptions=False)


@pytest.mark.parametrize("given", ["part.toml", "results", "results/part/report.html", "results/part/run-1"])
def test_something_near_the_results_is_pointed_to_them(given, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "results/part/run-1").mkdir(parents=True)
    for name in ("part.toml", "results/part/report.html", "results/part/results.json"):
        (tmp_path / name).touch()
    with pytest.raises(sf.InputError, match=r"wrote, such as results/part\.$"):
        sf.report(given)
