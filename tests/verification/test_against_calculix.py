"""Exported decks, solved by CalculiX here and now."""

import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import CYCLE, NORTON, brick, study_keys, wlcsp, write_tetrahedra

import solder_fem as sf
from benchmarks import calculix
from benchmarks.msh import write_msh

pytestmark = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX (ccx) is not installed")

SOLVER = {"method": "exact", "integration": "full", "cycles": 1, "steps_per_ramp": 32, "steps_per_dwell": 24}
BOARD = {
    "modulus": [[["-40 degC", "24 GPa"], ["125 degC", "17 GPa"]], "18 GPa", "9 GPa"],
    "shear_modulus": ["3 GPa", "4 GPa", "5 GPa"],
    "poisson": [0.11, 0.3, 0.25],
    "cte": ["17 ppm/K", "14 ppm/K", {"below": "45 ppm/K", "above": "150 ppm/K"}],
    "tg": "103 degC",
}
WARM = NORTON | {
    "modulus": [["-40 degC", "45 GPa"], ["125 degC", "30 GPa"]],
    "creep": {"law": "norton", "rate": "20 1/s", "stress": "25 MPa", "n": 5, "Q": "4000 K"},
}


def block(folder):
    def material_at(x, y, z):
        return "board" if z < 0 else "silicon" if z > 0.1 else "solder" if x > 0.8 and y > 0.3 else None

    heights = [-0.4, -0.1, 0, 0.0125, 0.025, 0.05, 0.075, 0.0875, 0.1, 0.3]
    mesh = brick([0, 0.4, 0.8, 0.9, 1], [0, 0.3, 0.4, 0.5], heights, material_at)
    return write_msh(folder / "block.msh", mesh) | {"symmetry": "quarter"}


def assert_same_damage(folder, package, solder, **keys):
    materials = {"solder": solder, "board": BOARD}
    study = sf.Study(**study_keys(package, **{"solver": SOLVER, "materials": materials, "life": []} | keys))
    run, case = sf.run(study, folder / "ours").runs[0], study.cases[0]

    def export(share):
        steps = {key: study.solver.as_given()[key] // share for key in ("steps_per_ramp", "steps_per_dwell")}
        deck = folder / f"deck{share}.inp"
        sf.export_calculix(sf.Study(**study.as_given() | {"solver": study.solver.as_given() | steps}), deck)
        return deck

    def theirs(deck):
        calculix.solve(deck, threads=1, timeout=600)
        return calculix.last_cycle(deck, study.model(), case.interface_layer, case.profile.cycle.period)

    # CalculiX's time integration is of first order, so its limit is extrapolated from two sizes of step.
    with ThreadPoolExecutor() as pool:
        fine, coarse = pool.map(theirs, [export(1), export(2)])
    assert len(fine) == 2
    for joint, side in fine:
        ours, limit = getattr(run.joint(joint), side), 2 * np.array(fine[joint, side]) - coarse[joint, side]
        assert (ours.work_MPa[-1], ours.strain[-1]) == pytest.approx(tuple(limit), rel=0.02)
    return run


def test_backward_euler_follows_calculix_step_for_step(tmp_path):
    solver = SOLVER | {"time_integration": "backward-euler", "steps_per_ramp": 12, "steps_per_dwell": 5}
    materials = {"solder": NORTON, "board": {"base": "FR-4"}}
    study = sf.Study(**study_keys(block(tmp_path), solver=solver, materials=materials, life=[]))
    ours = sf.run(study, tmp_path / "ours").runs[0].joints[0].package
    sf.export_calculix(study, tmp_path / "deck.inp")
    calculix.solve(tmp_path / "deck.inp", threads=1, timeout=600)
    theirs = calculix.last_cycle(tmp_path / "deck.inp", study.model(), 0.025, 3600)["joint_1", "package"]
    assert (ours.work_MPa[0], ours.strain[0]) == pytest.approx(theirs, rel=5e-3)


def test_orthotropic_board_with_tables_and_a_glass_transition(tmp_path):
    assert_same_damage(tmp_path, block(tmp_path), WARM)


@pytest.mark.parametrize("creep", ["dwell", "full"])
def test_plasticity_with_creep(creep, tmp_path):
    yielding = WARM | {
        "plasticity": {"law": "perfect", "yield_stress": [["-40 degC", "26 MPa"], ["125 degC", "11 MPa"]]}
    }
    run = assert_same_damage(
        tmp_path,
        block(tmp_path),
        yielding,
        solver=SOLVER | {"creep": creep, "steps_per_ramp": 96 if creep == "full" else 32},
    )
    assert min(run.critical_interface.plastic_range[0], run.critical_interface.creep_range[0]) > 1e-4


def test_a_slice_with_its_coupled_face(tmp_path):
    package = wlcsp(
        2,
        symmetry="slice",
        balls={"material": "solder"},
        layers=[],
        package_pad={"opening": None, "diameter": "0.22 mm"},
        board_pad={"opening": None},
    )
    assert_same_damage(tmp_path, package, NORTON, solver=SOLVER | {"steps_per_ramp": 12, "steps_per_dwell": 10})


def test_quadratic_tetrahedra(tmp_path):
    package = write_tetrahedra(tmp_path / "part.msh", size=0.16)
    assert_same_damage(
        tmp_path,
        package,
        NORTON,
        solver=SOLVER | {"steps_per_ramp": 12, "steps_per_dwell": 10},
        interface_layer="0.1 mm",
        profiles=[CYCLE],
    )
