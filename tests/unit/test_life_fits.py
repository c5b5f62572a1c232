import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from solder_fem.errors import InputError
from solder_fem.life import calibrate, fit_weibull, life_model, model_names, save_model
from solder_fem.life.damage import InterfaceDamage, Solder
from solder_fem.life.prediction import predict

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=150)
amounts = st.floats(1e-16, 1e16) | st.integers(1, 9) | st.floats(1000, 1000.001)


@pytest.mark.parametrize("method", ["mle", "rank"])
@pytest.mark.parametrize(
    ("failures", "suspensions", "message"),
    [
        ([], [], "no failures"),
        ([], [500, 500], "no failures among 2"),
        ([300], [500], "one failure"),
        ([300, 300], [], "no scatter"),
        ([300, -400], [], "greater than zero"),
        ([300, 0], [], "greater than zero"),
        ([300, math.nan], [], "finite"),
        ([300, 400], [math.inf], "finite"),
        (["many", 400], [], "list of numbers"),
    ],
)
def test_lives_that_settle_no_distribution_are_refused(failures, suspensions, message, method):
    with pytest.raises(InputError, match=message):
        fit_weibull(failures, suspensions, method=method)


@seeded
@given(st.lists(amounts, max_size=6), st.lists(amounts, max_size=4), st.sampled_from(["mle", "rank", "rank-y"]))
def test_any_lives_give_a_finite_fit_or_an_error(failures, suspensions, method):
    try:
        fit = fit_weibull(failures, suspensions, method=method)
    except InputError:
        return
    json.dumps(fit.summary(), allow_nan=False)
    assert 0 < fit.scale_bounds[0] <= fit.scale <= fit.scale_bounds[1]


@pytest.mark.parametrize(
    ("damage", "lives", "message"),
    [
        ([], [], "two tests"),
        ([0.1], [500], "two tests"),
        ([0.1, 0.1], [500, 600], "differs too little"),
        ([0.1, 0.2], [500, 600], "do not fall"),
        ([0.1, 0.2], [500, 500], "do not fall"),
        ([0.1, -0.2], [600, 500], "greater than zero"),
        ([0.1, 0.2], [600, math.nan], "finite"),
        ([0.1, 0.2], [600], "one damage and one life"),
    ],
)
def test_tests_that_settle_no_constants_are_refused(damage, lives, message):
    with pytest.raises(InputError, match=message):
        calibrate(damage, lives, "strain")


@seeded
@given(st.lists(st.tuples(amounts, amounts), max_size=5), st.none() | st.floats(0, 20))
def test_any_tests_give_a_finite_calibration_or_an_error(tests, exponent):
    try:
        fit = calibrate([test[0] for test in tests], [test[1] for test in tests], "strain", exponent=exponent)
    except InputError:
        return
    json.dumps(fit.summary(), allow_nan=False)


def test_leave_one_out_matches_the_hat_matrix():
    work, lives = np.array([0.2, 0.35, 0.5, 0.9, 1.4]), np.array([3100, 1500, 1250, 540, 410])
    design = np.c_[np.ones(5), np.log(work)]
    hat = design @ np.linalg.pinv(design)
    misses = (np.log(lives) - hat @ np.log(lives)) / (1 - np.diag(hat))
    fit = calibrate(work, lives, "work", "MPa")
    assert fit.left_out == approx(lives / np.exp(misses))
    assert fit.leave_one_out == approx(np.exp(np.sqrt(np.mean(misses**2))))


def test_two_tests_check_each_other_only_with_a_fixed_exponent():
    free = calibrate([0.01, 0.04], [4000, 500], "strain")
    assert free.leave_one_out is None
    assert "too few" in free.warnings[0]
    fixed = calibrate([0.01, 0.04], [4000, 500], "strain", exponent=1)
    assert (fixed.coefficient, fixed.leave_one_out) == approx((math.sqrt(40 * 20), 2))


def test_a_saved_calibration_keeps_its_recipe_and_range(tmp_path):
    fit = calibrate([100, 200, 400], [1600, 400, 100], "work", "kPa")
    save_model(fit.model("ours", alloys=["SAC305"], law="anand", layer="1.5 mil"), tmp_path / "ours.toml")
    model = life_model("ours.toml", tmp_path)

    def found(work, solder):
        return predict(model, [InterfaceDamage("A1", "board", 0.3, 4, {"work": work})], solder, 0.0381)

    inside = found(0.25, Solder("SAC305", "anand"))
    assert (inside.characteristic, inside.warnings) == (approx(256), [])
    assert "outside that range" in found(0.5, Solder("SAC305", "anand")).warnings[0]
    assert "garofalo" in found(0.25, Solder("SAC305", "garofalo")).warnings[0]


@pytest.mark.parametrize("name", model_names())
def test_every_published_set_survives_saving(name, tmp_path):
    save_model(life_model(name), tmp_path / "set.toml")
    assert life_model("set.toml", tmp_path) == life_model(name)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 2\nnew_key = 1", "has format 2.*Upgrade"),
        ("shape = 7", "format = 1"),
        ("format = 1\nshap = 7", 'Did you mean "shape"'),
        ("format = [", "not valid TOML"),
        ('format = 1\nshape = 7\nequation = {kind = "exhaustion", measure = "strain", constant = 0.05}', "layer"),
    ],
)
def test_a_bad_file_of_constants_is_named(text, message, tmp_path):
    (tmp_path / "set.toml").write_text(text)
    with pytest.raises(InputError, match=rf"set\.toml.*{message}"):
        life_model("set.toml", tmp_path)


@pytest.mark.parametrize(
    ("intervals", "suspensions", "method", "message"),
    [
        ([(500, 1000)] * 5, [1000], "mle", "no scatter"),
        ([(500, 1000), (1000, 1500)], [], "mle", "no scatter"),
        ([(0, 500)] * 3, [2000], "mle", "no wear-out"),
        ([(0, 500), (900, 1000)], [], "rank", "Use mle"),
        ([(1000, 500), (900, 1000)], [], "mle", "ends before it starts"),
        ([(-1, 500), (900, 1000)], [], "mle", "greater than zero"),
        ([500, 1000], [], "mle", "pairs"),
        ([(1, 2, 3)], [], "mle", "pairs"),
    ],
)
def test_readouts_that_settle_no_distribution_are_refused(intervals, suspensions, method, message):
    with pytest.raises(InputError, match=message):
        fit_weibull([], suspensions, intervals=intervals, method=method)


@settings(seeded, max_examples=40)
@given(
    st.lists(st.tuples(st.just(0) | amounts, amounts).map(sorted), min_size=2, max_size=5),
    st.lists(amounts, max_size=2),
)
def test_any_readouts_give_a_finite_fit_or_an_error(intervals, suspensions):
    try:
        fit = fit_weibull([], suspensions, intervals=intervals)
    except InputError:
        return
    json.dumps(fit.summary(), allow_nan=False)
