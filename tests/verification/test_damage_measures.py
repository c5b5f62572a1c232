"""A film of solder on a rigid base is strained evenly, so every measure follows from one point's history."""

import numpy as np
import pytest
from support import CYCLE, brick, solve

import solder_fem as sf
from benchmarks.msh import write_msh
from solder_fem.materials.uniaxial import follow_history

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
