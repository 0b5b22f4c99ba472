"""Array types."""

import itertools

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Integers = NDArray[np.integer]


def incommensurate(count: int) -> Floats:
    """The square roots of the first primes. Weights or offsets made from them share no symmetry with a model."""
    primes = (n for n in itertools.count(2) if all(n % divisor for divisor in range(2, n)))
    return np.sqrt(np.fromiter(primes, float, count))
