"""Orbits that have crowded together, as they do in a stiff flow, need not all be followed to the end."""

from collections.abc import Callable

import numpy as np

from dynamics.kernels.arrays import Floats, Integers

_NARROW = 0.02
"""The widest bunch whose members may share a fate, as a share of the window."""
_FEW = 8


def shared_fates(places: Floats, fate_of: Callable[[int], int]) -> Integers:
    """The fate of each column of `places`, in which the window measures 1.

    A narrow bunch takes the fate of its outermost members if they agree. Any other bunch is halved.
    """
    fates = np.full(places.shape[1], -1)
    pending = [np.arange(places.shape[1])]
    while pending:
        bunch = pending.pop()
        own = places[:, bunch]
        widths = np.ptp(own, axis=1) if len(bunch) > _FEW else None
        if widths is None or widths.max() < _NARROW:
            outermost = bunch if widths is None else np.unique(bunch[[*own.argmin(axis=1), *own.argmax(axis=1)]])
            for member in outermost[fates[outermost] < 0]:
                fates[member] = fate_of(int(member))
            if widths is None:
                continue
            if np.ptp(fates[outermost]) == 0:
                fates[bunch[fates[bunch] < 0]] = fates[outermost[0]]
                continue
        pending += np.array_split(bunch[own[widths.argmax()].argsort()], 2)
    return fates
