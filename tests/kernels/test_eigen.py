"""The lane eigensolver against LAPACK."""

import numpy as np
import pytest
from scipy.linalg import eigh
from scipy.stats import ortho_group

from torsweep.kernels.lanes import WIDTH
from torsweep.kernels.modes import BASE, System, Terms, solve_modes
from torsweep.kernels.solve import solve


def eigen(matrices, mass=None, wanted=None):
    n, x = matrices.shape[-1], np.array([1.0, 0.0, 0.0])
    masses = np.zeros((*matrices.shape[:-2], 3, n))
    masses[..., 0, :] = 1.0 if mass is None else mass
    system = System(np.zeros((n, n, 3, 3)), np.tile(x, (1, 2, 1)), matrices[..., None, :, :], masses, np.zeros((2, n)))
    terms = Terms(np.tile(x, (n, 1)), np.eye(n), np.arange(1, n + 1), np.zeros(n, bool))
    modes = solve_modes(system, terms, wanted or n, 1)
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


def assert_agrees_with_lapack(matrices, wanted):
    status, values, vectors = eigen(matrices, wanted=wanted)
    expected = np.linalg.eigvalsh(matrices)
    rounding = 8 * matrices.shape[-1] * np.finfo(float).eps  # the backward error of an orthogonal method
    assert not status.any()
    assert not np.where(np.isnan(values)[:, None], vectors, 0).any()
    values, vectors = values[:, :wanted], vectors[..., :wanted]
    assert (abs(values - expected[:, :wanted]) <= rounding * expected[:, -1:]).all()
    assert abs(vectors.mT @ vectors - np.eye(wanted)).max() <= rounding
    # Modes that count as equal are mixed, which leaves a residual as large as their difference.
    mixed = 1e-9 * values[:, None, :] * (np.diff(expected) < 1e-9 * expected[:, 1:]).any()
    residual = abs(matrices @ vectors - vectors * values[:, None, :])
    assert (residual <= 4 * rounding * expected[:, -1:, None] + mixed).all()


@pytest.mark.parametrize("n", [1, 2, 3, 8, 27, 60])
@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_lapack(kind, n):
    rng = np.random.default_rng(n)
    assert_agrees_with_lapack(np.array([KINDS[kind](rng, n) for _ in range(WIDTH + 3)]), n)


@pytest.mark.parametrize(("n", "wanted"), [(12, 1), (27, 12), (60, 4)])
@pytest.mark.parametrize("kind", KINDS)
def test_a_few_modes_agree_with_lapack(kind, n, wanted):
    """These are formed after the solve. Where the lowest come out last, the record of its sweeps has to grow."""
    rng = np.random.default_rng(n)
    assert_agrees_with_lapack(np.array([KINDS[kind](rng, n) for _ in range(2 * WIDTH + 3)]), wanted)


@pytest.mark.parametrize(("n", "wanted"), [(12, 12), (24, 3)])
def test_a_matrix_gets_the_same_bits_beside_any_neighbours(n, wanted):
    rng = np.random.default_rng(1)
    matrices = np.array([make(rng, n) for make in KINDS.values()] + [np.full((n, n), np.nan), np.ones((n, n))])
    mass = np.where(rng.random((len(matrices), n)) < 0.1, 0.0, 1.0)
    together = eigen(matrices, mass, wanted)
    assert together[0].tolist() == [0] * len(KINDS) + [1, 2]
    for i in range(len(matrices)):
        for alone, batch in zip(eigen(matrices[i], mass[i], wanted), together, strict=True):
            np.testing.assert_array_equal(alone, batch[i])


def test_massless_unknowns_match_static_condensation():
    matrix, heavy = with_spectrum(np.random.default_rng(2), np.arange(1.0, 10)), np.arange(9) % 3 > 0
    follows = -np.linalg.solve(matrix[~heavy][:, ~heavy], matrix[~heavy][:, heavy])
    _, values, vectors = eigen(matrix, heavy * 1.0)
    condensed = matrix[heavy][:, heavy] + matrix[heavy][:, ~heavy] @ follows
    np.testing.assert_allclose(values, [*np.linalg.eigvalsh(condensed), *[np.nan] * 3], rtol=1e-13)
    np.testing.assert_allclose(vectors[~heavy], follows @ vectors[heavy], atol=1e-13)


def test_a_few_modes_of_blocks_that_split_differently_in_each_lane():
    """x, θ and y are tied together in every way, with equal modes and massless unknowns among them."""
    rng, floors, wanted = np.random.default_rng(4), 8, 5
    n, groups = 3 * floors, np.array([[0, 0, 0], [0, 1, 1], [0, 1, 0], [0, 1, 2]])[rng.integers(0, 4, 3 * WIDTH)]
    groups = groups.repeat(floors, axis=1)
    matrices = np.array([KINDS["random"](rng, n) for _ in groups]) * (groups[:, :, None] == groups[:, None])
    mass = np.where(rng.random(groups.shape) < 0.1, 0.0, rng.uniform(1, 2, groups.shape))
    matrices[0], mass[0] = np.kron(np.eye(3), matrices[0, :floors, :floors]), 1.0
    lines = np.array([[force, motion] for force in np.eye(3) for motion in np.eye(3)])
    parts = matrices.reshape(-1, 3, floors, 3, floors).swapaxes(2, 3).reshape(-1, 9, floors, floors)
    terms = Terms(np.eye(3).repeat(floors, 0), np.tile(np.eye(floors), (3, 1)), np.arange(n) + 1, np.zeros(n, bool))

    def modes(part):
        own = parts[part], mass.reshape(-1, 3, floors)[part], np.zeros((2, floors))
        return solve_modes(System(np.zeros((floors, floors, 3, 3)), lines, *own), terms, wanted)

    together = modes(slice(None))
    for i, (matrix, masses) in enumerate(zip(matrices, mass, strict=True)):
        values, vectors = together.eigenvalues[i, :wanted], together.responses[i, BASE:, :wanted]
        expected = 1 / eigh(np.diag(masses), matrix, eigvals_only=True)[::-1][:wanted]
        np.testing.assert_allclose(values, expected, rtol=1e-12)
        np.testing.assert_allclose(matrix @ vectors, masses[:, None] * vectors * values, atol=1e-11)
        np.testing.assert_allclose(vectors.T * masses @ vectors, np.eye(wanted), atol=1e-13)
        np.testing.assert_allclose(
            together.responses[i, 0, :wanted], values * (masses * vectors.T)[:, :floors].sum(1), atol=1e-11
        )
        np.testing.assert_array_equal(together.responses[i], modes(i).responses)


def test_solve_matches_lapack_and_keeps_a_singular_matrix_to_itself():
    rng = np.random.default_rng(3)
    matrices, loads = np.array([KINDS["random"](rng, 7) for _ in range(40)]), rng.normal(size=(40, 3, 7))
    expected = np.linalg.solve(matrices, loads.mT).mT
    matrices[5], expected[5] = 0.0, np.nan
    np.testing.assert_allclose(solve(matrices, loads), expected, rtol=1e-9)
    np.testing.assert_allclose(solve(matrices[0], loads), np.linalg.solve(matrices[0], loads.mT).mT, rtol=1e-9)
