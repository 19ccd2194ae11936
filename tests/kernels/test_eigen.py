"""The lane eigensolver against LAPACK."""

import numpy as np
import pytest
from scipy.stats import ortho_group

from torsweep.kernels.lanes import WIDTH
from torsweep.kernels.modes import BASE, System, Terms, solve_modes
from torsweep.kernels.solve import solve


def eigen(matrices, mass=None):
    n, x = matrices.shape[-1], np.array([1.0, 0.0, 0.0])
    masses = np.zeros((*matrices.shape[:-2], 3, n))
    masses[..., 0, :] = 1.0 if mass is None else mass
    system = System(np.zeros((n, n, 3, 3)), np.tile(x, (1, 2, 1)), matrices[..., None, :, :], masses, np.zeros((2, n)))
    modes = solve_modes(system, Terms(np.tile(x, (n, 1)), np.eye(n), np.arange(1, n + 1), np.zeros(n, bool)), n, 1)
    return modes.status, modes.eigenvalues, modes.responses[..., BASE:, :]


def with_spectrum(rng, values):
    turn = ortho_group.rvs(len(values), random_state=rng) if len(values) > 1 else np.eye(1)
    matrix = turn * values @ turn.T
    return (matrix + matrix.T) / 2


def split(rng, n):
    blocks = rng.integers(0, 3, n)
    return with_spectrum(rng, rng.uniform(1, 9, n)) * (blocks[:, None] == blocks)


def twins(rng, n):
    matrix, half = np.eye(n), n // 2
    if half:
        matrix[:half, :half] = matrix[n - half :, n - half :] = with_spectrum(rng, rng.uniform(1, 9, half))
    return matrix


def graded(rng, n):
    scale = rng.permutation(np.logspace(0, 4, n))
    return with_spectrum(rng, rng.uniform(1, 2, n)) * np.outer(scale, scale)


KINDS = {
    "random": lambda rng, n: with_spectrum(rng, rng.uniform(1, 100, n)),
    "equal": lambda rng, n: with_spectrum(rng, rng.choice([1.0, 2.0, 5.0], n)),
    "clustered": lambda rng, n: with_spectrum(rng, rng.choice([1.0, 3.0], n) + 1e-7 * np.arange(n)),
    "split": split,
    "twins": twins,
    "diagonal": lambda rng, n: np.diag(rng.choice([1.0, 4.0, 7.0], n)),
    "wilkinson": lambda rng, n: np.diag(abs(np.arange(n) - n // 2) + 3.0) + np.eye(n, k=1) + np.eye(n, k=-1),
    "spread over 1e8": lambda rng, n: with_spectrum(rng, np.logspace(0, 8, n)),
    "graded over 1e8": graded,
    "tiny": lambda rng, n: with_spectrum(rng, rng.uniform(1, 9, n)) * 1e-40,
    "huge": lambda rng, n: with_spectrum(rng, rng.uniform(1, 9, n)) * 1e40,
}


@pytest.mark.parametrize("n", [1, 2, 3, 8, 27, 60])
@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_lapack(kind, n):
    rng = np.random.default_rng(n)
    matrices = np.array([KINDS[kind](rng, n) for _ in range(WIDTH + 3)])
    status, values, vectors = eigen(matrices)
    expected = np.linalg.eigvalsh(matrices)
    rounding = 8 * n * np.finfo(float).eps  # the backward error of an orthogonal method
    assert not status.any()
    assert (abs(values - expected) <= rounding * expected[:, -1:]).all()
    assert abs(vectors.mT @ vectors - np.eye(n)).max() <= rounding
    # Modes that count as equal are mixed, which leaves a residual as large as their difference.
    mixed = 1e-9 * values[:, None, :] * (np.diff(expected) < 1e-9 * expected[:, 1:]).any()
    assert (
        abs(matrices @ vectors - vectors * values[:, None, :]) <= 4 * rounding * expected[:, -1:, None] + mixed
    ).all()


def test_a_matrix_gets_the_same_bits_beside_any_neighbours():
    rng = np.random.default_rng(1)
    matrices = np.array([make(rng, 12) for make in KINDS.values()] + [np.full((12, 12), np.nan), np.ones((12, 12))])
    mass = np.where(rng.random((len(matrices), 12)) < 0.1, 0.0, 1.0)
    together = eigen(matrices, mass)
    assert together[0].tolist() == [0] * len(KINDS) + [1, 2]
    for i in range(len(matrices)):
        for alone, batch in zip(eigen(matrices[i], mass[i]), together, strict=True):
            np.testing.assert_array_equal(alone, batch[i])


def test_massless_unknowns_match_static_condensation():
    matrix, heavy = with_spectrum(np.random.default_rng(2), np.arange(1.0, 10)), np.arange(9) % 3 > 0
    follows = -np.linalg.solve(matrix[~heavy][:, ~heavy], matrix[~heavy][:, heavy])
    _, values, vectors = eigen(matrix, heavy * 1.0)
    condensed = matrix[heavy][:, heavy] + matrix[heavy][:, ~heavy] @ follows
    np.testing.assert_allclose(values, [*np.linalg.eigvalsh(condensed), *[np.nan] * 3], rtol=1e-13)
    np.testing.assert_allclose(vectors[~heavy], follows @ vectors[heavy], atol=1e-13)


def test_solve_matches_lapack_and_keeps_a_singular_matrix_to_itself():
    rng = np.random.default_rng(3)
    matrices, loads = np.array([KINDS["random"](rng, 7) for _ in range(40)]), rng.normal(size=(40, 3, 7))
    expected = np.linalg.solve(matrices, loads.mT).mT
    matrices[5], expected[5] = 0.0, np.nan
    np.testing.assert_allclose(solve(matrices, loads), expected, rtol=1e-9)
    np.testing.assert_allclose(solve(matrices[0], loads), np.linalg.solve(matrices[0], loads.mT).mT, rtol=1e-9)
