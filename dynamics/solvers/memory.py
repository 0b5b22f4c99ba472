"""The Caputo kernel as a sum of exponentials, which makes the cost of a step independent of the time passed.

t^(α−1)/Γ(α) = sin(πα)/π ∫ exp(−λt) λ^(1−α) d(log λ), and the trapezoidal rule in log λ converges geometrically.
"""

import math

import numpy as np

from dynamics.kernels.arrays import Floats

_SPACING = 0.45
_SLOWEST = 1e-4
_FASTEST = 64.0


def exponential_sum(order: float, shortest: float, longest: float) -> tuple[Floats, Floats]:
    """Decay rates and weights that give the kernel to about 1e-8 between the two times."""
    if order == 1:
        return np.zeros(1), np.ones(1)
    decays = np.exp(np.arange(math.log(_SLOWEST / longest), math.log(_FASTEST / shortest), _SPACING))
    weights = _SPACING * math.sin(math.pi * min(order, 1 - order)) / math.pi * decays ** (1 - order)
    # The first and last terms absorb the truncated tails, matching their first two moments (geometric series).
    slow, fast = _series(1 - order), _series(order)
    slow_shift, fast_shift = _series(2 - order) / slow, fast / _series(1 + order)
    decays[0] *= slow_shift
    weights[0] *= slow
    decays[-1] *= fast_shift
    weights[-1] *= fast * fast_shift
    return decays, weights


def _series(power: float) -> float:
    return -1 / math.expm1(-power * _SPACING)
