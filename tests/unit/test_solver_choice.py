import pytest

from solder_fem.errors import InputError
from solder_fem.mechanics.linalg.solver_choice import Fill, choose_linear_solver

PLATE = Fill(unknowns=1e6, inner=3e8, front=2e7, shared=1e7)  # a factor of 1.2 GB
BLOCK = Fill(unknowns=1e7, inner=3e10, front=2e9, shared=1e9)  # and of 120 GB


@pytest.mark.parametrize(
    ("fill", "spare_GB", "kind"),
    [
        (PLATE, 16, "direct"),
        (PLATE._replace(shared=1e9), 64, "mumps"),
        (PLATE._replace(shared=1e9), 8, "iterative"),
        (PLATE._replace(shared=1.5e8), 10, "mumps"),
        (BLOCK, 512, "direct"),
        (BLOCK, 100, "iterative"),
    ],
)
def test_multigrid_is_chosen_when_the_factor_does_not_fit(fill, spare_GB, kind):
    assert choose_linear_solver("auto", fill, 1e9 * spare_GB) == kind


def test_what_does_not_fit_is_refused_with_the_way_out():
    with pytest.raises(InputError, match=r'leaves 100 GB.*linear_solver = "auto"'):
        choose_linear_solver("direct", BLOCK, 100e9)
    with pytest.raises(InputError, match=r"leaves 0\.02 GB.*more machines\.$"):
        choose_linear_solver("auto", BLOCK, 2e7)
