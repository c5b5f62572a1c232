"""A polymer's law at one point, against a Prony series with a time shift that scipy integrates."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

import solder_fem as sf
from solder_fem.materials.frozen_strain import FrozenStrain
from solder_fem.materials.mixture import Mixture

GLASSY, RUBBERY, TG, WIDTH = 20e3, 500.0, 373.15, 40.0  # MPa and K
RATE = 10 / 60  # K/s
JUMP = {
    "modulus": {"below": "20 GPa", "above": "0.5 GPa"},
    "poisson": 0.0,
    "cte": {"below": "10 ppm/K", "above": "40 ppm/K"},
    "tg": "100 degC",
    "tg_width": "40 K",
}
ROWS = [(-40, 22e3), (60, 20e3), (85, 16e3), (105, 3e3), (130, 500), (175, 500)]
TABLE = JUMP | {"modulus": [[f"{celsius} degC", f"{modulus} MPa"] for celsius, modulus in ROWS]}
# Corners of the temperature in °C and of the applied strain, which is linear between them.
HISTORIES = {
    "restrained cooling": [(175, 0), (0, 0)],
    "strained above Tg, then cooled": [(175, 0), (150, 0.01), (0, 0.01)],
    "strained in the transition, reheated and cooled again": [(175, 0), (120, 0), (0, 0.004), (175, 0.004), (0, 0)],
    "turning inside the transition": [(175, 0), (0, 0.002), (95, 0.006), (0, 0.002)],
    "first heated from below": [(25, 0), (60, 0.003), (175, 0.003), (0, 0.003)],
}


def wlf(kelvin):
    """ln of the shift, with the "universal" constants. Far below Tg it is held, before it diverges."""
    above = max(kelvin - TG, -35.0)
    return -np.log(10) * 17.44 * above / (51.6 + above)


def arrhenius(activation):
    return lambda kelvin: activation * (1 / kelvin - 1 / TG)


def expansion(kelvin):
    return 10e-6 if kelvin < TG else 40e-6


def prony(history, shift, corners):
    """The stress along a history, with 60 Maxwell branches for each stretch between `corners` of the modulus.

    A branch counts as glassy at the temperature below which the ramp lets it relax for e^−γ of its time.
    """
    moduli, log_times = [], []
    for (cold, stiff), (hot, soft) in pairwise(corners):
        for middle in cold + (hot - cold) * (np.arange(60) + 0.5) / 60:
            left = quad(lambda t, middle=middle: np.exp(shift(middle) - shift(t)), middle - 15, middle)[0] / RATE
            moduli.append((stiff - soft) / 60)
            log_times.append(np.log(left) - shift(middle) + np.euler_gamma)
    moduli, log_times = np.array(moduli), np.array(log_times)
    strains, found = np.zeros(len(moduli) + 1), []  # of each spring, the rubbery one last
    for (start, first), (end, last) in pairwise(history):
        duration, rate = abs(end - start) / RATE, np.sign(end - start) * RATE

        def relaxing(time, start=start, rate=rate):
            return np.append(np.exp(np.minimum(-log_times - shift(start + 273.15 + rate * time), 12)), 0)

        def slopes(time, strains, start=start, rate=rate, applied=(last - first) / duration, relaxing=relaxing):
            return applied - expansion(start + 273.15 + rate * time) * rate - relaxing(time) * strains

        times = np.linspace(0, duration, abs(end - start) // 5 + 1)[1:]
        solved = solve_ivp(
            slopes, (0, duration), strains, "LSODA", times, rtol=1e-6, atol=1e-10, lband=0, uband=0, max_step=5
        )
        strains = solved.y[:, -1]
        found += list(np.append(moduli, corners[-1][1]) @ solved.y)
    return np.array(found)


def stress_of(polymer, strain):
    return polymer.stiffness @ strain - sum(gained @ frozen for gained, frozen in polymer.frozen)


def mechanical(polymer, strain):
    return strain - np.pad(polymer.thermal_strain, (0, 3))


def steps_of(history, kelvins):
    for (start, first), (end, last) in pairwise(history):
        for share in np.linspace(0, 1, max(1, round(abs(end - start) / kelvins)) + 1)[1:]:
            yield start + share * (end - start) + 273.15, first + share * (np.array(last) - first)


def stresses(material, history, kelvins=5):
    """The six of them after each step. A strain of one number is along x."""
    polymer, found = FrozenStrain(material, material.onset, history[0][0] + 273.15), []
    for temperature, applied in steps_of(history, kelvins):
        polymer.begin(temperature)
        strain = mechanical(polymer, applied if np.ndim(applied) else applied * np.eye(6)[0])
        found.append(stress_of(polymer, strain))
        polymer.commit(lambda strain=strain: strain)
    return np.array(found)


def misfit(keys, history, shift, corners):
    expected = prony(history, shift, corners)
    return np.abs(stresses(sf.Material(**keys), history)[:, 0] - expected).max() / np.abs(expected).max()


@pytest.mark.parametrize("name", HISTORIES)
def test_a_jump_follows_a_prony_series_with_the_wlf_shift(name):
    assert misfit(JUMP, HISTORIES[name], wlf, [(TG - WIDTH / 2, GLASSY), (TG + WIDTH / 2, RUBBERY)]) < 0.03


@pytest.mark.parametrize("name", HISTORIES)
def test_a_table_is_the_limit_of_a_prony_series_with_an_ever_steeper_shift(name):
    corners = [(celsius + 273.15, modulus) for celsius, modulus in ROWS[:-1]]
    usual, steep = (misfit(TABLE, HISTORIES[name], arrhenius(kelvins), corners) for kelvins in (6e4, 48e4))
    assert steep < min(0.01, usual / 4)


def test_the_step_does_not_matter_where_the_strain_is_linear_in_temperature():
    """σ = α ∫ E dT, in one step or in 175."""
    material = sf.Material(**JUMP | {"cte": "10 ppm/K"})
    area = RUBBERY * 55 + (RUBBERY + GLASSY) / 2 * WIDTH + GLASSY * 80
    for kelvins in (175, 7, 1):
        assert stresses(material, HISTORIES["restrained cooling"], kelvins)[-1, 0] == pytest.approx(10e-6 * area)


def test_a_cycle_that_turns_inside_the_transition_closes():
    cycle = [(87, 0.001), (103, 0.004), (92, -0.002)]
    found = stresses(sf.Material(**JUMP), [(175, 0), (92, -0.002), *cycle * 30], 3)[:, 0]
    steps = len(list(steps_of([cycle[-1], *cycle], 3)))
    assert found[-steps:] == pytest.approx(found[-28 * steps : -27 * steps], rel=1e-9)


def test_a_laminate_is_its_sheets_each_with_its_own_law():
    resin, copper = sf.Material(**JUMP | {"poisson": 0.35}), sf.material("copper")
    laminate = Mixture("resin", "copper", 0.1, "sheets").material({"resin": resin, "copper": copper})
    some = np.array([1, -2, 3, 1, 2, -1]) * 1e-3
    history = [(25, 0 * some), (110, some), (60, -some), (140, some[::-1]), (0, 2 * some), (100, -some), (20, some)]
    polymer, series, expected = FrozenStrain(resin, resin.onset, 298.15), [2, 4, 5], []
    for temperature, applied in steps_of(history, 0.5):
        polymer.begin(temperature)
        metal, strain = copper.stiffness(temperature), mechanical(polymer, applied)
        other = applied - np.pad(copper.thermal_strain(temperature, 298.15), (0, 3))
        # The sheets part from the mean strain so that the stresses on their plane are equal.
        unequal, shift = stress_of(polymer, strain) - metal @ other, np.zeros(6)
        shift[series] = np.linalg.solve((polymer.stiffness + 9 * metal)[np.ix_(series, series)], -unequal[series])
        expected.append(0.9 * stress_of(polymer, strain + shift) + 0.1 * metal @ (other - 9 * shift))
        polymer.commit(lambda strain=strain + shift: strain)
    assert stresses(laminate, history, 0.5) == pytest.approx(np.array(expected), abs=2e-3 * np.abs(expected).max())


@pytest.mark.parametrize(
    ("keys", "celsius"),
    [
        (JUMP, 80),
        (TABLE, 60 + 25 * (20e3 - (22e3 - 21.5e3 / 5)) / 4e3),  # where a fifth of its fall is over
        (JUMP | {"frozen_strain": False}, None),
        (JUMP | {"modulus": "20 GPa"}, None),
        (JUMP | {"modulus": TABLE["modulus"][:2]}, None),  # all its rows are of the glass
    ],
)
def test_where_a_transition_sets_in(keys, celsius):
    assert sf.Material(**keys).onset == (celsius and pytest.approx(celsius + 273.15))


def test_steps_land_on_the_corners_and_wherever_the_modulus_has_halved():
    mould = sf.material("mould")
    moduli = [mould.engineering_constants(temperature)[0][0] for temperature in mould.transitions()]
    assert set(mould.corners()) < set(mould.transitions())
    assert all(1 < stiff / soft <= 2 for stiff, soft in pairwise(moduli))


def test_a_table_that_stays_below_its_onset_freezes_nothing():
    found = stresses(sf.Material(**TABLE), [(70, 0.0), (60, 0.01), (-40, 0.01)])[-1, 0]
    assert found == pytest.approx(22e3 * (0.01 + 110 * 10e-6))


def test_frozen_strain_cannot_be_asked_of_a_modulus_that_does_not_fall():
    with pytest.raises(sf.InputError, match=r"frozen_strain: .*falls through its `tg`"):
        sf.Material(**JUMP | {"modulus": "20 GPa", "frozen_strain": True})
