"""The label of every start. A sample goes first: it finds the attractors, and shows how much work the rest deserve."""

import numpy as np

from dynamics.analysis.attractors import Attractor
from dynamics.analysis.basins.clusters import shared_labels
from dynamics.analysis.basins.continua import on_continuum
from dynamics.analysis.basins.registry import Registry
from dynamics.analysis.basins.sections import add_sections
from dynamics.analysis.basins.traps import add_trap
from dynamics.analysis.equilibria import Feature
from dynamics.kernels import traps as t
from dynamics.kernels.arrays import Floats, Integers

_SAMPLE, _CLASSIFIED, _BLOCK = 64, 4, 8192
_FLOW_RUNS, _MAP_RUNS = (96, 384, 1536, 6144, 24576), (256, 1024, 4096, 16384, 65536)
"""Steps in each run. Only the orbits that are still moving go on to the next."""
_STIFF_LEVEL = 2
"""A flow's orbits that are still moving after this run may be stiff, which only the classifier's solver can handle."""
_MOST_ATTRACTORS, _MOST_FAILURES = 64, 6


class Labelling:
    def __init__(self, registry: Registry, starts: Floats) -> None:
        self.registry, self.starts, self.states, self.depths = registry, starts, starts.copy(), np.zeros_like(starts)
        self.labels = np.full(starts.shape[1], t.MOVING, dtype=np.int16)
        self.runs = _MAP_RUNS if registry.discrete else _FLOW_RUNS
        self.failures = 0
        """Orbits that were classified without giving a new trap. Among closed orbits none ever will."""
        self.tried = set(registry.traps.ellipsoid_labels.tolist())
        """The attractors that have a trap, or for which none could be made."""

    def fill(self) -> bool:
        """Fill `labels`, and return whether the budget sufficed. What is left MOVING is unresolved."""
        registry = self.registry
        space = registry.space
        for each in space.equilibria:
            # The batch integrator's error could carry an orbit past a point that attracts from one side only.
            if each.feature == Feature.DOUBLE_ROOT and (end := space.at_equilibrium(each, registry.live)).lasts:
                self._try_trap(end)
        add_sections(registry)
        while (moving := self._moving()).size and not registry.budget.spent:
            sample = _sample(moving, _SAMPLE)
            level, stiff = self._run_sample(sample)
            self.labels[self._moving(sample)] = t.UNRESOLVED if not registry.budget.spent else t.MOVING
            if level < 0:
                break
            for first in range(0, len(moving), _BLOCK):
                for run in range(level + 1):
                    self._run(self._moving(moving[first : first + _BLOCK]), run)
            self._classify_all(np.flatnonzero(self.labels == t.STALLED))
            if stiff:
                self._classify_all(self._moving())
        return not (registry.budget.spent and (self.labels <= t.STALLED).any())

    def _moving(self, cells: Integers | None = None) -> Integers:
        return np.flatnonzero(self.labels == t.MOVING) if cells is None else cells[self.labels[cells] == t.MOVING]

    def _run_sample(self, sample: Integers) -> tuple[int, bool]:
        """The last run in which an orbit arrived, or −1, and whether the others need the classifier."""
        useful, level = -1, 0
        while (moving := self._moving(sample)).size and level < len(self.runs) and not self.registry.budget.spent:
            self._run(moving, level)
            left = self._moving(moving)
            useful = level if len(left) < len(moving) else useful
            if left.size and self._find_trap(left, level):
                continue
            few = _sample(left, _CLASSIFIED) if level == _STIFF_LEVEL and not self.registry.discrete else ()
            if any(self._classify(cell) != t.UNRESOLVED for cell in few):
                self._classify_all(left)
                return min(max(useful, 0), 1), True
            level += 1
        return useful, False

    def _run(self, cells: Integers, level: int) -> None:
        if not cells.size:
            return
        registry, states, depths = self.registry, self.states[:, cells], self.depths[:, cells]
        # Errors add up over a long way, so the later runs are stricter.
        labels = registry.run(states, self.runs[level], depths, registry.rtol / (10 if level else 1))[t.LABEL]
        if not registry.discrete:
            # Why a flow stops depends on the last instant, which the batch integrator does not resolve.
            labels[(labels == t.COLLAPSED) | (labels == t.UNDEFINED)] = t.STALLED
        self.states[:, cells], self.depths[:, cells], self.labels[cells] = states, depths, labels
        if registry.has_continuum and (moving := self._moving(cells)).size:
            self.labels[moving] = on_continuum(registry, self.states[:, moving])
        registry.budget.report(np.count_nonzero(self.labels) / len(self.labels))

    def _classify_all(self, cells: Integers) -> None:
        if self.registry.discrete:  # Neighbours in a map can part at once.
            self.labels[cells] = [self._classify(cell) for cell in cells]
        elif cells.size:
            # Orbits that have met may have come different ways, so their starts must be near too.
            places = np.vstack([self.states[:, cells], 0.05 * self.starts[:, cells]])
            places /= np.tile(self.registry.extent, 2)[:, None]
            self.labels[cells] = shared_labels(places, lambda member: self._classify(cells[member]))

    def _classify(self, cell: int) -> int:
        """MOVING if the budget ran out."""
        registry = self.registry
        label = (
            t.MOVING if registry.budget.spent else registry.label(registry.classifier.classify(self.starts[:, cell]))
        )
        return t.MOVING if label == t.UNRESOLVED and registry.budget.spent else label

    def _find_trap(self, cells: Integers, level: int) -> bool:
        """Classify an orbit or two, in search of an attractor that has no trap yet. Returns whether one got one."""
        registry = self.registry
        if len(registry.attractors) >= _MOST_ATTRACTORS or self.failures >= _MOST_FAILURES * (level + 1):
            return False
        for cell in _sample(cells, 1 if level < _STIFF_LEVEL else _CLASSIFIED // 2):
            if self._try_trap(registry.classifier.classify(self.states[:, cell])):
                return True
            self.failures += 1
        return False

    def _try_trap(self, end: Attractor) -> bool:
        label = self.registry.label(end)
        if label < t.FIRST_ATTRACTOR or label in self.tried or end.neutral:
            return False
        self.tried.add(label)
        return add_trap(self.registry, end)


def _sample(cells: Integers, count: int) -> Integers:
    """The same few each time, and not in step with the rows of the grid."""
    return cells if len(cells) <= count else np.sort(np.random.default_rng(0).choice(cells, count, replace=False))
