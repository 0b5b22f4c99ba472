import itertools

import mpmath
import numpy as np

from dynamics.analysis.stability import spectra


def matrices():
    """Every pattern of zeros and ties, then entries of very different sizes."""
    yield from (np.reshape(entries, (2, 2)) for entries in itertools.product([-1.0, 0.0, 1.0, 2.0], repeat=4))
    random = np.random.default_rng(5)
    yield from random.normal(size=(300, 2, 2)) * 10.0 ** random.integers(-9, 9, (300, 2, 2))
    yield np.array([[1.0, 1e200], [-1e-200, 1.0]])


def test_planar_eigenvalues_lie_within_their_stated_error_and_have_their_vectors():
    for matrix in matrices():
        ((values, errors, vectors),) = spectra(matrix[None], np.zeros((1, 2, 2)))
        with mpmath.workdps(90):
            a, b, c, d = map(mpmath.mpf, matrix.ravel())
            exact = [complex((a + d + sign * mpmath.sqrt((a - d) ** 2 + 4 * b * c)) / 2) for sign in (1, -1)]
        assert any(np.all(np.abs(np.subtract(values, order)) <= errors) for order in (exact, exact[::-1])), matrix
        assert np.allclose(np.linalg.norm(vectors, axis=0), 1)
        assert np.abs(matrix @ vectors - vectors * values).max() <= 1e-13 * np.abs(matrix).max(), matrix
        if abs(values[0] - values[1]) > 0.1 * np.abs(matrix).max():
            assert abs(np.linalg.det(vectors)) > 0.01, matrix
