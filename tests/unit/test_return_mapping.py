import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import NORTON

import solder_fem as sf
from solder_fem.materials.integration import vector_math
from solder_fem.materials.laws.law import LAWS
from solder_fem.materials.laws.plasticity import PLASTICITIES
from solder_fem.materials.points import VON_MISES, MaterialPoints

NAMES = [
    "SAC305",
    "SAC405-wiese",
    "62Sn36Pb2Ag",
    "SAC305-anand",
    "SAC405-anand",
    "63Sn37Pb-pang",
    "62Sn36Pb2Ag-darveaux",
]
SOLDERS = {name: sf.material(name) for name in NAMES} | {"norton": sf.Material(**NORTON)}
COUNT = 70  # more than two batches, and not a whole number of them


def with_a_past(material, random):
    points, strain = MaterialPoints.of(material, COUNT), np.zeros((5, COUNT))
    for temperature in (300.0, 310.0):
        strain = strain + 6e-4 * random.standard_normal(strain.shape)
        points.begin(temperature, 40.0)
        points.evaluate(strain)
        points.commit()
    return points, strain


def test_every_law_is_tried():
    assert {material.creep.law for material in SOLDERS.values()} == set(LAWS)
    assert {material.plasticity.law for material in SOLDERS.values() if material.plasticity} == set(PLASTICITIES)


@pytest.mark.parametrize(("temperature", "duration"), [(233.0, 50.0), (398.0, 80.0), (300.0, 1e-3), (320.0, 0.0)])
@pytest.mark.parametrize("name", SOLDERS)
def test_tangent_matches_finite_differences(name, temperature, duration):
    random = np.random.default_rng(1)
    points, strain = with_a_past(SOLDERS[name], random)
    strain, change = strain + 1e-3 * random.standard_normal(strain.shape), random.standard_normal(strain.shape)
    points.begin(temperature, duration)

    def stress(at):
        for _ in range(2):  # the second starts from the answer, which leaves only rounding
            points.evaluate(at)
        return points.stress.copy()

    differences = (stress(strain + 1e-8 * change) - stress(strain - 1e-8 * change)) / 2e-8
    stress(strain)
    (a, b), n = points.moduli, points.direction
    assert a * change + b * n * (n * change).sum(axis=0) == pytest.approx(
        differences, abs=1e-4 * np.abs(differences).max()
    )


@pytest.mark.parametrize("name", SOLDERS)
@given(temperature=st.floats(20, 700), log_duration=st.floats(-9, 10), seed=st.integers(0, 99))
def test_the_return_is_safe_at_any_stress_temperature_and_step(name, temperature, log_duration, seed):
    random = np.random.default_rng(seed)
    points, strain = with_a_past(SOLDERS[name], random)
    points.begin(temperature, 10**log_duration, restart=True)
    strain = strain + np.logspace(-14, 2, COUNT) * random.standard_normal(strain.shape)
    points.evaluate(strain)
    work, flow = points.added()
    assert np.isfinite([points.von_mises, *points.moduli, work]).all()
    assert min(work.min(), flow.min()) >= 0

    points.commit()
    elastic = 2 * SOLDERS[name].bulk_and_shear(temperature)[1] * (strain - points.creep_strain - points.plastic_strain)
    assert np.all(np.abs(points.stress - elastic) <= 1e-6 + 0.1 * np.abs(strain).max(axis=0))  # of 3e4 MPa × strain


def test_the_stress_solves_the_flow_rule():
    points = MaterialPoints.of(SOLDERS["SAC305"], COUNT)
    points.begin(350.0, 60.0)
    points.evaluate(np.outer(np.eye(5)[2], np.logspace(-4, 0, COUNT)))
    rate = 277984 * np.sinh(0.02447 * points.von_mises) ** 6.41 * np.exp(-6500 / 350)
    assert points.added()[1] == pytest.approx(60 * rate, rel=1e-6)
    assert VON_MISES * points.stress[2] == pytest.approx(points.von_mises)


def test_a_step_that_is_not_committed_leaves_no_trace():
    (tried, strain), (clean, _) = (with_a_past(SOLDERS["62Sn36Pb2Ag"], np.random.default_rng(2)) for _ in range(2))
    tried.begin(400.0, 1e4)
    tried.evaluate(np.full_like(strain, np.nan))
    assert np.isnan(tried.stress).all()
    for points in (tried, clean):
        points.begin(320.0, 30.0)
        points.evaluate(2 * strain)
    assert tried.stress == pytest.approx(clean.stress, rel=1e-6)


@given(st.floats(-690, 690))
def test_exp_and_log_match_the_library(x):
    assert vector_math.exp(x) == pytest.approx(np.exp(x), rel=2e-13, abs=0)
    assert vector_math.log(np.exp(x)) == pytest.approx(x, abs=2e-13)
