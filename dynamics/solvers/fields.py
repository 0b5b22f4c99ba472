"""From a model to what the flow kernels take: a field and a stepper."""

import math
from typing import NamedTuple

import numpy as np

from dynamics.kernels import opcodes as op
from dynamics.kernels.arrays import Floats, Integers
from dynamics.kernels.field import LOGARITHMIC, POSITIVE, SIGNED, STEPPER, Field, Stepper
from dynamics.language.derivatives import jacobian
from dynamics.language.graph import Graph
from dynamics.language.structure import per_capita
from dynamics.language.system import System
from dynamics.language.tape import Tape, lower
from dynamics.model import Model

_JUMPS = (op.STEP, op.SIGN, op.FLOOR)


class _Layout(NamedTuple):
    tape: Tape
    codes: tuple[Integers, Integers, Integers]
    blank_stepper: bytes


def load_field(model: Model) -> Field:
    layout = model.system.derived(_layout)
    _, registers, outputs = layout.tape.load(model.numbers)
    return Field(*layout.codes, outputs, registers, np.zeros(len(registers)))


def logarithmic(model: Model) -> list[int]:
    """The populations whose rate has themselves as a factor, so that they never leave 0."""
    modes = np.frombuffer(model.system.derived(_layout).blank_stepper, STEPPER)[0]["modes"].tolist()
    return [i for i, mode in enumerate(modes) if mode == LOGARITHMIC]


def new_stepper(model: Model, start: Floats, until: float, rtol: float, work: float, backward: bool = False) -> Stepper:
    """An array of one stepper. `work` is roughly in nanoseconds; only an autonomous flow can run `backward`."""
    steppers = np.frombuffer(bytearray(model.system.derived(_layout).blank_stepper), STEPPER)
    s = steppers[0]
    s["x"][: len(start)] = start
    s["rtol"], s["work"], s["direction"] = rtol, work, -1.0 if backward else 1.0
    aim(steppers, until)
    return steppers


def aim(steppers: Stepper, until: float) -> None:
    """Set the end time, and the step sizes that follow from it. A stepper that has finished can then go on."""
    s = steppers[0]
    s["until"], s["longest"], s["slide_step"] = until, until / 50, until * min(1e4 / max(s["work"], 1.0), 1e-3)


def _layout(system: System) -> _Layout:
    graph, n = system.graph, len(system.variables)
    rates, modes = list(system.rates), [POSITIVE if system.populations else SIGNED] * n
    for i, variable in enumerate(system.variables):
        if system.populations and (quotient := per_capita(graph, rates[i], variable)) is not None:
            rates[i], modes[i] = quotient, LOGARITHMIC
    inputs = (*system.variables, "t")
    by_state = _dependents(graph, rates, system.variables)
    by_time = _dependents(graph, rates, ("t",))
    marks = [mark for node in sorted(by_time - by_state) for mark in _marks(graph, node)]
    switches, poles = _switches(graph, by_state), _poles(system, by_state)
    slopes = jacobian(graph, rates, inputs)
    roots = [*rates, switches, *slopes, poles, *marks]
    tape = lower(graph, roots, inputs, tuple(system.parameters))
    register = dict(zip(roots, tape.outputs.tolist(), strict=True))
    rate_rows, slope_rows, clock_rows = (
        _rows(tape.code, {register[node] for node in part}) for part in ([*rates, switches, poles], slopes, marks)
    )
    blank = np.zeros(1, STEPPER)
    blank["count"], blank["autonomous"], blank["modes"][0, :n] = n, system.autonomous, modes
    codes = (tape.code[rate_rows], tape.code[slope_rows & ~rate_rows], tape.code[clock_rows])
    return _Layout(tape, codes, blank.tobytes())


def _dependents(graph: Graph, roots: list[int], names: tuple[str, ...]) -> set[int]:
    found: set[int] = set()
    for index in graph.reachable(roots):
        node = graph[index]
        if node.name in names or node.a in found or node.b in found:
            found.add(index)
    return found


def _switches(graph: Graph, by_state: set[int]) -> int:
    """A node whose value changes whenever the state passes a jump in the rates."""
    total = graph.zero
    for count, index in enumerate(sorted(index for index in by_state if graph[index].op in _JUMPS)):
        total = graph.add(total, graph.mul(graph.constant(math.log(count + math.pi)), index))
    return total


def _poles(system: System, by_state: set[int]) -> int:
    """A node whose sign changes whenever the state passes a zero of a denominator."""
    graph = system.graph
    divisors = {graph[index].b for index in by_state if graph[index].op == op.DIV}
    positive = {graph.symbol(variable) for variable in system.variables if system.populations}
    product = graph.one
    for index in sorted(by_state, reverse=True):
        code, a, b = graph[index][:3]
        if code == op.TAN:
            product = graph.mul(product, graph.make(op.COS, a))
        if index not in divisors or index in positive:
            continue
        # A square has the zeros of its base but never changes sign, so look at the factors.
        if code == op.MUL:
            divisors.update((a, b))
        elif code in (op.DIV, op.POWI, op.POW, op.ABS, op.SQRT, op.NEG):
            divisors.add(a)
        else:
            product = graph.mul(product, index)
    return product


def _marks(graph: Graph, index: int) -> list[int]:
    """Nodes that change their value where a term in t alone jumps, turns, or is at its steepest."""
    code, a, b = graph[index][:3]
    if code in _JUMPS:
        return [index]
    if code in (op.SIN, op.COS, op.TAN):
        return [graph.make(op.FLOOR, graph.mul(a, graph.constant(2 / math.pi)))]
    if code in (op.MIN, op.MAX):
        return [graph.make(op.STEP, graph.sub(a, b))]
    # A bump or a ramp is centred where some difference such as t − 50 vanishes.
    return [graph.make(op.STEP, index)] if code in (op.ADD, op.SUB) else []


def _rows(code: Integers, needed: set[int]) -> np.ndarray:
    """Which rows of a tape the `needed` registers depend on."""
    for _, target, a, b in reversed(code.tolist()):
        if target in needed:
            needed.update((a, b))
    return np.isin(code[:, 1], list(needed))
