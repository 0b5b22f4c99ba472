"""The regimes along the range of one parameter, from probes that close in on each change."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dynamics.analysis.regimes.probes import probe
from dynamics.analysis.regimes.results import Regime, RegimeStatus
from dynamics.budget import Budget, OutOfTimeError
from dynamics.messages import ModelError
from dynamics.model import Model
from dynamics.simulation import start_point

UNRESOLVED = Regime(status=RegimeStatus.UNRESOLVED)
PRECISION = 1e-3
"""Of the range. A change that no bifurcation accounts for is located to within this."""

_FIRST = (0.0031, 0.9969, 0.5013)
"""Shares of the range. Round values often lie exactly on a threshold, where nothing can be decided."""
_THEN = tuple(0.0013 + sixteenths / 16 for sixteenths in (4, 12, 2, 6, 10, 14, *range(1, 16, 2)))
_PASS_SECONDS = 0.8  # A probe takes about 5 ms, but a hundred times that in chaos.


class Stretch(NamedTuple):
    low: float
    high: float
    regime: Regime


class Line:
    """One parameter's range, and the regime at each value that has been probed."""

    def __init__(
        self, model: Model, name: str, low: float, high: float, starts: Sequence[dict[str, float]], budget: Budget
    ) -> None:
        self.model, self.name, self.low, self.high = model, name, low, high
        self._starts, self._budget = starts, budget
        self._known: dict[float, Regime] = {}
        self.complete = True

    def at(self, value: float) -> Regime:
        if value not in self._known:
            self._known[value] = self._probed(value)
        return self._known[value]

    def _probed(self, value: float) -> Regime:
        try:
            model = self.model.at(**{self.name: value})
            points = np.array([start_point(model, start) for start in self._starts or [{}]])
            with np.errstate(all="ignore"):
                return probe(model, points, self._budget).regime
        except ModelError:
            return Regime(status=RegimeStatus.INVALID)
        except OutOfTimeError:
            self.complete = False
            return UNRESOLVED

    def survey(self) -> None:
        """From coarse to fine."""
        allowance = Budget(_PASS_SECONDS)
        for share in itertools.chain(_FIRST, itertools.takewhile(lambda _: not allowance.spent, _THEN)):
            self.at(self.low + share * (self.high - self.low))

    def stretches(self, cuts: Sequence[float]) -> list[Stretch]:
        """They cover the range. `cuts` are the bifurcations: a change between two probes is put on one if it can be."""
        allowance = Budget(_PASS_SECONDS)
        while (gaps := self._gaps(cuts)) and not allowance.spent:
            self.at(sum(max(gaps, key=lambda gap: gap[1] - gap[0])) / 2)
        values = self._values()
        edges = [(self.low, self._known[values[0]])]
        for left, right in itertools.pairwise(values):
            between = [cut for cut in cuts if left < cut < right]
            if self._known[left] == self._known[right]:
                continue
            if (left, right) in gaps:
                edges += [(left, UNRESOLVED), (right, self._known[right])]
            else:
                edges.append((between[0] if between else (left + right) / 2, self._known[right]))
        firsts = [next(run) for _, run in itertools.groupby(edges, key=lambda edge: edge[1])]
        ends = [*(low for low, _ in firsts[1:]), self.high]
        return [Stretch(low, high, regime) for (low, regime), high in zip(firsts, ends, strict=True) if low < high]

    def _values(self) -> list[float]:
        return sorted(value for value in self._known if self.low <= value <= self.high)

    def _gaps(self, cuts: Sequence[float]) -> list[tuple[float, float]]:
        """Neighbouring probes that differ, with room between them and no bifurcation to say where."""
        return [
            (left, right)
            for left, right in itertools.pairwise(self._values())
            if self._known[left] != self._known[right]
            and right - left > PRECISION * (self.high - self.low)
            and not any(left < cut < right for cut in cuts)
        ]
