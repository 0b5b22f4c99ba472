"""The functions that model text may call."""

from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

from dynamics.kernels import opcodes as op
from dynamics.language.graph import Graph


class Function(NamedTuple):
    fewest: int
    most: int
    build: Callable[[Graph, list[int]], int]


def _unary(code: int) -> Function:
    return Function(1, 1, lambda graph, arguments: graph.make(code, arguments[0]))


def _fold(code: int) -> Function:
    return Function(2, 32, lambda graph, arguments: reduce(lambda a, b: graph.make(code, a, b), arguments))


def _log10(graph: Graph, arguments: list[int]) -> int:
    return graph.div(graph.make(op.LOG, arguments[0]), graph.make(op.LOG, graph.constant(10)))


_ONE_TO_ONE = "exp log sqrt abs sign floor sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"

FUNCTIONS = {name: _unary(getattr(op, name.upper())) for name in _ONE_TO_ONE.split()} | {
    "ln": _unary(op.LOG),
    "log10": Function(1, 1, _log10),
    "min": _fold(op.MIN),
    "max": _fold(op.MAX),
}
