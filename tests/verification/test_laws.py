"""Laws at a point, against published cases, closed forms and independent integrations."""

import csv
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from support import DATA

import solder_fem as sf
from solder_fem.formats.logs.history import read_history
from solder_fem.materials.points import DEVIATORS, VON_MISES, MaterialPoints
from solder_fem.materials.uniaxial import follow_history

HISTORY = read_history(DATA / "point-history.csv")


def deviator(tensor):
    return np.einsum("kij,ij->k", DEVIATORS, tensor)[:, None]


def radau(young, rates, state=()):
    """Integrate σ = E (ε − inelastic) along HISTORY. `rates` gives the inelastic rate, then those of `state`."""
    times, temperatures, strains = HISTORY

    def stress(t, y):
        return young(np.interp(t, times, temperatures)) * (np.interp(t, times, strains) - y[0])

    def slopes(t, y):
        sigma = stress(t, y)
        flow, *others = rates(abs(sigma), np.interp(t, times, temperatures), *y[3:])
        return [np.sign(sigma) * flow, flow, abs(sigma) * flow, *others]

    y, rows = [0, 0, 0, *state], []
    for span in pairwise(times):
        y = solve_ivp(slopes, span, y, method="Radau", rtol=1e-7, atol=1e-11, max_step=30).y[:, -1]
        rows.append((stress(span[1], y), y[1], y[2]))
    return np.array(rows)


def ours(material):
    return np.array([(row.stress_MPa, row.strain, row.work_MPa) for row in follow_history(material, *HISTORY)[1:]])


@pytest.mark.parametrize("name", ["garofalo-sac", "anand-snpbag", "anand-sac305", "darveaux-banerji-snpb"])
def test_point_cases(name):
    rows = sf.point(sf.material(name, DATA / "point-materials.toml"), DATA / "point-history.csv")
    with (DATA / "point-expected.csv").open() as file:
        expected = [row for row in csv.DictReader(file) if row["material"] == name]
    for row, answer in zip(rows, expected, strict=True):
        assert row.stress_MPa == pytest.approx(float(answer["stress_MPa"]), rel=5e-3, abs=0.02)
        assert (row.strain, row.work_MPa) == pytest.approx(
            (float(answer["strain"]), float(answer["work_MPa"])), rel=5e-3
        )


def test_anand_in_shear():
    """The former Ansys VM199."""
    law = {"law": "anand", "s0": "29.7 MPa", "Q": "21089.99 K", "A": "1.91e7 1/s", "xi": 7, "m": 0.23348}
    law |= {"h0": "1115.6 MPa", "s_hat": "18.92 MPa", "n": 0.07049, "a": 1.3}
    point = MaterialPoints.of(sf.Material(modulus="60.6 GPa", poisson=0.4999, cte="0 ppm/K", creep=law), 1)
    for shear in np.linspace(0, 0.2, 41)[1:]:
        point.begin(673.0, 0.5)
        point.evaluate(deviator(shear / 2 * np.array([[0, 1, 0], [1, 0, 0], [0, 0, 0]])))
        point.commit()
    assert (point.von_mises[0], point.state[0]) == pytest.approx((14.6365, 35.390), rel=1e-3)
    assert 100 * point.stress[2, 0] / np.sqrt(2) == pytest.approx(845, rel=1e-3)


def test_relaxation():
    """NAFEMS R0027, test 3b, against its closed form."""
    law = {"law": "norton", "rate": "3.125e-14 1/h", "stress": "1 MPa", "n": 5}
    point = MaterialPoints.of(sf.Material(modulus="200 GPa", poisson=0.3, cte="0 ppm/K", creep=law), 1)
    hours, found = np.array([0, *np.logspace(-5, 3, 65)]), {}
    for time, step in zip(hours, np.diff(hours, prepend=0), strict=True):
        point.begin(300.0, 3600 * step)
        point.evaluate(deviator(np.diag([1e-3, -1e-3, 0])))
        point.commit()
        found[round(time, 6)] = point.stress[0, 0] / np.sqrt(2)
    assert [found[time] for time in (0, 1, 100, 1000)] == pytest.approx([153.846, 44.226, 14.009, 7.878], rel=5e-3)


def test_uniaxial_relaxation_after_a_sudden_strain():
    law = {"law": "norton", "rate": "3.125e-14 1/h", "stress": "1 MPa", "n": 5}
    steel, hours = sf.Material(modulus="200 GPa", poisson=0.3, cte="0 ppm/K", creep=law), np.array([0, 1, 100, 1000.0])
    rows = follow_history(steel, 3600 * hours, np.full(4, 300.0), np.full(4, 1e-3))
    assert [row.stress_MPa for row in rows] == pytest.approx(
        (200.0**-4 + 4 * 2e5 * 3.125e-14 * hours) ** -0.25, rel=5e-3
    )


def test_double_power_against_radau():
    def rates(stress, t):
        return [4e-7 * np.exp(-3223 / t) * stress**3 + 1e-12 * np.exp(-7348 / t) * stress**12]

    assert ours(sf.material("SAC405-wiese")) == pytest.approx(radau(lambda t: 59533 - 66.667 * t, rates), rel=5e-3)


def test_darveaux_creep_against_radau():
    def rates(stress, t, steady_strain):
        steady = 8.03e4 * np.sinh(0.067 * stress) ** 3.3 * np.exp(-8123 / t)
        return steady * (1 + 0.023 * 263 * np.exp(-263 * steady_strain)), steady

    creeping = sf.material("62Sn36Pb2Ag-darveaux").model_copy(update={"plasticity": None})
    assert ours(creeping) == pytest.approx(radau(lambda t: 75970 - 152 * t, rates, state=[0]), rel=5e-3, abs=2e-5)


def test_pang_against_radau_with_a_stiff_overstress_for_the_yield():
    def rates(stress, t, _):
        shear = 28388 - 56 * t
        plastic = 1e-2 * max(stress - (49.2 - 0.097 * t), 0)
        return 16.7 * shear / t * np.sinh(866 * stress / shear) ** 3.3 * np.exp(-6359.28 / t) + plastic, plastic

    assert ours(sf.material("63Sn37Pb-pang")) == pytest.approx(radau(lambda t: 75970 - 152 * t, rates, [0]), rel=5e-3)


def test_pang_keeps_plastic_and_creep_strain_apart():
    """A sudden stretch is plastic beyond the yield strain, and the hold after it is all creep."""
    rows = follow_history(sf.material("63Sn37Pb-pang"), np.array([0, 1e7]), np.full(2, 350.0), np.full(2, 0.01))
    young, yield_stress = 75970 - 152 * 350, 49.2 - 0.097 * 350
    plastic = 0.01 - yield_stress / young
    assert (rows[0].stress_MPa, rows[0].plastic_strain, rows[0].work_MPa) == pytest.approx(
        (yield_stress, plastic, yield_stress * plastic)
    )
    assert rows[0].creep_strain == pytest.approx(0, abs=1e-12)
    assert (rows[1].plastic_strain, rows[1].creep_strain) == pytest.approx(
        (plastic, (yield_stress - rows[1].stress_MPa) / young), rel=1e-4
    )


def test_power_law_plasticity_against_its_closed_form():
    young = 75970 - 152 * 300
    shear = young / 2.7
    stress = brentq(lambda s: s / young + 3.35e11 * (s / shear) ** 5.53 - 0.02, 0, 500)
    plastic = 0.02 - stress / young
    row = follow_history(sf.material("62Sn36Pb2Ag-darveaux"), np.zeros(1), np.full(1, 300.0), np.full(1, 0.02))[0]
    assert (row.stress_MPa, row.plastic_strain) == pytest.approx((stress, plastic), rel=1e-6)
    assert row.work_MPa == pytest.approx(stress * plastic * 5.53 / 6.53, rel=1e-3)


def test_time_integration_is_second_order():
    def stress_after(steps):
        point = MaterialPoints.of(sf.material("62Sn36Pb2Ag"), 1)
        for share in np.linspace(0, 1, steps + 1)[1:]:
            point.begin(398 - 100 * share, 900 / steps)
            point.evaluate(np.array([[VON_MISES * 0.01 * share], [0], [0], [0], [0]]))
            point.commit()
        return point.von_mises[0]

    coarse, medium, fine = map(stress_after, (64, 128, 256))
    assert np.log2((coarse - medium) / (medium - fine)) > 1.7
