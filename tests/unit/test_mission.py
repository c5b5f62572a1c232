"""Miner's rule against sums done by hand."""

import math

import pytest
from support import CYCLE, study_keys, wlcsp

import solder_fem as sf
from solder_fem.life import LifeModel
from solder_fem.life.damage import InterfaceDamage
from solder_fem.life.mission import field_life
from solder_fem.life.prediction import predict

COUNTS, COPIES = {"day": 100, "trip": 300}, {"A1": 1, "B1": 3}
# Lives of the package's side and the board's. B1 is critical in neither profile.
LIVES = {
    "day": {"A1": (1000, 4000), "B1": (1250, 50_000)},
    "trip": {"A1": (10_000, 2500), "B1": (4000, 50_000)},
    "test": {"A1": (250, 500), "B1": (400, 900)},
}


def predictions(**keys):
    equation = {"kind": "coffin-manson", "measure": "strain", "coefficient": 1, "exponent": 1}
    model = LifeModel(name="inverse", equation=equation, layer="25 um", shape=2, **keys)
    return {
        profile: predict(
            model,
            [
                InterfaceDamage(joint, side, 0.2, COPIES[joint], {"strain": 1 / life})
                for joint, lives in joints.items()
                for side, life in zip(("package", "board"), lives, strict=True)
            ],
            None,
            None,
        )
        for profile, joints in LIVES.items()
    }


def test_damage_is_summed_at_each_interface():
    lives = predictions()
    life = field_life(COUNTS, {name: lives[name] for name in COUNTS}, COPIES, lives["test"], {"day": 5, "trip": 20})
    # A year: A1 takes 0.1 + 0.03 and 0.025 + 0.12 on its two sides, and B1's package side 0.08 + 0.075.
    assert (lives["day"].joint, lives["trip"].joint, life.joint, life.side) == ("A1", "A1", "B1", "package")
    assert life.years == life.characteristic_years == pytest.approx(1 / 0.155)
    assert life.damage_shares == pytest.approx({"day": 80 / 155, "trip": 75 / 155})
    assert life.acceleration == pytest.approx({"day": 4, "trip": 10})
    assert life.test_cycles_per_year == pytest.approx(250 * 0.155)
    assert life.norris_landzberg_years == pytest.approx(250 / (100 / 5 + 300 / 20))


def test_all_joints_count_under_a_model_of_the_joint():
    lives = predictions(scope="joint")
    life = field_life(COUNTS, {name: lives[name] for name in COUNTS}, COPIES)
    assert life.characteristic_years == pytest.approx((0.145**2 + 3 * 0.155**2) ** -0.5)
    assert life.years_1_percent == pytest.approx(life.characteristic_years * math.sqrt(-math.log(0.99)))
    assert (life.acceleration, life.test_cycles_per_year, life.norris_landzberg_years) == ({}, None, None)


def test_a_mean_life_stays_a_mean_and_a_harmless_profile_adds_nothing():
    life = field_life(COUNTS, {"day": predictions(statistic="mean")["day"]}, COPIES)
    assert (life.years, life.characteristic_years) == pytest.approx((10, 10 / (math.sqrt(math.pi) / 2)))
    assert life.damage_shares == pytest.approx({"day": 1, "trip": 0})


@pytest.mark.parametrize(
    ("names", "mission", "key", "says"),
    [
        (["test", "daily"], {"cycles_per_year": {"dayly": 365}}, "cycles_per_year.dayly", 'Did you mean "daily"'),
        ([""], {"cycles_per_year": {"daily": 365}}, "cycles_per_year.daily", "Give each"),
        (["daily", "daily"], {"cycles_per_year": {"daily": 365}}, "cycles_per_year.daily", "several profiles"),
        (["G", "J", "daily"], {"cycles_per_year": {"daily": 365}}, "test", "Name the one"),
        (["G", "daily"], {"cycles_per_year": {"daily": 365}, "test": "J"}, "test", "no profile"),
        (["daily"], {"cycles_per_year": {"daily": 0}}, "cycles_per_year.daily", "greater"),
        (["daily"], {"cycles_per_year": {"daily": math.nan}}, "cycles_per_year.daily", "finite"),
        (["daily"], {"cycles_per_year": {}}, "cycles_per_year", "at least 1"),
        (["daily"], {"cycles_per_year": {"daily": 1}, "norris_landzberg": "SAC-pam"}, "norris_landzberg", "SAC-pan"),
    ],
)
def test_a_mission_that_does_not_fit_is_refused_before_solving(names, mission, key, says):
    with pytest.raises(sf.InputError, match=says) as caught:
        sf.Study(**study_keys(wlcsp(), profiles=[CYCLE | {"name": name} for name in names], mission=mission))
    assert caught.value.key == f"mission.{key}"


def test_a_sweep_reaches_into_the_mission():
    keys = study_keys(wlcsp(), profiles=[CYCLE | {"name": "daily"}], mission={"cycles_per_year": {"daily": 1}})
    study = sf.Study(**keys, sweep={"mission.cycles_per_year.daily": [200, 400]})
    assert [design.mission.cycles_per_year for design in study.designs] == [{"daily": 200}, {"daily": 400}]
