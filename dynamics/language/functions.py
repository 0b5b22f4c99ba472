"""The functions that model text may call, each in terms of the graph's operations."""

import math
from collections.abc import Callable
from functools import partial, reduce
from typing import NamedTuple

from dynamics.kernels import opcodes as op
from dynamics.language import limits
from dynamics.language.graph import Graph
from dynamics.language.syntax import Place
from dynamics.messages import Message

Build = Callable[..., int]
"""Takes the graph, then one node for each argument."""


class Function(NamedTuple):
    fewest: int
    most: int
    build: Build


def check_count(name: str, given: int, fewest: int, most: int, place: Place) -> None:
    if not fewest <= given <= most:
        wanted = str(fewest) if fewest == most else f"{fewest}–{most}"
        raise place.error(
            Message("{name} takes {wanted} argument(s), not {given}.", name=name, wanted=wanted, given=given)
        )


def compare(graph: Graph, relation: str, left: int, right: int) -> int:
    """1 where the relation holds, else 0."""
    if relation in ("==", "!="):
        differ = _truth(graph, graph.sub(left, right))
        return differ if relation == "!=" else graph.sub(graph.one, differ)
    gap = graph.sub(left, right) if relation in (">=", "<") else graph.sub(right, left)
    at_least = graph.make(op.STEP, gap)
    return at_least if "=" in relation else graph.sub(graph.one, at_least)


def _truth(graph: Graph, a: int) -> int:
    """1 where a is not 0."""
    code, left, right = graph[a][:3]
    if code == op.STEP or (code == op.SUB and left == graph.one and graph[right].op == op.STEP):
        return a
    return graph.make(op.ABS, graph.make(op.SIGN, a))


def _not(graph: Graph, a: int) -> int:
    return graph.sub(graph.one, _truth(graph, a))


def _if(graph: Graph, condition: int, then: int, otherwise: int) -> int:
    """The branch not taken may be undefined."""
    taken = graph.make(op.GATE, _truth(graph, condition), then)
    return graph.add(taken, graph.make(op.GATE, _not(graph, condition), otherwise))


def _and(graph: Graph, *conditions: int) -> int:
    return reduce(partial(graph.make, op.GATE), (_truth(graph, condition) for condition in conditions))


def _or(graph: Graph, *conditions: int) -> int:
    return _not(graph, _and(graph, *(_not(graph, condition) for condition in conditions)))


def _mod(graph: Graph, a: int, b: int) -> int:
    """The remainder with the sign of b."""
    return graph.sub(a, graph.mul(b, graph.make(op.FLOOR, graph.div(a, b))))


def _ceil(graph: Graph, a: int) -> int:
    return graph.neg(graph.make(op.FLOOR, graph.neg(a)))


def _atan2(graph: Graph, y: int, x: int) -> int:
    """The arctangent of whichever of y/x and x/y is smaller, so that the derivatives are finite on the axes."""
    half_turn = _if(graph, graph.make(op.STEP, y), graph.constant(math.pi), graph.constant(-math.pi))
    flat = graph.make(op.GATE, x, graph.make(op.ATAN, graph.div(y, x)))
    flat = graph.add(flat, graph.mul(compare(graph, "<", x, graph.zero), half_turn))
    steep = graph.sub(graph.div(half_turn, graph.constant(2)), graph.make(op.ATAN, graph.div(x, y)))
    return _if(graph, compare(graph, ">=", graph.make(op.ABS, x), graph.make(op.ABS, y)), flat, steep)


def _unary(code: int) -> Function:
    return Function(1, 1, lambda graph, a: graph.make(code, a))


def _fold(code: int) -> Function:
    return Function(2, limits.ARGUMENTS, lambda graph, *nodes: reduce(partial(graph.make, code), nodes))


def _logarithm(base: int) -> Function:
    def build(graph: Graph, a: int) -> int:
        return graph.div(graph.make(op.LOG, a), graph.make(op.LOG, graph.constant(base)))

    return Function(1, 1, build)


_ONE_TO_ONE = "exp log sqrt abs sign floor sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"

FUNCTIONS = {name: _unary(getattr(op, name.upper())) for name in _ONE_TO_ONE.split()} | {
    "ln": _unary(op.LOG),
    "log10": _logarithm(10),
    "min": _fold(op.MIN),
    "max": _fold(op.MAX),
    "heav": _unary(op.STEP),
    "ceil": Function(1, 1, _ceil),
    "mod": Function(2, 2, _mod),
    "atan2": Function(2, 2, _atan2),
    "if": Function(3, 3, _if),
    "not": Function(1, 1, _not),
    "and": Function(2, limits.ARGUMENTS, _and),
    "or": Function(2, limits.ARGUMENTS, _or),
}
