"""The plain path against the exact one. They share no element, matrix or solver code."""

import pytest
from bgas import bga
from support import CYCLE, NORTON, solve, study_keys, wlcsp, works, write_tetrahedra

import solder_fem as sf

STEPS = {"cycles": 1, "steps_per_ramp": 3, "steps_per_dwell": 1}
# Its moduli change with temperature in different proportions, which the fast path only approximates in its modes.
BOARD = {
    "modulus": [[["-40 degC", "24 GPa"], ["125 degC", "15 GPa"]]] * 2 + [{"below": "9 GPa", "above": "3 GPa"}],
    "shear_modulus": ["3 GPa", "4 GPa", "4 GPa"],
    "poisson": [0.11, 0.3, 0.3],
    "cte": ["17 ppm/K", "17 ppm/K", {"below": "45 ppm/K", "above": "150 ppm/K"}],
    "tg": "103 degC",
}
CASES = {
    "the default element, in an octant": (wlcsp(), {}),
    "20-node hexahedra": (wlcsp(mesh="normal"), {}),
    "full integration": (wlcsp(), {"integration": "full"}),
    "a slice, with plasticity": (wlcsp(symmetry="slice", balls={"material": "63Sn37Pb-pang"}), {}),
    "a board with a glass transition, and Anand's law": (
        wlcsp(balls={"material": "62Sn36Pb2Ag"}, board={"material": "board"}),
        {},
    ),
    "a die attach of another solder": (bga(2, mould={}, die_attach={"material": "63Sn37Pb"}), {}),
    "tetrahedra": (None, {}),
}


@pytest.mark.parametrize("name", CASES)
def test_snes_agrees_with_exact(name, tmp_path):
    package, solver = CASES[name]
    package = package or write_tetrahedra(tmp_path / "part.msh", size=0.16)
    materials = {"board": BOARD, "solder": NORTON}
    exact, plain = (
        solve(tmp_path / method, package, materials=materials, solver=STEPS | solver | {"method": method})
        for method in ("exact", "snes")
    )
    assert (plain.method, plain.steps, plain.calls.get("factorisation")) == ("snes", exact.steps, None)
    assert works(plain) == pytest.approx(works(exact), rel=3e-3, abs=3e-4 * max(works(exact).values()))


def test_snes_agrees_with_exact_on_two_ranks_with_the_default_steps(tmp_path):
    exact, plain = (
        sf.run(
            sf.Study(**study_keys(wlcsp(), solver={"method": method, "cycles": 1})), tmp_path / method, ranks=2
        ).runs[0]
        for method in ("exact", "snes")
    )
    assert (plain.ranks, works(plain)) == (2, pytest.approx(works(exact), rel=3e-3))


def test_terms_and_multigrid_are_refused_where_they_would_be_ignored():
    with pytest.raises(sf.InputError, match="only the plain path takes terms"):
        sf.Simulation(sf.Study(**study_keys(wlcsp(1))).model(), CYCLE, terms=[print])
    with pytest.raises(sf.InputError, match="linear_solver"):
        sf.Solver(method="snes", linear_solver="iterative")
