"""The plane of two parameters as a lattice of whole numbers, and the regime of each of its cells."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dynamics.analysis.regimes.probes import Probe, probe
from dynamics.analysis.regimes.results import Regime, RegimeStatus
from dynamics.budget import Budget
from dynamics.kernels.arrays import Floats, Integers
from dynamics.messages import ModelError
from dynamics.model import Model

CELLS = 49
"""Along each axis: one more than a multiple of the coarsest stride."""
CELL = 512
"""Lattice points from the centre of one cell to the next."""
_STRIDES = (16, 8, 4, 2, 1)
_EVERYWHERE = 4
"""Down to this stride every cell is probed, and below it only those beside a change."""
_NUDGE = (0.0618, 0.0271)
"""In lattice points. Round values often lie exactly on a boundary, where nothing can be decided."""

Site = tuple[int, int]


class Axis(NamedTuple):
    name: str
    low: float
    high: float

    def value(self, position: float) -> float:
        return self.low + (position / CELL + 0.5) / CELLS * (self.high - self.low)


class Plane:
    def __init__(self, model: Model, axes: tuple[Axis, Axis], starts: Floats, budget: Budget) -> None:
        self._model, self.axes, self._starts, self._budget = model, axes, starts, budget
        self.probes: dict[Site, Probe] = {}
        self.regimes = {Regime(status=RegimeStatus.UNRESOLVED): 0}
        """Each regime met, with its label. Cells begin as unresolved."""
        self.labels: Integers = np.zeros((CELLS, CELLS), dtype=np.int64)
        self.refusal: ModelError | None = None

    def at(self, site: Site) -> Probe:
        """Raises OutOfTimeError, unless the answer is known."""
        if site not in self.probes:
            shifted = zip(self.axes, site, _NUDGE, strict=True)
            try:
                model = self._model.at(**{axis.name: axis.value(place + nudge) for axis, place, nudge in shifted})
            except ModelError as refusal:
                self.probes[site], self.refusal = Probe(Regime(status=RegimeStatus.INVALID)), refusal
            else:
                self.probes[site] = probe(model, self._starts, self._budget)
        return self.probes[site]

    def label(self, site: Site) -> int:
        return self.regimes.setdefault(self.at(site).regime, len(self.regimes))

    def survey(self, progress: Budget) -> None:
        """Fill `labels` from coarse to fine. They cover the plane after the first 16 probes."""
        for done, stride in enumerate(_STRIDES):
            nodes = range(0, CELLS, stride)
            todo = [(column, row) for row in nodes for column in nodes] if stride >= _EVERYWHERE else []
            while todo := todo or list(self._unsure(stride)):
                for column, row in todo:
                    rows, columns = (slice(max(at - stride // 2, 0), at + (stride + 1) // 2) for at in (row, column))
                    self.labels[rows, columns] = self.label((column * CELL, row * CELL))
                todo = []
            progress.report(((done + 1) / len(_STRIDES)) ** 2)

    def _unsure(self, stride: int) -> Iterator[Site]:
        """Cells whose label is only a guess and differs from a neighbour's. Probing them follows a boundary."""
        labels = self.labels[::stride, ::stride]
        padded = np.pad(labels, 1, mode="edge")
        neighbours = (padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:])
        for row, column in (stride * np.argwhere((np.array(neighbours) != labels).any(axis=0))).tolist():
            if (column * CELL, row * CELL) not in self.probes:
                yield column, row
