"""The elastic elements, the supports and the averaging, against closed forms."""

import numpy as np
import pytest
from support import CYCLE, NORTON, brick, model_of, wlcsp, write_tetrahedra

import solder_fem as sf

ORTHOTROPIC = {
    "modulus": [[["0 degC", "20 GPa"], ["150 degC", "9 GPa"]], "16 GPa", [["0 degC", "8 GPa"], ["150 degC", "7 GPa"]]],
    "shear_modulus": ["3 GPa", "4 GPa", "5 GPa"],
    "poisson": [0.1, 0.3, 0.4],
}
# A diagonal is a mirror plane only of materials that are alike along x and y.
WOVEN = {
    "modulus": [ORTHOTROPIC["modulus"][k] for k in (0, 0, 2)],
    "shear_modulus": ["3 GPa", "4 GPa", "4 GPa"],
    "poisson": [0.1, 0.3, 0.3],
}


def heated(model, materials, to=125, **settings):
    """The simulation after heating from 25 °C, and the displacement of its nodes."""
    solver = sf.Solver(**{"method": "exact", "steps_per_ramp": 2} | settings)
    materials = {name: sf.Material(**keys) for name, keys in materials.items()}
    profile = CYCLE | {"max": f"{to} degC", "dwell": "0 s"}
    simulation = sf.Simulation(model.with_materials(materials), profile, solver=solver)
    simulation.lead_in()
    return simulation, simulation.stepper.displacement.reshape(-1, 3)


def bimetal(along, through, integration="selective"):
    """Ansys VM35, as half of a strip of twice the length."""
    metal = {"modulus": "3e7 psi", "poisson": 0.0}
    materials = {"low": metal | {"cte": "10 ppm/K"}, "high": metal | {"cte": "20 ppm/K"}}

    def material_at(x, y, z):
        return "high" if z < 0 else "low"

    heights = np.linspace(-0.05, 0.05, 2 * through + 1)
    simulation, u = heated(
        brick(np.linspace(0, 10, along + 1), [0, 0.002], heights, material_at), materials, integration=integration
    )
    root, tip = (np.linalg.norm(simulation.domain.points - (x, 0, 0), axis=1).argmin() for x in (0, 10))
    return u[tip, 2] - u[root, 2], u[tip, 0]


@pytest.mark.parametrize("along", [4, 50])  # elements 50 and 4 times as long as they are thick
def test_bimetal_strip(along):
    assert bimetal(along, 1) == pytest.approx((0.750, 0.015), rel=2e-3)


def test_fully_integrated_bimetal_converges_at_second_order():
    errors = [1 - bimetal(along, 2, "full")[0] / 0.750 for along in (400, 800)]
    assert 0 < errors[1] < 0.02
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.1)


def test_bimetal_plate_with_moduli_that_change_with_temperature():
    """Timoshenko's curvature, with the biaxial moduli E / (1 − ν) at the final temperature."""
    soft = {
        "modulus": [["25 degC", "20 GPa"], ["125 degC", "5 GPa"]],
        "poisson": [["25 degC", 0.2], ["125 degC", 0.35]],
    }
    materials = {
        "soft": soft | {"cte": "30 ppm/K"},
        "stiff": {"modulus": "100 GPa", "poisson": 0.25, "cte": "5 ppm/K"},
    }

    def material_at(x, y, z):
        return "soft" if z < 0 else "stiff"

    lines = np.linspace(0, 8, 9)
    simulation, u = heated(brick(lines, lines, [-0.3, -0.2, -0.1, 0, 0.05, 0.1], material_at), materials)
    m, n = 0.3 / 0.1, (5 / 0.65) / (100 / 0.75)
    curvature = 6 * 25e-4 * (1 + m) ** 2 / (0.4 * (3 * (1 + m) ** 2 + (1 + m * n) * (m**2 + 1 / (m * n))))
    centre, inside = (np.linalg.norm(simulation.domain.points - (x, 0, 0), axis=1).argmin() for x in (0, 4))
    assert u[inside, 2] - u[centre, 2] == pytest.approx(curvature * 4**2 / 2, rel=0.02)


@pytest.mark.parametrize("method", ["exact", "subspace"])
@pytest.mark.parametrize("symmetry", ["full", "half", "quarter", "octant", "slice", "tetrahedra"])
def test_a_uniform_body_heated_freely_has_no_stress(symmetry, method, tmp_path):
    if symmetry == "tetrahedra":
        model = model_of(write_tetrahedra(tmp_path / "part.msh"), materials={"solder": NORTON})
    else:
        model = model_of(wlcsp(3 if symmetry in ("octant", "slice") else 1, symmetry=symmetry, underfill={}))
    cte = {"cte": [["0 degC", "15 ppm/K"], ["200 degC", "35 ppm/K"]]}
    elastic = WOVEN if symmetry in ("octant", "slice") else ORTHOTROPIC
    materials = {part.material: elastic | cte for part in model.parts} | {
        model.parts[model.joints[0].part].material: NORTON | cte
    }
    simulation, u = heated(model, materials, method=method)
    assert simulation.state.points.von_mises.max() < 1e-3  # a restrained body would have 80 MPa
    points = simulation.domain.points
    assert np.linalg.norm(points + u - points[0] - u[0], axis=1) == pytest.approx(
        (1 + 100 * 22.5e-6) * np.linalg.norm(points - points[0], axis=1), rel=1e-5
    )


@pytest.mark.parametrize("heights", [[0, 0.0125, 0.025, 0.075, 0.0875, 0.1], [0, 0.01, 0.04, 0.06, 0.1]])
def test_layers_have_their_true_volume_whether_or_not_a_plane_bounds_them(heights):
    model = brick([0, 0.1, 0.3], [0, 0.2], [-0.1, *heights, 0.2], lambda x, y, z: "solder" if 0 < z < 0.1 else "base")
    simulation, _ = heated(model, {"solder": NORTON, "base": ORTHOTROPIC | {"cte": "1 ppm/K"}})
    assert simulation.layers[0].volumes == pytest.approx(2 * [0.3 * 0.2 * 0.025], rel=1e-9)


def test_layers_in_tetrahedra_have_their_true_volume(tmp_path):
    model = model_of(write_tetrahedra(tmp_path / "part.msh"), materials={"solder": NORTON})
    simulation, _ = heated(
        model, {"solder": NORTON, "silicon": ORTHOTROPIC | {"cte": "1 ppm/K"}, "FR-4": ORTHOTROPIC | {"cte": "1 ppm/K"}}
    )
    assert simulation.layers[0].volumes == pytest.approx(
        np.pi * 0.1**2 * 0.025 * np.array([0.25, 0.25, 1, 1]), rel=0.03
    )


def test_the_answer_does_not_depend_on_what_freed_memory_holds():
    """Most rows of a material's own matrix are empty, and a product that reads past them fails only now and then."""
    model = brick(
        [0, 0.4, 0.8, 1],
        [0, 0.3, 0.5],
        [-0.4, -0.1, 0, 0.05, 0.1, 0.3],
        lambda x, y, z: "base" if z < 0 else "cap" if z > 0.1 else "solder" if x > 0.8 else None,
    )
    materials = {"base": ORTHOTROPIC | {"cte": "17 ppm/K"}, "cap": ORTHOTROPIC | {"cte": "3 ppm/K"}, "solder": NORTON}
    random, answers = np.random.default_rng(0), []
    for _ in range(25):
        litter = [
            random.integers(0, len(model.mesh.points), size, dtype=np.int32) for size in random.integers(10, 9000, 200)
        ]
        del litter
        answers.append(heated(model, materials)[1])
    assert np.ptp(answers, axis=0).max() < 1e-9 * np.abs(answers[0]).max()


@pytest.mark.parametrize("cells", ["hexahedra", "tetrahedra"])
def test_the_solder_kernels_agree_with_the_form(cells, tmp_path):
    """The factorisation is of the DOLFINx form's tangent. It inverts the kernels' product only if they are the same."""
    package = wlcsp(3) if cells == "hexahedra" else write_tetrahedra(tmp_path / "part.msh")
    model = model_of(package, materials={"solder": NORTON})
    materials = {part.material: WOVEN | {"cte": "3 ppm/K"} for part in model.parts} | {
        model.parts[model.joints[0].part].material: NORTON
    }
    equilibrium = heated(model, materials)[0].state
    equilibrium.factorise_tangent()
    shape = equilibrium.constraints.project(np.random.default_rng(0).standard_normal(equilibrium.domain.size))
    force = equilibrium.tangent_times(shape)
    again = equilibrium.tangent_times(equilibrium.preconditioner.apply(force))
    assert equilibrium.size_of(again - force) < 1e-5 * equilibrium.size_of(force)
