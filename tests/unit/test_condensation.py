"""The sparse algebra of one rank, against dense matrices."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solder_fem.mechanics.fem.stiffness import Stiffness
from solder_fem.mechanics.linalg.float32_kernels import combine, dots
from solder_fem.mechanics.linalg.numeric_cholesky import NumericCholesky
from solder_fem.mechanics.linalg.symbolic_cholesky import SymbolicCholesky


def random_stiffness(rng, nodes, cells):
    """Cells of nearby nodes, perhaps in several pieces, and one more for each node so that none is left out."""
    width = min(nodes, 4)
    firsts = np.append(rng.integers(nodes, size=cells), np.arange(0, nodes, width))
    steps = [rng.choice(min(nodes, 12), width, replace=False) for _ in range(cells)]
    steps += [np.arange(width)] * (len(firsts) - cells)
    cell_nodes = rng.permutation(nodes)[(firsts[:, None] + steps) % nodes].astype(np.int32)
    halves = rng.normal(size=(len(firsts), 3 * width, 3 * width))
    matrices = halves @ halves.transpose(0, 2, 1) + np.eye(3 * width)
    sparse, dense = Stiffness(cell_nodes, nodes), np.zeros((3 * nodes, 3 * nodes))
    sparse.add_cells(cell_nodes, matrices)
    for corners, matrix in zip(cell_nodes, matrices, strict=True):
        unknowns = (3 * corners[:, None] + np.arange(3)).ravel()
        dense[np.ix_(unknowns, unknowns)] += matrix
    return sparse, dense


@settings(max_examples=60)
@given(st.integers(0, 2**31), st.integers(1, 120), st.integers(0, 100), st.sampled_from([0, 0.05, 0.3, 1]))
def test_condensation_agrees_with_dense_algebra(seed, nodes, cells, kept_share):
    rng = np.random.default_rng(seed)
    sparse, dense = random_stiffness(rng, nodes, cells)
    is_kept = rng.random(nodes) < kept_share
    kept, inner = np.repeat(is_kept, 3), np.repeat(~is_kept, 3)
    coupling = dense[inner][:, kept]
    condensation = NumericCholesky(SymbolicCholesky(sparse, np.flatnonzero(is_kept)))

    left = condensation.factorise(sparse)
    expected = dense[kept][:, kept] - coupling.T @ np.linalg.solve(dense[inner][:, inner], coupling)
    assert left == pytest.approx(expected, abs=1e-9)
    force = rng.normal(size=3 * nodes)
    displacement = condensation.backward(np.linalg.solve(left, condensation.forward(force)))
    assert displacement == pytest.approx(np.linalg.solve(dense, force), abs=1e-6)


def test_products_and_sums_agree_with_dense_algebra():
    rng = np.random.default_rng(0)
    sparse, dense = random_stiffness(rng, 50, 40)
    displacement, force = rng.normal(size=150), np.ones(150)
    sparse.add_force(displacement, 2.0, force)
    assert force == pytest.approx(1 + 2 * dense @ displacement)
    assert sparse.diagonal() == pytest.approx(dense.diagonal())
    sparse.add(random_stiffness(np.random.default_rng(0), 50, 40)[0], 0.5)
    sparse.add_force(displacement, -1.0, force)
    assert force == pytest.approx(1 + 0.5 * dense @ displacement)


def test_a_matrix_that_is_not_positive_is_refused():
    sparse, _ = random_stiffness(np.random.default_rng(0), 30, 20)
    sparse.blocks[sparse.starts[7]] *= -1
    assert NumericCholesky(SymbolicCholesky(sparse, np.arange(0))).factorise(sparse) is None


@pytest.mark.parametrize("count", range(7))
def test_single_precision_rows_are_summed_in_double(count):
    rng = np.random.default_rng(count)
    rows = rng.normal(size=(count, 2500)).astype(np.float32)
    amounts, vectors = rng.normal(size=count), rng.normal(size=(2, 2500))
    assert combine(amounts, rows) == pytest.approx(amounts @ rows.astype(float), abs=1e-12)
    assert dots(vectors, rows) == pytest.approx(vectors @ rows.astype(float).T, abs=1e-11)
