"""Polymers that freeze strain, in whole models."""

import math

import numpy as np
import pytest
from bgas import bga
from support import CYCLE, solve, study_keys, wlcsp, works

import solder_fem as sf
from solder_fem.materials.mixture import Mixture

METAL = sf.Material(modulus="10 GPa", poisson=0.0, cte="3 ppm/K")
RESIN = {"modulus": {"below": "20 GPa", "above": "0.5 GPa"}, "poisson": 0.0, "cte": "40 ppm/K", "tg": "100 degC"}
MOULD = {"base": "mould", "tg": "100 degC"}
QUICK = {"cycles": 1, "steps_per_ramp": 2, "steps_per_dwell": 1}


def lengths(materials, method, stress_free, profile=CYCLE):
    """The strain of two bars side by side, too short to bend, at the cold end and the hot end of the second cycle."""
    mesh = sf.Mesh.from_lines([0, 1], [0, 1], [0, 0.001, 0.002])
    supports = [sf.Support(mesh.nodes_where(lambda *at, k=k: at[k] == 0), axis) for k, axis in enumerate("xy")]
    supports.append(sf.Support(np.arange(len(mesh.points)), "z"))
    model = sf.Model(mesh, [sf.Part([i], material) for i, material in enumerate(materials)], [], supports)
    simulation = sf.Simulation(model, profile, stress_free=f"{stress_free} degC", solver=QUICK | {"method": method})
    found = {}
    for _ in range(2):
        simulation.cycle(lambda step: found.update({step.share: simulation.displacement.x.array[::3].sum() / 6}))
    return found[0.5], found[1]


def shrinkage(hot):
    """∫ (E α + Eₘ αₘ) / (E + Eₘ) dT from −40 °C, for a `hot` end above 95 °C."""
    fall, soft = 19.5 / 10, max(0.5, 20 - 1.95 * (hot - 95))
    share = (
        135 * 20 / 30 + (min(hot, 105) - 95) - 10 / fall * math.log(30 / (soft + 10)) + max(hot - 105, 0) * 0.5 / 10.5
    )
    return 3e-6 * (hot + 40) + 37e-6 * share


@pytest.mark.parametrize("method", ["exact", "snes"])
@pytest.mark.parametrize(("stress_free", "hot"), [(175, 125), (25, 125), (25, 102), (175, 102)])
@pytest.mark.parametrize("as_one", [False, True], ids=["two parts", "a laminate"])
def test_a_resin_bonded_to_a_metal_shrinks_as_the_closed_form_says(as_one, stress_free, hot, method):
    materials = [sf.Material(**RESIN), METAL]
    if as_one:
        materials = [Mixture("a", "b", 0.5, "sheets").material(dict(zip("ab", materials, strict=True)))] * 2
    cold_end, hot_end = lengths(materials, method, stress_free, CYCLE | {"max": f"{hot} degC"})
    modulus = max(0.5, 20 - 1.95 * (hot - 95))
    heated = (hot - stress_free) * (3e-6 + 37e-6 * modulus / (modulus + 10))
    assert hot_end == pytest.approx(heated if stress_free < hot else shrinkage(hot) - shrinkage(175), rel=2e-3)
    assert hot_end - cold_end == pytest.approx(shrinkage(hot), rel=2e-3)


@pytest.mark.parametrize("method", ["exact", "snes"])
def test_of_a_resin_s_own_stress_free_temperature_only_the_rubbery_share_outlasts_heating(method):
    cold_end, hot_end = lengths([sf.Material(**RESIN, stress_free="175 degC"), METAL], method, 25)
    assert hot_end == pytest.approx((0.5 * 40e-6 * -50 + 10 * 3e-6 * 100) / 10.5, rel=2e-3)
    assert hot_end - cold_end == pytest.approx(shrinkage(125), rel=2e-3)


def test_the_key_gives_the_total_form_back():
    cold_end, _ = lengths([sf.Material(**RESIN, frozen_strain=False), METAL], "exact", 175)
    assert cold_end == pytest.approx(-215 * (20 * 40e-6 + 10 * 3e-6) / 30, rel=1e-3)


@pytest.mark.parametrize("method", ["exact", "snes"])
def test_a_free_polymer_expands_without_stress(method):
    """Its Poisson's ratio changes too, so it takes two matrices. A stress would show as a change of shape."""
    keys = RESIN | {"poisson": {"below": 0.3, "above": 0.45}, "cte": {"below": "10 ppm/K", "above": "40 ppm/K"}}
    mesh = sf.Mesh.from_lines([0, 0.3, 1], [0, 1], [0, 0.2])
    planes = [sf.Support(mesh.nodes_where(lambda *at, k=k: at[k] == 0), axis) for k, axis in enumerate("xyz")]
    model = sf.Model(mesh, [sf.Part([0, 1], sf.Material(**keys))], [], planes)
    simulation = sf.Simulation(model, CYCLE, stress_free="175 degC", solver=QUICK | {"method": method})
    places = simulation.displacement.function_space.tabulate_dof_coordinates()

    def check(step):
        free = 40e-6 * (max(step.temperature_C, 100) - 175) + 10e-6 * min(step.temperature_C - 100, 0)
        moved = simulation.displacement.x.array.reshape(-1, 3)
        assert moved == pytest.approx(free * places, abs=1e-8)

    simulation.cycle(check)


def moulded(folder, solver, mould=MOULD, **keys):
    return solve(folder, bga(2, mould={"material": "own"}), materials={"own": mould}, solver=solver, **keys)


def test_the_life_of_a_moulded_bga_does_not_hinge_on_the_stress_free_temperature(tmp_path):
    solver = {"method": "exact", "cycles": 8}  # the solder takes that long to forget the cure
    frozen, total = (
        [
            moulded(tmp_path / f"{form}{at}", solver, MOULD | {"frozen_strain": form}, stress_free=f"{at} degC")
            for at in (25, 175)
        ]
        for form in (True, False)
    )
    assert frozen[1].life[0].cycles == pytest.approx(frozen[0].life[0].cycles, rel=0.02)
    assert total[1].life[0].cycles != pytest.approx(total[0].life[0].cycles, rel=0.2)


def test_the_methods_agree_on_a_moulded_bga(tmp_path):
    solver = {"cycles": 1, "steps_per_ramp": 3, "steps_per_dwell": 1}
    found = {m: works(moulded(tmp_path / m, solver | {"method": m})) for m in ("exact", "snes", "subspace")}
    assert found["snes"] == pytest.approx(found["exact"], rel=3e-3)
    assert found["subspace"] == pytest.approx(found["exact"], rel=0.01)


def test_the_work_does_not_hinge_on_the_steps_through_the_transition(tmp_path, monkeypatch):
    solver = {"method": "exact", "cycles": 1}
    usual = moulded(tmp_path / "usual", solver, stress_free="175 degC")
    monkeypatch.setattr("solder_fem.materials.glass_transition._STEP_RATIO", 1.1)
    fine = moulded(tmp_path / "fine", solver, stress_free="175 degC")
    assert fine.steps > usual.steps + 50
    assert works(usual) == pytest.approx(works(fine), rel=0.01)


def test_a_transition_that_is_never_reached_changes_nothing(tmp_path):
    table = [["-40 degC", "24 GPa"], ["130 degC", "21 GPa"], ["170 degC", "2 GPa"]]
    frozen, total = (
        solve(
            tmp_path / str(form),
            bga(2, mould={}, board={"material": "resin", "copper_layers": 4}),
            materials={
                "mould": {"base": "mould", "frozen_strain": form},
                "resin": {"base": "FR-4", "modulus": table, "tg": "150 degC", "frozen_strain": form},
            },
        )
        for form in (True, False)
    )
    assert (frozen.calls, works(frozen)) == (total.calls, pytest.approx(works(total), rel=1e-9))


@pytest.mark.parametrize(("stress_free", "form", "told"), [(175, True, True), (25, True, False), (175, False, False)])
def test_the_calculix_export_says_when_it_lacks_the_frozen_strain(stress_free, form, told, tmp_path):
    materials = {"fill": {"base": "board-underfill", "frozen_strain": form}}
    keys = study_keys(wlcsp(1, underfill={"material": "fill"}), materials=materials, stress_free=f"{stress_free} degC")
    differences = sf.export_calculix(sf.Study(**keys), tmp_path / "deck.inp")
    assert ('does not freeze strain in "fill"' in str(differences)) == told
