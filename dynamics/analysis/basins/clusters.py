"""Orbits that have crowded together, as they do in a stiff flow, need not all be followed to the end."""

from collections.abc import Callable

import numpy as np

from dynamics.kernels.arrays import Floats, Integers

_NARROW = 0.02
"""The widest cluster whose members may share a label, as a share of the window."""
_FEW = 8


def shared_labels(places: Floats, label_of: Callable[[int], int]) -> Integers:
    """The label of each column of `places`, in which the window measures 1.

    A narrow cluster takes the label of its outermost members if they agree. Any other cluster is halved.
    """
    labels = np.full(places.shape[1], -1)
    pending = [np.arange(places.shape[1])]
    while pending:
        cluster = pending.pop()
        own = places[:, cluster]
        widths = np.ptp(own, axis=1) if len(cluster) > _FEW else None
        if widths is None or widths.max() < _NARROW:
            outermost = cluster if widths is None else np.unique(cluster[[*own.argmin(axis=1), *own.argmax(axis=1)]])
            for member in outermost[labels[outermost] < 0]:
                labels[member] = label_of(int(member))
            if widths is None:
                continue
            if np.ptp(labels[outermost]) == 0:
                labels[cluster[labels[cluster] < 0]] = labels[outermost[0]]
                continue
        pending += np.array_split(cluster[own[widths.argmax()].argsort()], 2)
    return labels
