"""All branches of limit cycles over a range of one parameter, and the transitions in which they end."""

import contextlib
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import pairwise

import numpy as np

from dynamics.analysis.checks import parameter_range
from dynamics.analysis.cycles.branches import Branch, Node, Sweep
from dynamics.analysis.cycles.global_bifurcations import connection, ends_in_fold, singular_connection
from dynamics.analysis.cycles.results import CycleFamilies
from dynamics.analysis.cycles.search import require_flow
from dynamics.analysis.cycles.shooting import Effort
from dynamics.analysis.cycles.tracking import Tracked, newborn, search_cycles
from dynamics.analysis.cycles.troughs import TOO_DEEP
from dynamics.analysis.equilibria.levels import level_along
from dynamics.analysis.stability import Stability
from dynamics.analysis.transition import Transition, TransitionKind
from dynamics.budget import Budget, OutOfTimeError
from dynamics.messages import Message
from dynamics.model import Model

_WORK = 4e10
_PLANAR_SEEDS, _SPATIAL_SEEDS = 16, 4
_HOPF_OFFSETS = (3e-4, 1e-5, 3e-7)
"""As shares of the range: where to look for the cycle beside a Hopf point."""
_BESIDE = 1e-4
_OFF_CENTRE = 0.4637
"""Round values are often special ones, so the seeds avoid them."""
_UNNAMED = Message("A branch of cycles ends in the range. With three or more variables, what follows it is not traced.")


def follow_cycles(
    model: Model,
    parameter: str,
    low: float,
    high: float,
    points: Iterable[Transition],
    budget: Budget | None = None,
    *,
    start: Mapping[str, float] | None = None,
) -> CycleFamilies:
    """`points` are the transitions of the equilibria in that range. They are not repeated in the result."""
    require_flow(model)
    low, high = parameter_range(model, parameter, low, high)
    effort = Effort(budget or Budget(), _WORK)
    level = level_along(model, parameter, low, high, start)
    model, points = level.reduced if level else model, [point for point in points if low <= point.value <= high]
    sweep = Sweep(model, parameter, low, high, points, effort, level)
    search = _FamilySearch(sweep)
    if len(model.variables) > 1:
        with np.errstate(all="ignore"), contextlib.suppress(OutOfTimeError):
            search.run()
    for branch in search.branches:
        for value in branch.stability_changes():
            note = Message(
                "A cycle changes stability near {name} = {value}, as in a period doubling. That point is not named, "
                "and the cycles that it gives rise to may be missing.",
                name=parameter,
                value=f"{value:.5g}",
            )
            effort.doubt(note)
    effort.budget.report(1.0)
    ends = [level.lift_transition(end) for end in search.ends] if level else search.ends
    return CycleFamilies(
        tuple(stretch for branch in search.branches for stretch in branch.stretches(sweep)),
        tuple(sorted(ends, key=lambda point: point.value)),
        not effort.doubts,
        tuple(effort.doubts),
    )


class _FamilySearch:
    """Searches for cycles at some values, and follows each one that is on no branch yet."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.branches: list[Branch] = []
        self.ends: list[Transition] = []
        self.pending: list[Node] = []
        self.examined: list[float] = []
        self.loose: list[tuple[Node, int]] = []
        """The ends that no transition explains, each with its direction."""
        self.lost: list[float] = []

    def run(self) -> None:
        hopfs = [point for point in self.sweep.points if point.kind == TransitionKind.HOPF]
        seeds = self._seeds()
        for done, hopf in enumerate(hopfs):
            self._leave(hopf)
            self.sweep.effort.budget.report((done + 1) / len(hopfs) / 2)
        for done, value in enumerate(seeds):
            self._search(value)
            self._follow_pending()
            self.sweep.effort.budget.report((1 + (done + 1) / len(seeds)) / 2)
        for value in self.lost:
            if not self._explained(value):
                note = Message(
                    "A cycle could not be followed past {name} = {value}.",
                    name=self.sweep.parameter,
                    value=f"{value:.5g}",
                )
                self.sweep.effort.doubt(note)

    def _seeds(self) -> list[float]:
        sweep = self.sweep
        marks = sorted({sweep.low, sweep.high, *(point.value for point in sweep.points)})
        count = _PLANAR_SEEDS if sweep.planar else _SPATIAL_SEEDS
        seeds = (sweep.low + sweep.span * (np.arange(count) + _OFF_CENTRE) / count).tolist()
        seeds += [a + _OFF_CENTRE * (b - a) for a, b in pairwise(marks) if not any(a < seed < b for seed in seeds)]
        seeds.append(sweep.model.values[sweep.parameter])  # So the diagram holds each cycle that the portrait shows.
        if not sweep.planar:
            return seeds
        if 0 < 30 * sweep.low < sweep.high:
            seeds += np.geomspace(sweep.low, sweep.low + sweep.span / _PLANAR_SEEDS, 7)[1:-1].tolist()
        return seeds + [mark + side * _BESIDE * sweep.span for mark in marks for side in (-1, 1)]

    def _leave(self, hopf: Transition) -> None:
        """Follow the cycle that is born at a Hopf point."""
        sweep = self.sweep
        for offset in _HOPF_OFFSETS if sweep.planar else _HOPF_OFFSETS[:2]:
            for value in (hopf.value + offset * sweep.span, hopf.value - offset * sweep.span):
                if any(hopf in branch.births.values() for branch in self.branches):
                    return
                if sweep.planar:
                    self._search(value)
                elif sweep.low <= value <= sweep.high and (model := sweep.at(value)) and (at := sweep.at(hopf.value)):
                    self.pending += [
                        Node(value, cycle) for cycle in newborn(model, at, sweep.state(hopf), sweep.effort)
                    ]
                self._follow_pending()

    def _search(self, value: float, anywhere: bool = False) -> Counter[Stability]:
        """Count the cycles at a value in the range, or `anywhere`, and queue those in the range to be followed."""
        inside = self.sweep.low <= value <= self.sweep.high
        model = self.sweep.at(value) if inside or anywhere else None
        found: list[Tracked] = list(search_cycles(model, self.sweep.effort)) if model else []
        if inside:
            self.pending += [Node(value, cycle) for cycle in found if cycle.loop.stability != Stability.NON_HYPERBOLIC]
        return Counter(cycle.loop.stability for cycle in found)

    def _follow_pending(self) -> None:
        while self.pending:
            node = self.pending.pop(0)
            if any(branch.holds(self.sweep, node) for branch in self.branches) or not node.extremes(self.sweep):
                continue
            branch = Branch([node])
            self.branches.append(branch)
            for direction in (1, -1):
                branch.extend(self.sweep, direction)
            for direction in {1, -1} - set(branch.births):
                self._explain(branch.towards(direction), direction)

    def _explain(self, nodes: list[Node], direction: int) -> None:
        """Name the transition at which a branch ends, or else say that it was lost."""
        sweep, last = self.sweep, nodes[-1]
        beyond = last.value + direction * 4 * sweep.resolution
        if not sweep.low < beyond < sweep.high or not sweep.at(beyond):
            return
        local = any(self._near(point.value, last.value) for point in sweep.points)
        if not sweep.planar:
            if not local:
                sweep.effort.doubt(_UNNAMED)
            return
        if point := self._fold(last) if ends_in_fold(sweep, nodes) else connection(sweep, last):
            self._add(point)
        elif not local:
            self._pair(last, direction)
        if any(self._near(value, last.value) for value in self.examined):
            return
        self.examined.append(last.value)
        separation = direction * sweep.separation(last.value)
        too_deep = sweep.effort.doubts[TOO_DEEP]
        before, after = (self._search(last.value + side * separation, anywhere=True) for side in (-1, 1))
        self._search(last.value - direction * _BESIDE * sweep.span)
        # Equal counts mean a canard explosion: the cycle lives on, but grows faster than any step can follow.
        if point or local or (before and before == after) or self._explained(last.value):
            return
        gone = before - after
        if sweep.effort.doubts[TOO_DEEP] > too_deep:
            self.lost.append(last.value)  # The cycle may well live on, where it cannot be followed.
        elif gone[Stability.STABLE] and gone[Stability.UNSTABLE]:
            self._add(self._fold(last))
        elif point := singular_connection(sweep, nodes, direction):
            self._add(point)
        else:
            self.lost.append(last.value)

    def _pair(self, last: Node, direction: int) -> None:
        """A stable and an unstable cycle that vanish together meet in a fold, even if a canard hides the meeting."""
        for other, heading in self.loose:
            opposite = other.loop.stability != last.loop.stability
            together = heading == direction and self._near(other.value, last.value)
            if opposite and together and not self._explained(last.value):
                self._add(self._fold(last))
        self.loose.append((last, direction))

    def _near(self, value: float, other: float) -> bool:
        return abs(value - other) < self.sweep.separation(value)

    def _explained(self, value: float) -> bool:
        return any(self._near(end.value, value) for end in self.ends)

    def _fold(self, last: Node) -> Transition:
        state = dict(zip(self.sweep.model.variables, last.loop.start.tolist(), strict=True))
        return Transition(TransitionKind.CYCLE_FOLD, float(last.value), state)

    def _add(self, point: Transition) -> None:
        known = any(end.kind == point.kind and self._near(end.value, point.value) for end in self.ends)
        if not known and self.sweep.low <= point.value <= self.sweep.high:
            self.ends.append(point)
