"""Motion that does not repeat: whether it lasts, and whether it is quasi-periodic or chaotic.

The same tests serve the steps of a map and the Poincaré section of a flow.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from dynamics.analysis.attractors.result import AttractorKind
from dynamics.analysis.attractors.thresholds import CERTAIN
from dynamics.kernels.arrays import Floats
from dynamics.messages import Message

_BLOCKS = 16
UNNAMED = Message("The oscillation lasts, but it is open whether it is periodic, quasi-periodic or chaotic.")


class Exponent(NamedTuple):
    """The mean of the logarithms of the stretching, and its standard error."""

    value: float = math.nan
    error: float = 0.0


@functools.lru_cache(maxsize=16)
def _weights(count: int) -> Floats:
    """A smooth bump. Averages under it converge far faster than plain ones on an invariant curve."""
    share = (np.arange(count) + 0.5) / count
    bump = np.exp(-1 / (share * (1 - share)))
    return bump / bump.sum()


def exponent(logs: Floats) -> Exponent:
    """A step with no finite derivative is left out."""
    finite = np.isfinite(logs)
    if finite.mean() < 0.9 or np.isneginf(logs).mean() > 0.01:
        return Exponent(-math.inf if np.isneginf(logs).any() else math.nan)
    logs = logs[finite][-(finite.sum() // _BLOCKS * _BLOCKS) :]
    blocks = logs.reshape(_BLOCKS, -1).mean(axis=1)
    return Exponent(float(logs @ _weights(len(logs))), float(1.3 * blocks.std(ddof=1) / math.sqrt(_BLOCKS)))


def drift(points: Floats) -> float:
    """How much the mean and spread of the two halves of a run differ, as a share of the spread.

    It is large for a spiral, or where a row is the logarithm of a population that dies out, and NaN at rest.
    """
    half = points.shape[1] // 2
    halves, weights = points[:, -2 * half :].reshape(len(points), 2, half), _weights(half)
    means = halves @ weights
    spreads = np.sqrt((halves - means[:, :, None]) ** 2 @ weights)
    widest = spreads.max(axis=1)
    moving = widest > 1e-10 * (np.abs(means).max(axis=1) + widest.max(initial=0))
    changes = np.abs(means[:, 1] - means[:, 0]) + np.abs(spreads[:, 1] - spreads[:, 0])
    return float((changes[moving] / widest[moving]).max()) if moving.any() else math.nan


def kind_of_motion(points: Floats, stretching: Exponent, noise: float, last: bool) -> AttractorKind:
    """`noise` is the relative error of the points. On the `last` run, a curve may be less perfect."""
    count, change = points.shape[1], drift(points)
    if stretching.value > max(CERTAIN * stretching.error, 30 / count) and change < 0.5:
        return AttractorKind.CHAOTIC
    # Beside a periodic orbit, the halves also agree; but there the points lie in a few tight clusters.
    series = np.sort(points[np.ptp(points, axis=1).argmax(), count // 2 :])
    spread_out = (np.diff(series) > 1e-3 * (series[-1] - series[0]) / len(series)).mean() > 0.5
    flat = abs(stretching.value) * count < (1 if last else 0.01) + 1e4 * noise * count
    if spread_out and flat and change < (1e-3 if last else 1e-7 + 1e3 * noise):
        return AttractorKind.QUASI_PERIODIC
    return AttractorKind.UNRESOLVED
