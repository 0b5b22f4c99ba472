"""Characteristic polynomials and root tests in exact arithmetic, so that no sign is a rounding error.

A polynomial is its coefficients from the highest power down, and the first is 1.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

Polynomial = list[Fraction]
Matrix = list[list[Fraction]]


def characteristic(matrix: Matrix) -> Polynomial:
    """det(λI − matrix), by Faddeev and LeVerrier's recurrence."""
    entries, identity = np.array(matrix, dtype=object), np.eye(len(matrix), dtype=object)
    coefficients, product = [Fraction(1)], 0 * identity
    for step in range(1, len(matrix) + 1):
        product = entries.dot(product + coefficients[-1] * identity)
        coefficients.append(-product.trace() / step)
    return coefficients


def multiplied(factors: Sequence[Polynomial]) -> Polynomial:
    product = np.array([Fraction(1)])
    for factor in factors:
        product = np.convolve(product, np.array(factor))
    return list(product)


def hurwitz_determinants(polynomial: Polynomial) -> list[Fraction]:
    """The leading minors of the Hurwitz matrix. All are positive exactly if every root has a negative real part."""
    size, coefficient = len(polynomial) - 1, dict(enumerate(polynomial))
    matrix = [[coefficient.get(2 * j - i + 1, Fraction(0)) for j in range(size)] for i in range(size)]
    corners = ([line[:count] for line in matrix[:count]] for count in range(1, size + 1))
    return [(-1) ** len(corner) * characteristic(corner)[-1] for corner in corners]


def jury_rows(polynomial: Polynomial) -> list[Polynomial]:
    """Jury's table, from the polynomial down to the row of three. Each row is one shorter than the last."""
    rows = [polynomial]
    while len(last := rows[-1]) > 3:
        rows.append([last[0] * last[k] - last[-1] * last[-1 - k] for k in range(len(last) - 1)])
    return rows


def negated_roots(polynomial: Polynomial) -> Polynomial:
    return [(-1) ** place * coefficient for place, coefficient in enumerate(polynomial)]


def inverted_roots(polynomial: Polynomial) -> Polynomial:
    """No root may be 0."""
    return [coefficient / polynomial[-1] for coefficient in reversed(polynomial)]
