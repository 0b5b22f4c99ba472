"""One cycle followed along a parameter, in steps that shrink until it can go no further."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from dynamics.analysis.cycles.drawing import drawn, lifted
from dynamics.analysis.cycles.results import CycleBranch
from dynamics.analysis.cycles.shooting import Effort, Loop
from dynamics.analysis.equilibria.levels import Level
from dynamics.analysis.transition import Transition
from dynamics.kernels.arrays import Floats
from dynamics.messages import ModelError
from dynamics.model import Model

_FEWEST_STEPS = 40
_LARGEST_CHANGE = 0.3
"""Of the logarithms of a cycle's size and period in one step. More might be a jump to another cycle."""
_DEEPEST_ZOOM = 1e5
"""A slider so many times wider than the range says nothing about the parameter's scale."""
_UNNOTICED = 0.003
_STABILITY_STEP = 1e-3
"""As a share of the range: how closely a change of stability is located."""


@dataclass(frozen=True, eq=False)
class Sweep:
    """A model with one parameter free between two values, and the transitions of its equilibria there."""

    model: Model
    parameter: str
    low: float
    high: float
    points: Sequence[Transition]
    effort: Effort
    level: Level | None
    """Where totals are conserved. `model` is then its reduced model."""

    @property
    def span(self) -> float:
        return self.high - self.low

    @property
    def planar(self) -> bool:
        return len(self.model.variables) == 2

    @cached_property
    def resolution(self) -> float:
        """The shortest step. Only in the plane is the end of a branch named, and so needed exactly."""
        smallest = min(max(0.0, self.low), self.high)
        wanted = min(self.blur(smallest), 1e-7, 1e-3 * self.span) if self.planar else 1e-5 * self.span
        return max(wanted, 1e-12 * max(abs(self.low), abs(self.high)))

    def blur(self, value: float) -> float:
        """About how far short of its true end a branch stops near a value. A narrower range does not reduce that."""
        low, high = self.model.parameters[self.parameter].range
        scale = max(self.span, min(high - low, _DEEPEST_ZOOM * self.span))
        return 1e-8 * max(min(scale, 10.0), abs(value)) if self.planar else self.resolution

    def separation(self, value: float) -> float:
        """How far to each side of an end the model is compared. Ends nearer to each other than this are one."""
        return 100 * self.blur(value)

    def at(self, value: float) -> Model | None:
        """None where the model's own conditions forbid the value."""
        try:
            return self.model.at(**{self.parameter: value})
        except ModelError:
            return None

    def state(self, point: Transition) -> Floats:
        return np.array([point.state[name] for name in self.model.variables])


@dataclass(eq=False)
class Node:
    value: float
    cycle: Any
    """A `tracking.Tracked`, of one class along a branch."""
    _extremes: tuple[Floats, Floats] | None = None

    @property
    def loop(self) -> Loop:
        return self.cycle.loop

    def extremes(self, sweep: Sweep) -> tuple[Floats, Floats] | None:
        """The minima and maxima of all the variables. None if one that a conserved total fixes is negative."""
        if not sweep.level:
            return self.loop.low, self.loop.high
        model = None if self._extremes else sweep.at(self.value)
        if model and (cycle := lifted(sweep.level, model, drawn(model, self.loop))):
            self._extremes = np.array(list(cycle.min.values())), np.array(list(cycle.max.values()))
        return self._extremes


@dataclass(eq=False)
class Branch:
    """`nodes` are sorted by value. `births` are the Hopf points in which it ends, by direction: -1 or 1."""

    nodes: list[Node]
    births: dict[int, Transition] = field(default_factory=dict)

    def towards(self, direction: int) -> list[Node]:
        """The nodes, with the last one at that end."""
        return self.nodes[::direction]

    def extend(self, sweep: Sweep, direction: int) -> None:
        edge = sweep.high if direction > 0 else sweep.low
        longest = sweep.span / _FEWEST_STEPS
        # The first step is short, since there is no earlier one to extrapolate from.
        step = min([longest / 32, *(abs(point.value - self.nodes[0].value) / 2 for point in sweep.points)])
        step, growth = max(step, 4 * sweep.resolution), 2.0
        while step >= sweep.resolution:
            recent = self.towards(direction)[-2:]
            earlier, last = recent[0], recent[-1]
            if birth := _birth(sweep, earlier, last, direction):
                self.births[direction] = birth
            if birth or last.value == edge:
                return
            value = edge if step >= abs(edge - last.value) else last.value + direction * step
            node = _step(sweep, earlier, last, value)
            strain = _strain(sweep, earlier, last, node) if node else math.inf
            if node and strain < 1 and node.extremes(sweep):
                self.nodes.insert(len(self.nodes) if direction > 0 else 0, node)
                step, growth = min(longest, step * min(growth, 0.7 / (strain + 1e-9))), min(2 * growth, 2.0)
            else:
                # An end may lie within this step, so the next one to succeed is not followed by a longer one.
                step, growth = abs(value - last.value) / 2, 0.5

    def holds(self, sweep: Sweep, node: Node) -> bool:
        """Whether a cycle lies on this branch."""
        first, last = (self.births.get(direction) or self.towards(direction)[-1] for direction in (-1, 1))
        if not first.value <= node.value <= last.value:
            return False
        nearest = min(self.nodes, key=lambda own: abs(own.value - node.value))
        if sweep.planar and nearest.loop.stability != node.loop.stability:
            return False
        if not self.nodes[0].value <= node.value <= self.nodes[-1].value:
            return nearest.loop.spans(node.loop.low) and nearest.loop.spans(node.loop.high)
        other = min(self.nodes, key=lambda own: (own is nearest, abs(own.value - node.value)))
        if own := _step(sweep, other, nearest, node.value):
            return own.loop.apart(node.loop) < 1e-3
        return nearest.loop.apart(node.loop) < _LARGEST_CHANGE

    def stability_changes(self) -> Iterator[float]:
        """The values at which a multiplier crosses the unit circle and changes the stability, by interpolation."""
        for a, b in pairwise(self.nodes):
            if a.loop.stability != b.loop.stability:
                before, after = (np.abs(node.loop.multipliers) - 1 for node in (a, b))
                crossing = int((before * after).argmin())
                share = before[crossing] / (before[crossing] - after[crossing] or 1.0)
                yield a.value + float(np.clip(share, 0, 1)) * (b.value - a.value)

    def stretches(self, sweep: Sweep) -> Iterator[CycleBranch]:
        """Split where the stability changes. Neighbours share a point, so that they are drawn without a gap."""
        rows = [
            (node.value, *extremes, node.loop.period, node.loop.stability)
            for node in self.nodes
            if (extremes := node.extremes(sweep))
        ]
        for direction, birth in self.births.items():
            loop, state = self.towards(direction)[-1].loop, np.array(list(birth.state.values()))
            period = math.tau / birth.frequency if birth.frequency else loop.period
            rows.insert(len(rows) if direction > 0 else 0, (birth.value, state, state, period, loop.stability))
        shared: list[Any] = []
        for stability, group in groupby(rows, key=lambda row: row[-1]):
            stretch = shared + list(group)
            values, minima, maxima, periods = (np.array(column).T for column in list(zip(*stretch, strict=True))[:-1])
            yield CycleBranch(values, minima, maxima, periods, stability)
            shared = stretch[-1:]


def _stride(earlier: Node, last: Node, value: float) -> float:
    return (value - last.value) / (last.value - earlier.value) if earlier.value != last.value else 0.0


def _step(sweep: Sweep, earlier: Node, last: Node, value: float) -> Node | None:
    model = sweep.at(value)
    cycle = last.cycle.moved(model, earlier.cycle, _stride(earlier, last, value)) if model else None
    return Node(value, cycle) if cycle else None


def _strain(sweep: Sweep, earlier: Node, last: Node, node: Node) -> float:
    """How much a step has changed the cycle, as a share of what is allowed."""
    floor = 1e-3 * last.loop.extent.max()
    a, b, c = (np.log(np.append(each.loop.extent + floor, each.loop.period)) for each in (earlier, last, node))
    strains = [np.abs(c - b).max() / _LARGEST_CHANGE]
    if not sweep.planar:
        if node.loop.stability != last.loop.stability:
            strains.append(abs(node.value - last.value) / (_STABILITY_STEP * sweep.span))
    elif stride := _stride(earlier, last, node.value):
        # A step could cross two folds at once. Before a fold the branch bends, and the multiplier tends to 1.
        expected = stride * (b - a)
        strains.append(np.abs(c - b - expected).max() / (0.5 * np.abs(expected).max() + _UNNOTICED))
        contractions = [abs(math.log(abs(each.loop.multipliers[0]) + 1e-300)) + 1e-12 for each in (last, node)]
        strains.append(abs(math.log(contractions[0] / contractions[1])))
    return float(max(strains))


def _birth(sweep: Sweep, earlier: Node, last: Node, direction: int) -> Transition | None:
    """The Hopf point just ahead, if the cycle shrinks into it: the square of its size then falls in proportion."""
    for point in sweep.points:
        left, before = (direction * (point.value - node.value) for node in (last, earlier))
        if point.kind == "hopf" and 0 < left < min(1e-3 * sweep.span, 0.9 * before):
            shrunk = (last.loop.extent.max() / earlier.loop.extent.max()) ** 2
            if abs(math.log(shrunk) / math.log(left / before) - 1) < 0.02 and last.loop.spans(sweep.state(point)):
                return point
    return None
