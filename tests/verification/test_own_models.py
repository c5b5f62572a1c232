"""Models that are put together by hand, against closed forms."""

import math
import re

import numpy as np
import pytest
from support import CYCLE, DATA, NORTON, brick, finish, on_ranks, solve, start, study_keys, works

import solder_fem as sf

QUICK = {"cycles": 1, "steps_per_ramp": 2, "steps_per_dwell": 1}
METAL = {"modulus": "100 GPa", "poisson": 0.0, "cte": "10 ppm/K"}


def planes(mesh):
    return [sf.Support(mesh.nodes_where(lambda *at, k=k: at[k] == 0), axis) for k, axis in enumerate("xyz")]


@pytest.mark.parametrize("method", ["exact", "subspace", "snes"])
def test_a_bar_creeps_under_a_load_as_nortons_law_says(method):
    mesh = sf.Mesh.from_lines([0, 0.1, 0.4], [0, 0.5], [0, 0.5, 2])
    load = sf.Load(mesh.facets_where(lambda x, y, z: z == 2), ("0 N", "0 N", "0.003 kN"))
    model = sf.Model(mesh, [sf.Part(np.arange(4), sf.Material(**NORTON))], [], planes(mesh), [load])
    simulation = sf.Simulation(model, CYCLE, solver=QUICK | {"method": method})
    tip, work, steps = simulation.displacement, simulation.work, []

    def after_step(step):
        stress, rate = 15, 1e-4 * (15 / 25) ** 6
        strain = stress / 37e3 + 20e-6 * (step.temperature_C - 25) + rate * step.time_s
        assert tip.x.array[2::3].max() == pytest.approx(2 * strain, rel=0.01)
        assert work.x.array == pytest.approx(stress * rate * step.time_s, rel=0.01)
        assert simulation.temperature.value == pytest.approx(step.temperature_C + 273.15)
        steps.append(step)

    with pytest.warns(UserWarning, match="only one cycle"):
        simulation.run(after_step)
    assert [step.cycle for step in steps] == [0] * 3 + [1] * 6
    assert (steps[-1].share, steps[-1].time_s) == (1, pytest.approx(900 * 100 / 165 + 900 + 3600))


@pytest.mark.parametrize("method", ["exact", "snes"])
@pytest.mark.parametrize("stated_by", ["part", "material"])
def test_each_part_expands_from_its_own_stress_free_temperature(stated_by, method):
    """Two bars of one metal side by side, too short to bend, meet half way."""
    mesh = sf.Mesh.from_lines([0, 1], [0, 1], [0, 0.001, 0.002])
    own = {"stress_free": "175 degC"}
    late = (
        sf.Part([1], sf.Material(**METAL), **own) if stated_by == "part" else sf.Part([1], sf.Material(**METAL | own))
    )
    supports = [*planes(mesh)[:2], sf.Support(np.arange(len(mesh.points)), "z")]
    model = sf.Model(mesh, [sf.Part([0], sf.Material(**METAL)), late], [], supports)
    simulation = sf.Simulation(model, CYCLE, solver=QUICK | {"method": method})
    simulation.lead_in()
    assert simulation.displacement.x.array[::3].max() == pytest.approx(10e-6 * (125 - (25 + 175) / 2), rel=1e-3)


def test_a_skew_support_lets_the_nodes_slide():
    mesh = sf.Mesh.from_lines([0, 1], [0, 1], [0, 1])
    corner = [mesh.nodes_where(lambda x, y, z, at=at: (x == at) & (y == at)) for at in (0, 1)]
    supports = [planes(mesh)[2], sf.Support(corner[0], "xy"), sf.Support(corner[1], (1, -1, 0))]
    simulation = sf.Simulation(sf.Model(mesh, [sf.Part([0], sf.Material(**METAL))], [], supports), CYCLE, solver=QUICK)
    simulation.lead_in()
    places = simulation.displacement.function_space.tabulate_dof_coordinates()
    assert simulation.displacement.x.array == pytest.approx(1e-3 * places.ravel(), abs=1e-9)


def test_starting_again_in_a_wider_cycle_gives_what_a_new_simulation_does():
    def part_at(x, y, z):
        return "board" if z < 0 else "silicon" if z > 0.1 else "solder" if min(x, y) > 0.5 else None

    board = sf.Material(**METAL | {"modulus": {"below": "20 GPa", "above": "2 GPa"}, "tg": "90 degC"})
    model = brick([0, 0.5, 0.8], [0, 0.5, 0.8], [-0.3, 0, 0.025, 0.075, 0.1, 0.3], part_at)
    model = model.with_materials({"board": board, "solder": sf.Material(**NORTON)})
    used = sf.Simulation(model, CYCLE | {"min": "20 degC", "max": "60 degC"}, solver=QUICK | {"method": "exact"})
    used.cycle()
    used.start(CYCLE)
    new = sf.Simulation(model, CYCLE, solver=QUICK | {"method": "exact"})
    assert used.cycle().at("J", "package") == pytest.approx(new.cycle().at("J", "package"), rel=1e-6)


FROM_DOLFINX = """
import solder_fem as sf
comm = sf.load_dolfinx()
import numpy as np, ufl
from dolfinx import fem, mesh as meshes

box = meshes.create_box(comm, [[0, 0, 0], [400, 300, 300]], [4, 2, 6], meshes.CellType.hexahedron)
cells = np.arange(box.topology.index_map(3).size_local, dtype=np.int32)
box.topology.create_connectivity(3, 3)
tags = meshes.meshtags(box, 3, cells, (meshes.compute_midpoints(box, 3, cells)[:, 2] // 100).astype(np.int32))
mesh = sf.Mesh.from_dolfinx(box, tags, length_unit="um")
parts = [sf.Part(mesh.cell_tags == tag, name) for tag, name in enumerate(("FR-4", "SAC305", "silicon"))]
ends = [sf.Interface("J", mesh.facets_between(parts[1].cells, part.cells)) for part in parts[::2]]
simulation = sf.Simulation(sf.Model(mesh, parts, ends), {profile}, solver={solver}, layers=["50 um"])
z = ufl.SpatialCoordinate(simulation.mesh)[2]
dx = ufl.Measure("dx", simulation.mesh, subdomain_data=simulation.cell_tags)
moments = [comm.allreduce(fem.assemble_scalar(fem.form(z * dx(tag)))) for tag in range(3)]
owned = simulation.facet_tags.indices < simulation.mesh.topology.index_map(2).size_local
heights = meshes.compute_midpoints(simulation.mesh, 2, simulation.facet_tags.indices[owned])[:, 2]
sums = [comm.allreduce(heights[simulation.facet_tags.values[owned] == tag].sum()) for tag in range(2)]
work = simulation.cycle().at("J", "package")["work"]
if comm.rank == 0:
    print(*moments, *sums, work)
"""


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_dolfinx_mesh_goes_in_and_its_tags_come_out(ranks):
    solver = QUICK | {"method": "exact"}
    done = finish(start(on_ranks(ranks, "-c", FROM_DOLFINX.format(profile=CYCLE, solver=solver))))
    assert done.returncode == 0, done.stderr
    lines = np.linspace(0, 0.4, 5), [0, 0.15, 0.3], np.linspace(0, 0.3, 7)
    model = brick(*lines, lambda x, y, z: ("FR-4", "solder", "silicon")[int(z / 0.1)], "full")
    same = sf.Simulation(model.with_materials({"solder": sf.material("SAC305")}), CYCLE, solver=solver, layers="50 um")
    expected = [*(0.012 * z for z in (0.05, 0.15, 0.25)), 8 * 0.1, 8 * 0.2, same.cycle().at("J", "package")["work"]]
    assert list(map(float, done.stdout.split())) == pytest.approx(expected, rel=2e-3)


def four_joints(**solders):
    regions = {"die": "silicon", "pad": "copper", "board": "FR-4", "joint_*": "SAC305"} | solders
    keys = {"file": str(DATA / "four-joints.msh"), "length_unit": "mm", "symmetry": "quarter", "joints": "joint_*"}
    return {"kind": "mesh", **keys, "regions": regions}


def test_two_names_for_one_solder_change_nothing(tmp_path):
    solver = QUICK | {"method": "exact"}
    one = solve(tmp_path / "one", four_joints(), solver=solver)
    two = solve(tmp_path / "two", four_joints(joint_4="twin"), solver=solver, materials={"twin": {"base": "SAC305"}})
    assert works(two) == pytest.approx(works(one), rel=1e-3)
    assert [life.joint_cycles for life in two.life] == [pytest.approx(life.joint_cycles, rel=1e-3) for life in one.life]


@pytest.mark.parametrize(("leaded", "first"), [("joint_4", "darveaux"), ("joint_1", "syed-energy")])
def test_each_solder_has_its_own_life_and_the_shortest_comes_first(leaded, first, tmp_path):
    run = solve(tmp_path, four_joints(**{leaded: "62Sn36Pb2Ag"}))
    syed, darveaux = run.life_by("syed-energy"), run.life_by("darveaux")
    assert (set(darveaux.joint_cycles), len(syed.joint_cycles), leaded in syed.joint_cycles) == ({leaded}, 3, False)
    assert (run.life[0].model, run.life[0].characteristic) == (first, min(syed.characteristic, darveaux.characteristic))
    assert syed.cycles == pytest.approx(1 / (0.0019 * works(run)[syed.joint, syed.side]))
    assert [warning for warning in run.warnings if "fitted with" in warning or "in the report" in warning] == []
    assert any('only to the joints of "SAC305"' in warning for warning in run.warnings)

    # Where both solders' hazards add up to one, 63.2 % of parts have failed.
    together = float(re.search(r"together, 63.2 % of parts fail by (\d+)", " ".join(run.warnings))[1])
    eta = darveaux.cycles
    hazard = (together / syed.characteristic) ** 7 + 4 * max(2 * together / eta - 1, 0) ** 2.6
    assert hazard == pytest.approx(1, abs=0.02)
    report = (tmp_path / "report.html").read_text("utf-8")
    assert set(re.findall(r"<title>(joint_\d): \d+</title>", report)) == {f"joint_{k}" for k in (1, 2, 3, 4)}


def test_a_missions_first_life_is_that_of_the_solder_which_fails_first_in_it(tmp_path):
    """The leaded joint is the weakest in the test, and a lead-free one in the field."""
    daily = {"name": "daily", "min": "20 degC", "max": "60 degC", "ramp": "30 min", "dwell": "2 h"}
    keys = {"profiles": [CYCLE | {"name": "rare"}, daily], "mission": {"cycles_per_year": {"rare": 1, "daily": 365}}}
    study = sf.Study(**study_keys(four_joints(joint_2="62Sn36Pb2Ag"), life=["darveaux", "syed-strain"], **keys))
    result = sf.run(study, tmp_path)
    first, second = result.missions[0].life
    assert (result.runs[0].life[0].model, first.model) == ("darveaux", "syed-strain")
    assert first.characteristic_years < second.characteristic_years


def test_a_solder_without_a_life_model_is_not_passed_over():
    (preview,) = sf.check(sf.Study(package=four_joints(joint_4="own"), profiles=[CYCLE], materials={"own": NORTON}))
    assert any('"own"' in warning and "may fail there before" in warning for warning in preview.warnings)


def test_the_default_crack_length_is_that_of_a_circle_and_may_be_given():
    model = brick(
        [0, 1, 1.2], [0, 0.3], [-1, 0, 0.1, 1], lambda x, y, z: "die" if abs(z - 0.05) > 0.1 else "solder" * (x > 1)
    )
    assert (model.joints[0].package.crack_length, model.joints[0].copies) == (
        pytest.approx(math.sqrt(0.48 / math.pi)),
        2,
    )
    given = [sf.Interface("J", each.facets, "8 mil", copies=5) for each in model.interfaces]
    (joint,) = sf.Model(model.mesh, model.parts, given, symmetry="quarter").joints
    assert (joint.board.crack_length, joint.copies) == (pytest.approx(0.2032), 5)
