"""Points from which to follow curves: all equilibria at several values of the parameter."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from dynamics.allowance import check_allowance
from dynamics.analysis.bifurcations.sweep import Sweep
from dynamics.analysis.equilibria.degeneracy import borders
from dynamics.analysis.equilibria.roots import find_roots
from dynamics.analysis.equilibria.switches import has_switches, pseudo_equilibria
from dynamics.kernels.arrays import Floats
from dynamics.kernels.continuation import OVERSHOOT

_SHARES = (0.2137, 0.5213, 0.8159)  # Round values are where models degenerate.
_FINER = 8
_EFFORT, _RETRIES = 0.1, 6
_DECADES_APART = 1.5


class Seeds:
    """Searches at one value after another, and remembers what kept a search from being complete."""

    def __init__(self, sweep: Sweep) -> None:
        self._sweep = sweep
        self._retries = _RETRIES
        self.values: list[float] = []
        self.continua = self.unfinished = self.multiple = 0
        """At how many values in the range each was met."""
        self.sliding = False
        """Whether orbits may rest on a switch at any of those values."""

    def at(self, value: float) -> list[Floats]:
        """The isolated simple equilibria, each followed by the value."""
        model, level = self._sweep.at(value), self._sweep.level
        model = replace(level.constrained, numbers=model.numbers) if level else model
        found = find_roots(model, _EFFORT)
        if found.out_of_work and not found.too_many and self._retries:
            self._retries -= 1
            found = find_roots(model, 5 * _EFFORT)
        check_allowance()
        self.values.append(value)
        roots = [
            root
            for root in found.roots
            if not any(borders(each.problem, np.array(root.point), model.system.populations) for each in found.continua)
        ]
        if self._sweep.covers(value):
            self.sliding = self.sliding or self._slides(value)
            self.continua += bool(found.continua)
            self.unfinished += found.out_of_work or found.too_many or found.plateau
            self.multiple += any(root.degenerate and any(root.point) for root in roots)
        seeds = [np.array([*root.point, value]) for root in roots if not (root.degenerate and any(root.point))]
        return [seed[[*level.kept, -1]] for seed in seeds] if level else seeds

    def _slides(self, value: float) -> bool:
        if not has_switches(self._sweep.model):
            return False
        found = pseudo_equilibria(self._sweep.at(value), None, _EFFORT)
        return bool(found.doubts) or any(self._sweep.admits(np.append(each.point, value)) for each in found.items)

    def typical_value(self) -> float:
        return self._sweep.low + _SHARES[1] * (self._sweep.high - self._sweep.low)

    def first_values(self) -> list[float]:
        """Spread over the range and over its decades, and just past its ends, where a fold may lie."""
        sweep = self._sweep
        low, high = sweep.low, sweep.high
        values = [low + share * (high - low) for share in _SHARES]
        if low > 0 or high < 0:
            near, far = sorted((low, high), key=abs)
            near = near if abs(near) > 1e-10 * abs(far) else 1e-3 * far
            values += np.geomspace(near, far, 2 + int(np.log10(far / near) / _DECADES_APART))[1:-1].tolist()
        for end, outwards in ((low, -1), (high, 1)):
            nudge = outwards * 0.53 * OVERSHOOT * sweep.size(end)
            # Past zero, or past a requirement, the model may be quite another.
            values += [end + nudge] if sweep.allows(np.array([end + nudge]))[0] else [end - nudge]
            values += [end - nudge] if abs(end) < abs(nudge) else []
        current = sweep.model.values[sweep.parameter]
        return list(dict.fromkeys([*values, current] if low < current < high else values))

    def more_values(self) -> list[float]:
        """A finer spread, for when folds could not be ruled out."""
        low, high = self._sweep.low, self._sweep.high
        return [low + (high - low) * (place + _SHARES[0]) / _FINER for place in range(_FINER)]

    def unvisited(self, changes: Sequence[float]) -> Iterator[float]:
        """A value between each two neighbouring `changes` that have had no search between them."""
        for a, b in pairwise(sorted(changes)):
            gap = b - a
            if gap > 1e-9 * self._sweep.size(a) and not any(a + gap / 50 < v < b - gap / 50 for v in self.values):
                yield a + _SHARES[1] * gap


def floors_of(seeds: Sequence[Floats], populations: bool) -> Floats:
    """For each variable, the magnitude below which it counts as small: near its least, but not far below its usual."""
    floors = []
    for column in np.abs(seeds).T[:-1].tolist():
        sizes = sorted(size for size in column if size) or [1.0]
        floors.append(0.3 * max(sizes[0], sizes[len(sizes) // 2] * (0.03 if populations else 0.3)))
    return np.array(floors)
