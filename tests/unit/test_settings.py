"""A setting changes what it says, in every run, or is refused."""

import pytest
import tomli_w
from support import CYCLE, ROOT, study_keys, wlcsp, write_study

import solder_fem as sf

STUDIES = ROOT / "studies"


@pytest.mark.parametrize(
    ("study", "settings", "says"),
    [
        ("hsieh2014", {"package.base": "geometries/wlcsp-tv3.toml"}, "package=FILE"),
        ("shiah2006", {"materials.FR-4.cte": "16 ppm/K"}, "In use: .*FR-4-orthotropic"),
        ("pang2001-slice", {"package.layers.thickness": "2 um"}, "empty"),
        ("pang2001-octant", {"solver.creep": "full"}, "E, dwell creep"),
        ("quickstart", {"package.balls.waist": 0.5}, "hourglass"),
        ("quickstart", {"profiles.dwell_hot": "1 min", "profiles.dwell_cold": "2 min"}, "no effect"),
        ("quickstart", {"sweep": {"package.die.thickness": ["0.2 mm"]}, "package.die.thickness": "1 mm"}, "sweep"),
        ("quickstart", {"sweep": {"materials.nickel.poisson": [0.3]}}, "change nothing"),
        ("quickstart", {"package.layers": [{"name": "UBM", "thickness": "5 um", "material": "nickel"}]}, "whole die"),
    ],
)
def test_settings_that_would_be_lost_are_refused(study, settings, says):
    with pytest.raises(sf.InputError, match=says):
        sf.load_study(STUDIES / f"{study}.toml", settings)


def test_a_setting_holds_in_a_variant_that_replaces_its_table():
    cases = sf.load_study(STUDIES / "pang2001-octant.toml", {"profiles.dwell": "15 min"}).cases
    assert [case.profile.cycle.period for case in cases[-2:]] == pytest.approx(2 * [2 * (900 + 216)])


def test_a_material_setting_reaches_every_package(tmp_path):
    own = wlcsp(materials={"FR-4": {"modulus": "20 GPa", "poisson": 0.2, "cte": "15 ppm/K"}})
    (tmp_path / "study.toml").write_text(tomli_w.dumps({"packages": [own, wlcsp()], "profiles": [CYCLE]}))
    cases = sf.load_study(tmp_path / "study.toml", {"materials.FR-4.cte": "10 ppm/K"}).cases
    boards = [case.materials["FR-4"] for case in cases]
    assert [(board.cte.at(300), board.modulus.at(300)) for board in boards] == [
        pytest.approx((1e-5, e)) for e in (2e4, 2.2e4)
    ]


def test_settings_reach_inside_library_values():
    case = sf.load_study(STUDIES / "quickstart.toml", {"materials.solder-mask.cte.above": "58 ppm/K"}).cases[0]
    assert case.materials["solder-mask"].thermal_strain(400, 300)[0] == pytest.approx(100 * 58e-6)


def test_a_changed_law_no_longer_passes_as_the_published_one():
    keys = study_keys(wlcsp(balls={"material": "mine"}), materials={"mine": {"base": "SAC305"}})
    cases = sf.Study(**keys, sweep={"materials.mine.creep.n": [6.41, 3.0]}).cases
    assert [case.materials[case.solder_names[0]].constants for case in cases] == ["schubert", ""]
    assert "creep is the user's" in cases[1].materials["mine"].source
    edited = sf.material("SAC305").as_given()
    edited["creep"]["n"] = 3.0
    assert sf.Study(**keys | {"materials": {"mine": edited}}).cases[0].materials["mine"].constants == ""


def test_a_material_that_no_part_names_is_pointed_out():
    (run,) = sf.check(sf.Study(**study_keys(wlcsp(), materials={"FR4": {"base": "FR-4"}})))
    assert any("[materials.FR4] is defined" in warning for warning in run.warnings)


def test_a_variant_can_add_a_part_with_all_its_defaults():
    study = sf.Study(**study_keys(wlcsp(), variants=[{"name": "filled", "set": {"package": {"underfill": {}}}}]))
    assert [bool(case.package.underfill) for case in study.cases] == [False, True]


def test_swept_files_are_found_beside_the_study(tmp_path):
    (tmp_path / "part.toml").write_text(tomli_w.dumps(wlcsp(3)))
    file = write_study(
        tmp_path / "study.toml", wlcsp(), sweep={"package": ["part.toml", {"base": "part.toml", "mesh": "fine"}]}
    )
    assert [(len(c.package.ball_map), c.package.mesh) for c in sf.load_study(file).cases] == [
        (9, "coarse"),
        (9, "fine"),
    ]


def test_runs_have_different_names():
    profiles = [CYCLE | {"ramp": f"{ramp} min", "dwell": f"{30 - ramp} min"} for ramp in (10, 20)]
    assert [case.name[-7:] for case in sf.Study(**study_keys(wlcsp(), profiles=profiles)).cases] == [
        "(run 1)",
        "(run 2)",
    ]


def test_one_profile_and_one_life_model_need_no_list():
    (case,) = sf.Study(package=wlcsp(), profiles=CYCLE, life="syed-strain").cases
    assert [model.name for model in case.life] == ["syed-strain"]
