"""A film of solder on a rigid base is strained evenly, so every measure follows from one point's history."""

import numpy as np
import pytest
from support import CYCLE, FEW_STEPS, brick, model_of, solve, wlcsp

import solder_fem as sf
from benchmarks.msh import write_msh
from solder_fem.materials.uniaxial import follow_history
from solder_fem.mechanics.measures.ranges import equivalent_range, without_ratcheting
from solder_fem.mechanics.measures.rim import Rims

MISMATCH = 60e-6
SOLDER = {"base": "63Sn37Pb-pang", "modulus": "30 GPa", "cte": "61 ppm/K"}
# Stiff in its plane, and with a free normal expansion that the solder does not feel.
BASE = {"modulus": "2000 GPa", "poisson": 0.0, "cte": "1 ppm/K"}


def test_work_strain_and_ranges_of_a_film_in_biaxial_stress(tmp_path):
    def material_at(x, y, z):
        return "solder" if 0 < z < 0.05 else "base"

    mesh = brick([0, 50], [0, 50], [-30, 0, 0.025, 0.05, 30.05], material_at)
    package = write_msh(tmp_path / "film.msh", mesh) | {"symmetry": "quarter"}
    materials = {"solder": SOLDER, "base": BASE}
    solver = {"method": "exact", "integration": "full", "cycles": 2, "step_tolerance": 2e-4}
    run = solve(tmp_path / "out", package, materials=materials, solver=solver, life=["creep-fatigue"])

    # Equibiaxial stress σ has the von Mises stress σ and twice the in-plane inelastic strain as its equivalent. So it
    # is the uniaxial problem with twice the strain and the modulus E / (2 (1 − ν)).
    corners = (
        np.cumsum([0, 900 * 100 / 165, 900, *[900] * 8]),
        np.array([25, 125, 125, *[-40, -40, 125, 125] * 2]) + 273.15,
    )
    times = np.interp(np.arange(0, 10.01, 0.02), np.arange(11), corners[0])
    temperatures = np.interp(times, *corners)
    twin = sf.material("63Sn37Pb-pang").model_copy(
        update={"modulus": sf.Material(**BASE | {"modulus": f"{30 / 1.3} GPa"}).modulus}
    )
    rows = follow_history(twin, times, temperatures, 2 * MISMATCH * (temperatures - 298.15))[300:]
    sign = np.sign([row.stress_MPa for row in rows])[1:]
    creep, plastic = (
        np.cumsum([0, *sign * np.diff([getattr(row, key) for row in rows])])
        for key in ("creep_strain", "plastic_strain")
    )

    found = run.critical_interface
    assert found.work_MPa[1] == pytest.approx(rows[-1].work_MPa - rows[0].work_MPa, rel=0.01)
    assert found.strain[1] == pytest.approx(rows[-1].strain - rows[0].strain, rel=0.01)
    assert (found.peak_work_MPa[1], found.peak_strain[1]) == pytest.approx(
        (found.work_MPa[1], found.strain[1]), rel=1e-4
    )
    assert (found.creep_range[1], found.plastic_range[1]) == pytest.approx((np.ptp(creep), np.ptp(plastic)), rel=0.02)
    assert run.history.temperature_C[0] == float(CYCLE["max"].split()[0])
    assert max(run.history.von_mises_MPa) == pytest.approx(max(abs(row.stress_MPa) for row in rows), rel=0.01)


def test_ratcheting_is_no_range_but_creep_that_plastic_flow_undoes_is():
    def path(*strains):  # of one cell, along one component
        return np.outer(strains, [np.sqrt(1.5), 0, 0, 0, 0])[None]

    def ranges(*paths):
        return [equivalent_range(each)[0] for each in without_ratcheting(list(paths))]

    assert ranges(path(0, 1, 1, 3)) == pytest.approx([0], abs=1e-6)
    assert ranges(path(0, 3, 2)) == pytest.approx([2 * 3 * 1 / (3 + 1)])  # the harmonic mean of there and back
    assert ranges(path(0, 2, 2), path(0, 0, -2)) == pytest.approx([2, 2])


@pytest.mark.parametrize("symmetry", ["full", "quarter", "octant"])
def test_the_rim_of_a_round_pad_against_its_integral(symmetry):
    """Of the depth and of x² − y²: the weight's moments in a quarter disc about the edge, and around it."""
    simulation = sf.Simulation(model_of(wlcsp(1, mesh="fine", symmetry=symmetry, balls={"shape": "column"})), CYCLE)
    domain, solder, joint = simulation.domain, simulation.state.solder, simulation.model.joints[0]
    shapes = domain.element.tabulate(0, domain.gauss_points)[0, :, :, 0]
    x, y, z = np.einsum("qn,cnx->xqc", shapes, domain.points[domain.cell_nodes[solder.cells]]).reshape(3, -1)
    depth, along = Rims(domain, solder, simulation.reference).peaks(joint.package.z - z, x**2 - y**2)[:, 0]

    inwards, down = np.meshgrid(*2 * [(np.arange(400) + 0.5) * 0.025 / 400])
    radius = 0.11 - inwards
    weight = radius * np.clip(1 - (inwards**2 + down**2) / 0.025**2, 0, None) ** 2
    assert depth == pytest.approx(np.average(down, weights=weight), rel=0.03)
    assert along == pytest.approx(np.average(radius**2, weights=weight) * 8 / (3 * np.pi), rel=0.03)


def test_ranges_and_peaks_converge_and_the_worst_elements_do_not(tmp_path):
    def measured(level, peaks):
        package = wlcsp(mesh=level, balls={"material": "63Sn37Pb-pang"})
        run = solve(tmp_path / level / peaks, package, solver=FEW_STEPS | {"peaks": peaks}, life=["creep-fatigue"])
        assert any("worst element" in warning for warning in run.warnings) == (peaks == "element")
        return run.life[0].cycles, run.critical_interface.peak_work_MPa[0]

    assert measured("normal", "volume") == pytest.approx(measured("fine", "volume"), rel=0.1)
    assert measured("fine", "element")[1] > 1.2 * measured("normal", "element")[1]
