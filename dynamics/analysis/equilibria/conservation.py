"""Linear conserved quantities: weighted sums of the variables that never change, such as S + I + R.

The weights w of such a total satisfy w·F(x) = 0 at every state x. Least squares over sample states proposes them,
and they are accepted only if the sum vanishes within its rounding error at every sample.
"""

import functools
from collections.abc import Callable
from itertools import combinations

import numpy as np

from dynamics.analysis.equilibria.jacobians import determinant
from dynamics.analysis.equilibria.problems import load
from dynamics.kernels import newton
from dynamics.kernels import opcodes as op
from dynamics.kernels.arrays import Floats
from dynamics.language.structure import per_capita, specialise
from dynamics.language.system import System
from dynamics.language.tape import Tape, lower
from dynamics.model import Model

_SAMPLES = 96
_INDEPENDENT = 1e-9
"""Rates whose determinant is this large, relative to their sizes, are independent beyond any rounding."""
_SLACK = 16
_PIECEWISE = (op.STEP, op.SIGN, op.FLOOR, op.ABS, op.MIN, op.MAX)


def conserved_totals(model: Model) -> Floats:
    """The weights of each total, in the shape (totals, variables). Most models have none.

    Each row has a weight of 1 for a variable that no other row holds. Variables that merely stand still, as when a
    growth rate is 0, do not make a total by themselves.
    """
    return totals_and_pivots(model)[0]


def totals_and_pivots(model: Model) -> tuple[Floats, tuple[int, ...]]:
    """Also, for each total, the variable with the weight 1, which the total fixes once the others are known."""
    return model.system.derived(_finder)(model.numbers)


def _finder(system: System) -> Callable[[tuple[float, ...]], tuple[Floats, tuple[int, ...]]]:
    size = len(system.variables)
    none = np.empty((0, size)), ()
    if size == 1:
        return lambda numbers: none
    tape = _independence_tape(system)
    output = int(tape.outputs[0])

    @functools.lru_cache(maxsize=8)
    def search(numbers: tuple[float, ...]) -> tuple[Floats, tuple[int, ...]]:
        with np.errstate(all="ignore"):
            weights = _dependencies(*_sampled_rates(system, numbers))
        exchanges = np.count_nonzero(weights) > len(weights)
        return _simplest_basis(system, weights) if exchanges else none

    def find(numbers: tuple[float, ...]) -> tuple[Floats, tuple[int, ...]]:
        return none if abs(tape.load(numbers).registers[output]) > _INDEPENDENT else search(numbers)

    return find


def _independence_tape(system: System) -> Tape:
    """The determinant of the rates at a few fixed states, relative to their sizes. It is 0 if a total is conserved.

    It depends on the parameters alone, so one pass over the tape clears nearly every ordinary model.
    """
    size, names = len(system.variables), (*system.variables, "t")
    graph, residuals = specialise(system.graph, system.residuals, {})
    entries: tuple[int, ...] = ()
    for state in _states(size + 1, system.populations)[:size].tolist():
        numbers = {graph.symbol(name): graph.constant(value) for name, value in zip(names, state, strict=True)}
        entries += graph.substitute(residuals, numbers)
    ratio = determinant(graph, entries, size)
    for rate in range(size):
        magnitudes = [graph.make(op.ABS, entry) for entry in entries[rate::size]]
        ratio = graph.div(ratio, functools.reduce(graph.add, magnitudes))
    return lower(graph, [ratio], (), tuple(system.parameters))


@functools.cache
def _states(size: int, positive: bool) -> Floats:
    """Fixed samples: a third between 0 and 1, a third of one common magnitude each, and a third of mixed ones."""
    random, third = np.random.default_rng(size), _SAMPLES // 3
    decades = [np.zeros((third, size)), np.linspace(-9, 12, third).repeat(size), random.uniform(-6, 8, (third, size))]
    states = random.uniform(0.05, 1, (_SAMPLES, size)) * 10 ** np.vstack([d.reshape(-1, size) for d in decades])
    return np.asarray(states if positive else states * random.choice([-1, 1], states.shape))


def _sampled_rates(system: System, numbers: tuple[float, ...]) -> tuple[Floats, Floats]:
    """The residuals and their rounding errors, in the shape (samples, variables), where all are defined."""
    tape, points = system.derived(_branching_tape)
    loaded = load(tape, np.array(numbers, dtype=float))
    values, errors, _ = newton.survey(tape.code, tape.outputs, *loaded, points, 0 * points)
    defined = (np.abs(values) + errors < 1e100).all(axis=1)
    return values[defined], errors[defined] + 2e-16 * np.abs(values[defined]) + 1e-100


def _branching_tape(system: System) -> tuple[Tape, Floats]:
    """The residuals with an extra input, 0 or 1, that picks the branch of each piecewise function of the state.

    A leak that opens only beyond a threshold is then seen, even if no sample state lies there.
    """
    graph, inputs = system.graph, [*system.variables, "t"]
    states = _states(len(inputs), system.populations)
    image: dict[int, int] = {}
    varying = {graph.symbol(name) for name in inputs}
    for index in graph.reachable(system.residuals):
        code, a, b = graph[index][:3]
        if a not in varying and b not in varying:
            image[index] = index
            continue
        varying.add(index)
        a, b = image[a], image[b]
        if code not in _PIECEWISE:
            image[index] = graph.make(code, a, b)
            continue
        inputs.append(f"branch {len(inputs)}")
        branches = {op.STEP: (graph.one, graph.zero), op.SIGN: (graph.one, graph.neg(graph.one))}
        branches |= {op.ABS: (a, graph.neg(a)), op.FLOOR: (graph.make(code, a), a)}
        first, second = branches.get(code, (a, b))
        choice = graph.symbol(inputs[-1])
        other = graph.sub(graph.one, choice)
        image[index] = graph.add(graph.make(op.GATE, choice, first), graph.make(op.GATE, other, second))
    choices = np.random.default_rng(0).integers(0, 2, (_SAMPLES, len(inputs) - states.shape[1]))
    tape = lower(graph, [image[node] for node in system.residuals], inputs, tuple(system.parameters))
    return tape, np.hstack([states, choices])


def _dependencies(rates: Floats, errors: Floats) -> Floats:
    """One row of weights for each rate that is a combination of those before it."""
    count, size = rates.shape
    independent: list[int] = []
    found = []
    for target in range(size if count > 2 * size else 0):
        weights = _proposal(rates, errors, target, independent)
        if _vanishes(rates, errors, weights):
            found.append(_tidied(rates, errors, weights))
        else:
            independent.append(target)
    return np.array(found).reshape(-1, size)


def _proposal(rates: Floats, errors: Floats, target: int, others: list[int]) -> Floats:
    """Least squares, with each sample weighted by the rounding error of the sum that the last round proposed."""
    weights = np.eye(rates.shape[1])[target]
    typical = np.median(errors, axis=0)
    weights[others] = typical[target] / typical[others]
    for _ in range(3 if others else 0):
        scaled = rates / (errors @ np.abs(weights))[:, None]
        norms = np.abs(scaled[:, others]).max(axis=0) + 1e-300
        weights[others] -= np.linalg.lstsq(scaled[:, others] / norms, scaled @ weights)[0] / norms
    return np.asarray(weights)


def _vanishes(rates: Floats, errors: Floats, weights: Floats) -> bool:
    return bool((np.abs(rates @ weights) <= _SLACK * (errors @ np.abs(weights))).all())


def _tidied(rates: Floats, errors: Floats, weights: Floats) -> Floats:
    """Weights that only rounding keeps from being 0, or a short decimal, become that."""
    for place in np.flatnonzero(weights != 1).tolist():
        for simpler in (0.0, float(f"{weights[place]:.9g}")):
            trial = weights.copy()
            trial[place] = simpler
            if _vanishes(rates, errors, trial):
                weights = trial
                break
    return weights


def _simplest_basis(system: System, weights: Floats) -> tuple[Floats, tuple[int, ...]]:
    """The same totals, with as few negative weights as can be.

    Among those, the pivots are variables that flow in from others, such as a nutrient. A population that can die
    out is better kept, because a difference from the total would lose its digits when it is rare.
    """
    dies_out = system.derived(_dies_out)
    sizes = np.abs(weights).max(axis=0) + 1e-300
    choices = []
    for pivots in combinations(range(weights.shape[1]), len(weights)):
        square = weights[:, pivots]
        if abs(np.linalg.det(square / sizes[list(pivots)])) > 1e-9:
            inverse = np.linalg.inv(square)
            basis = inverse @ weights
            basis[np.abs(basis) <= 1e-12 * (np.abs(inverse) @ np.abs(weights))] = 0.0
            basis[:, pivots] = np.eye(len(pivots))
            basis.flags.writeable = False
            choices.append((np.count_nonzero(basis < 0), sum(dies_out[place] for place in pivots), pivots, basis))
    *_, pivots, basis = min(choices, key=lambda choice: choice[:3])
    return basis, pivots


def _dies_out(system: System) -> list[bool]:
    pairs = zip(system.residuals, system.variables, strict=True)
    return [per_capita(system.graph, residual, name) is not None for residual, name in pairs]
