"""A regime map's cells, redrawn finely enough that each colour ends on the boundary that was traced."""

import numpy as np

from dynamics.analysis.regimes import RegimeMap
from dynamics.kernels.arrays import Floats, Integers

FINENESS = 7
"""Pixels along the side of a cell. It is odd, so that one lies on the centre."""


def refined(found: RegimeMap) -> tuple[Floats, Floats, Integers]:
    """Each pixel has its cell's regime, changed by every boundary that lies between it and the cell's centre."""
    rows, columns = found.labels.shape
    labels = np.kron(found.labels, np.ones((FINENESS, FINENESS), dtype=np.int64))
    offsets = (np.arange(FINENESS) - FINENESS // 2) / FINENESS
    steps = found.x[1] - found.x[0], found.y[1] - found.y[0]
    # In cells, with complex numbers for points.
    curves = [(b.x - found.x[0]) / steps[0] + 1j * (b.y - found.y[0]) / steps[1] for b in found.boundaries]
    if curves:
        tails, heads = np.concatenate([c[:-1] for c in curves]), np.concatenate([c[1:] for c in curves])
        sides = np.repeat([b.between for b in found.boundaries], [len(c) - 1 for c in curves], axis=0)
        middles = (tails + heads) / 2
        touched = {(round(at.real), round(at.imag)) for at in np.concatenate([tails, middles, heads]).tolist()}
        for column, row in touched:
            centre = complex(column, row)
            near = np.abs(middles - centre) < 1.5
            # Boundaries are traced only between the outermost centres.
            xs, ys = (column + offsets).clip(1e-3, columns - 1.001), (row + offsets).clip(1e-3, rows - 1.001)
            origin = complex(xs[FINENESS // 2] + 1e-5, ys[FINENESS // 2] + 2e-5)
            block = labels[row * FINENESS : (row + 1) * FINENESS, column * FINENESS : (column + 1) * FINENESS]
            ways = (xs + 1j * ys[:, None]).ravel() - origin
            walked = _walked(block.flatten(), ways, tails[near] - origin, heads[near] - origin, sides[near])
            block[:] = walked.reshape(block.shape)
    x, y = ((axis[:, None] + step * offsets).ravel() for axis, step in zip((found.x, found.y), steps, strict=True))
    return x, y, labels


def _walked(labels: Integers, ways: np.ndarray, tails: np.ndarray, heads: np.ndarray, sides: Integers) -> Integers:
    """The labels at the ends of straight ways from 0, across segments that each divide two `sides`."""
    spans = heads - tails
    with np.errstate(all="ignore"):
        turn = (ways[:, None].conj() * spans).imag
        along, across = (tails.conj() * spans).imag / turn, (tails.conj() * ways[:, None]).imag / turn
    along = np.where((along > 0) & (along <= 1) & (across >= 0) & (across < 1), along, np.inf)
    for nearest in np.argsort(along, axis=1).T:
        crossed = np.isfinite(along[np.arange(len(ways)), nearest])
        if not crossed.any():
            break
        one, other = sides[nearest].T
        labels = np.where(crossed & ((labels == one) | (labels == other)), one + other - labels, labels)
    return labels
