"""The level of a start: the states at which every conserved total has the value that it has at the start.

Orbits never leave their level, so the analyses work on it. There, each total fixes one variable, its pivot.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dynamics.analysis.equilibria.conservation import totals_and_pivots
from dynamics.analysis.transition import Transition
from dynamics.kernels.arrays import Floats
from dynamics.kinds import KINDS
from dynamics.language.system import Parameter, System
from dynamics.messages import Message, ModelError
from dynamics.model import Model, finite_number

_SHARES = np.array([0.2137, 0.8159, 0.5213, 0.3719])
"""Where in a parameter's range the totals are compared. Round values are where models degenerate."""
_POWERS = (1, -1, 2, -2, 3, -3)
_ROUNDING = 1e-9

Term = tuple[int, int, int]
"""A total, a variable in it, and the power m of its weight c·(a + b·p)^m along a parameter p: 0 if it is constant."""


@dataclass(frozen=True, eq=False)
class Level:
    """`weights` are those of `conserved_totals`. Along a `parameter` they may vary, as a yield's does."""

    model: Model
    weights: Floats
    pivots: tuple[int, ...]
    start: Floats
    parameter: str
    terms: tuple[Term, ...]
    coefficients: tuple[float, ...]
    """For each term its c, and then its a and b unless it is constant."""

    @cached_property
    def kept(self) -> list[int]:
        """The variables that are no pivots: the coordinates on the level."""
        return [place for place in range(len(self.start)) if place not in self.pivots]

    @cached_property
    def tangents(self) -> Floats:
        """How all the variables move with each kept one, as columns."""
        tangents = np.eye(len(self.start))[:, self.kept]
        tangents[list(self.pivots)] = -self.weights[:, self.kept]
        return tangents

    @cached_property
    def reduced(self) -> Model:
        """The model in the kept variables. It does not know that the pivots must not be negative."""
        return Model(self._systems[0], (*self.model.numbers, *self.start.tolist(), *self.coefficients))

    @cached_property
    def constrained(self) -> Model:
        """Equations in all the variables whose roots are the equilibria on the level. They are no dynamics."""
        return Model(self._systems[1], self.reduced.numbers)

    @property
    def _systems(self) -> tuple[System, System, tuple[int, ...]]:
        return self.model.system.derived(_systems, self.pivots, self.parameter, self.terms)

    def lift(self, states: Floats, values: Floats | float = 0.0) -> Floats:
        """All the variables from the kept ones, each in the shape (variables, n), at `values` of the parameter."""
        inputs = np.vstack([states, np.broadcast_to(values, states.shape[1:])])
        free = [self.parameter] if self.parameter else []
        whole = self.reduced.program(self._systems[2], free).evaluate_many(inputs)
        for pivot, weights in zip(self.pivots, np.abs(self.weights), strict=True):
            size = weights @ np.abs(whole)
            whole[pivot, (-_ROUNDING * size <= whole[pivot]) & (whole[pivot] <= 1e-14 * size)] = 0.0
        return whole

    def lift_transition(self, point: Transition) -> Transition:
        state = self.lift(np.array([[point.state[name]] for name in self.reduced.variables]), point.value)
        return replace(point, state=dict(zip(self.model.variables, state[:, 0].tolist(), strict=True)))

    def admits(self, whole: Floats) -> np.ndarray:
        """Which lifted states have no negative population."""
        return np.asarray((whole[list(self.pivots)] >= 0).all(axis=0) | (not self.model.system.populations))

    @property
    def note(self) -> Message:
        totals = ", ".join(f"{_sum_text(row, self.model.variables)} = {row @ self.start:.6g}" for row in self.weights)
        if any(power for _, _, power in self.terms):
            names = ", ".join(self.model.variables[place] for place in np.flatnonzero(self.weights.any(axis=0)))
            return Message(
                "A weighted sum of {names} is conserved. Only states with the start's total are considered.",
                names=names,
            )
        return Message(
            "The model conserves {totals}. Only states with the start's total are considered.", totals=totals
        )


def level_of(model: Model, start: Mapping[str, float] | None = None) -> Level | None:
    """None if nothing is conserved. Variables that `start` leaves out have the model's own start."""
    point = None if start is None else _start(model, start)
    weights, pivots = totals_and_pivots(model)
    if not pivots:
        return None
    terms = tuple((total, place, 0) for total, place in _weighted(weights, pivots))
    point = _start(model, {}) if point is None else point
    return Level(model, weights, pivots, point, "", terms, tuple(float(weights[term[:2]]) for term in terms))


def level_along(
    model: Model, parameter: str, low: float, high: float, start: Mapping[str, float] | None = None
) -> Level | None:
    """None unless the same totals are conserved all over a range, with weights that follow a law of `Term`."""
    point = None if start is None else _start(model, start)
    values, found = low + _SHARES * (high - low), []
    for value in values.tolist():
        found.append(totals_and_pivots(Model(model.system, tuple((model.values | {parameter: value}).values()))))
        if not found[-1][1] or found[-1][1] != found[0][1]:
            return None
    samples, pivots = np.array([weights for weights, _ in found]), found[0][1]
    terms, coefficients = [], []
    for total, place in _weighted(np.abs(samples).max(axis=0), pivots):
        if (law := _weight_law(values, samples[:, total, place])) is None:
            return None
        terms.append((total, place, law[0]))
        coefficients += law[1]
    point = _start(model, {}) if point is None else point
    return Level(model, samples[2], pivots, point, parameter, tuple(terms), tuple(coefficients))


def _weighted(weights: Floats, pivots: Sequence[int]) -> Iterator[tuple[int, int]]:
    return ((total, place) for total, place in np.argwhere(weights).tolist() if place not in pivots)


def _weight_law(values: Floats, weights: Floats) -> tuple[int, list[float]] | None:
    """The power and the coefficients that two values propose and the others confirm."""
    if np.ptp(weights) <= 1e-12 * abs(weights[0]):
        return 0, [float(weights[0])]
    for power in _POWERS if weights.all() else ():
        sign = 1.0 if power % 2 else float(np.sign(weights[0]))
        bases = np.sign(sign * weights) * np.abs(weights) ** (1 / power)
        jacobian = (bases[1] - bases[0]) / (values[1] - values[0])
        offset = bases[0] - jacobian * values[0]
        offset *= abs(offset) > 1e-12 * abs(bases[0])
        if (np.abs(offset + jacobian * values - bases) <= _ROUNDING * np.abs(bases)).all():
            return power, [sign, float(offset), float(jacobian)]
    return None


def _start(model: Model, start: Mapping[str, float]) -> Floats:
    if not isinstance(start, Mapping) or not set(start) <= set(model.variables):
        reason = Message("A point needs one value for each of {names}.", names=", ".join(model.variables))
        raise ModelError(reason, subject="start")
    point = np.array([finite_number(value, name) for name, value in (model.start | dict(start)).items()])
    if model.system.populations and point.min() < 0:
        reason = Message("A population cannot start below 0. Add “domain real” if it is none.")
        raise ModelError(reason, subject=model.variables[int(point.argmin())])
    return point


def _sum_text(weights: Floats, names: Sequence[str]) -> str:
    terms = [
        f"{'−' if weight < 0 else '+'} {abs(weight):.6g}·{name}".replace(" 1·", " ")
        for weight, name in zip(weights.tolist(), names, strict=True)
        if weight
    ]
    return " ".join(terms).removeprefix("+ ")


def _systems(
    system: System, pivots: tuple[int, ...], parameter: str, terms: tuple[Term, ...]
) -> tuple[System, System, tuple[int, ...]]:
    """The reduced and the constrained system, and each variable as a node in the kept ones.

    The start and the weights are extra parameters, so that a new value of either compiles nothing.
    """
    graph, parameters = system.graph, dict(system.parameters)

    def new_parameter() -> int:
        name = f"level {len(parameters)}"  # No text can declare a name with a space.
        parameters[name] = Parameter(name, 0.0, (0.0, 1.0), "")
        return graph.symbol(name)

    symbols = [graph.symbol(name) for name in system.variables]
    start = [new_parameter() for _ in symbols]
    totals, others = [start[pivot] for pivot in pivots], [graph.zero for _ in pivots]
    for total, place, power in terms:
        weight = new_parameter()
        if power:
            base = graph.add(new_parameter(), graph.mul(new_parameter(), graph.symbol(parameter)))
            weight = graph.mul(weight, graph.power(base, graph.constant(power)))
        totals[total] = graph.add(totals[total], graph.mul(weight, start[place]))
        others[total] = graph.add(others[total], graph.mul(weight, symbols[place]))
    states, equations = list(symbols), list(system.residuals)
    for pivot, value, others_sum in zip(pivots, totals, others, strict=True):
        states[pivot] = graph.sub(value, others_sum)
        equations[pivot] = graph.sub(states[pivot], symbols[pivot])
    kept = [place for place in range(len(symbols)) if place not in pivots]
    names = tuple(system.variables[place] for place in kept)
    rates = graph.substitute([system.rates[place] for place in kept], dict(zip(symbols, states, strict=True)))
    source = replace(system.source, starts=[entry for entry in system.source.starts if entry.name in names])
    reduced = replace(system, source=source, variables=names, parameters=parameters, rates=rates, _derived={})
    constrained = replace(system, kind=KINDS["flow"], parameters=parameters, rates=tuple(equations), _derived={})
    return reduced, constrained, tuple(states)
