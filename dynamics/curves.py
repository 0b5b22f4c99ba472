"""Curves at the resolution of a screen."""

import numpy as np
from numpy.typing import ArrayLike

from dynamics.kernels import thinning
from dynamics.kernels.arrays import Integers


def thin(points: ArrayLike, tolerance: float = 0.4) -> Integers:
    """The indices of the columns of `points` (d, n) that draw the same line to within `tolerance`.

    A point that is not finite breaks the line. The break is kept, and so are both ends of every piece.
    """
    curve = np.ascontiguousarray(points, dtype=float)
    kept = np.empty(curve.shape[1], dtype=np.int64)
    return kept[: thinning.thin(curve, float(tolerance), kept, np.zeros(len(curve)))]
