"""One cycle followed along a parameter, in steps that shrink until it can go no further."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from dynamics.analysis.cycles.results import CycleBranch
from dynamics.analysis.cycles.shooting import Effort, Loop
from dynamics.analysis.transition import Transition
from dynamics.kernels.arrays import Floats
from dynamics.messages import ModelError
from dynamics.model import Model

_FEWEST_STEPS = 40
_LARGEST_CHANGE = 0.3
"""Of the logarithms of a cycle's size and period in one step. More might be a jump to another cycle."""


@dataclass(frozen=True, eq=False)
class Sweep:
    """A model with one parameter free between two values, and the transitions of its equilibria there."""

    model: Model
    parameter: str
    low: float
    high: float
    points: Sequence[Transition]
    effort: Effort

    @property
    def span(self) -> float:
        return self.high - self.low

    @property
    def planar(self) -> bool:
        return len(self.model.variables) == 2

    @property
    def resolution(self) -> float:
        """The shortest step. Only in the plane is the end of a branch named, and so needed exactly."""
        wanted = min(1e-8 * self.span, 1e-7) if self.planar else 1e-5 * self.span
        return max(wanted, 1e-12 * max(abs(self.low), abs(self.high)))

    def at(self, value: float) -> Model | None:
        """None where the model's own conditions forbid the value."""
        try:
            return self.model.at(**{self.parameter: value})
        except ModelError:
            return None

    def state(self, point: Transition) -> Floats:
        return np.array([point.state[name] for name in self.model.variables])


class Node(NamedTuple):
    value: float
    cycle: Any
    """A `tracking.Tracked`, of one class along a branch."""

    @property
    def loop(self) -> Loop:
        return self.cycle.loop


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
        step, growth = min([longest, *(abs(point.value - self.nodes[0].value) / 2 for point in sweep.points)]), 2.0
        step = max(step, 4 * sweep.resolution)
        while step >= sweep.resolution:
            *_, earlier, last = (
                [self.nodes[0], *self.nodes][::direction] if len(self.nodes) == 1 else self.towards(direction)
            )
            if birth := _birth(sweep, earlier, last, direction):
                self.births[direction] = birth
            if birth or last.value == edge:
                return
            value = edge if step >= abs(edge - last.value) else last.value + direction * step
            node = _step(sweep, earlier, last, value)
            change = _change(last.loop, node.loop) if node else math.inf
            if node and change < _LARGEST_CHANGE:
                self.nodes.insert(len(self.nodes) if direction > 0 else 0, node)
                step, growth = (
                    min(longest, step * min(growth, 0.7 * _LARGEST_CHANGE / (change + 1e-9))),
                    min(2 * growth, 2.0),
                )
            else:
                # The end is most likely within this step, so the next one to succeed is not followed by a longer one.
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

    def stretches(self, sweep: Sweep) -> Iterator[CycleBranch]:
        """Split where the stability changes. Neighbours share a point, so that they are drawn without a gap."""
        rows = [
            (node.value, node.loop.low, node.loop.high, node.loop.period, node.loop.stability) for node in self.nodes
        ]
        for direction, birth in self.births.items():
            loop, state = self.towards(direction)[-1].loop, sweep.state(birth)
            period = math.tau / birth.frequency if birth.frequency else loop.period
            rows.insert(len(rows) if direction > 0 else 0, (birth.value, state, state, period, loop.stability))
        shared: list[Any] = []
        for stability, group in groupby(rows, key=lambda row: row[-1]):
            stretch = shared + list(group)
            values, minima, maxima, periods = (np.array(column).T for column in list(zip(*stretch, strict=True))[:-1])
            yield CycleBranch(values, minima, maxima, periods, stability)
            shared = stretch[-1:]


def _step(sweep: Sweep, earlier: Node, last: Node, value: float) -> Node | None:
    model = sweep.at(value)
    stride = (value - last.value) / (last.value - earlier.value) if earlier.value != last.value else 0.0
    cycle = last.cycle.moved(model, earlier.cycle, stride) if model else None
    return Node(value, cycle) if cycle else None


def _change(a: Loop, b: Loop) -> float:
    floor = 1e-3 * a.extent.max()
    ratios = np.append((a.extent + floor) / (b.extent + floor), a.period / b.period)
    change = float(np.abs(np.log(ratios)).max())
    if len(a.multipliers) == 1:
        # Slow down where a cycle's pull weakens, or a step could cross two folds at once.
        pulls = [min(abs(math.log(abs(loop.multipliers[0]) + 1e-300)), 1.0) + 1e-12 for loop in (a, b)]
        change = max(change, 0.25 * abs(math.log(pulls[0] / pulls[1])))
    return change


def _birth(sweep: Sweep, earlier: Node, last: Node, direction: int) -> Transition | None:
    """The Hopf point just ahead, if the cycle shrinks into it: the square of its size then falls in proportion."""
    for point in sweep.points:
        left, before = (direction * (point.value - node.value) for node in (last, earlier))
        if point.kind == "hopf" and 0 < left < min(1e-3 * sweep.span, 0.9 * before):
            shrunk = (last.loop.extent.max() / earlier.loop.extent.max()) ** 2
            if abs(math.log(shrunk) / math.log(left / before) - 1) < 0.02 and last.loop.spans(sweep.state(point)):
                return point
    return None
