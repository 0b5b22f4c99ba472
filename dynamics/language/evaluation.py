"""Values of a few graph nodes in plain Python, so that reading a model need not load the kernels."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence

from dynamics.kernels import opcodes as op
from dynamics.language.graph import Graph

_FROM_MATH = "exp expm1 log log1p sqrt floor sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"
_UNARY: dict[int, Callable[[float], float]] = {
    op.NEG: operator.neg,
    op.ABS: abs,
    op.SIGN: lambda a: (a > 0) - (a < 0),
    op.STEP: lambda a: a >= 0,
    **{getattr(op, name.upper()): getattr(math, name) for name in _FROM_MATH.split()},
}
_BINARY: dict[int, Callable[[float, float], float]] = {
    op.ADD: operator.add,
    op.SUB: operator.sub,
    op.MUL: operator.mul,
    op.DIV: operator.truediv,
    op.POWI: math.pow,
    op.POW: math.pow,
    op.POW1PM1: lambda a, b: math.expm1(b * math.log1p(a)) if -1 < a < math.inf else math.pow(1 + a, b) - 1,
    op.MIN: min,
    op.MAX: max,
    op.GATE: lambda _, b: b,
}


def evaluate(graph: Graph, roots: Sequence[int], values: Mapping[str, float]) -> list[float]:
    """A root is NaN where it is undefined, or a function in it overflows."""
    results: dict[int, float] = {}
    for index in graph.reachable(roots):
        node = graph[index]
        if node.op < 0:
            results[index] = values[node.name] if node.op == op.SYMBOL else node.value
        else:
            results[index] = _apply(node.op, results[node.a], results[node.b])
    return [results[root] for root in roots]


def _apply(code: int, a: float, b: float) -> float:
    if code == op.GATE and a == 0:
        return 0.0
    if math.isnan(a) or math.isnan(b):
        return math.nan
    try:
        return float(_UNARY[code](a) if code in _UNARY else _BINARY[code](a, b))
    except (ArithmeticError, ValueError):
        return math.nan
