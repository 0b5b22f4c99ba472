"""An expression as a product of factors, with its denominators cleared."""

from collections import Counter
from functools import reduce
from typing import NamedTuple

from dynamics.kernels import opcodes as op
from dynamics.language.graph import Graph

_VANISH_WITH_OPERAND = (op.ABS, op.SQRT, op.POW, op.SINH, op.TANH, op.ASIN, op.ATAN, op.ASINH, op.ATANH)
_MAY_OVERFLOW = (op.EXP, op.SINH, op.COSH, op.POW)
_HIGHEST_CLEARED_DEGREE = 12


class _Fraction(NamedTuple):
    """The power of each factor above and below the line."""

    above: Counter[int]
    below: Counter[int]


def vanishing_factors(graph: Graph, root: int) -> list[int]:
    """Nodes of which one is zero wherever root is. The converse can fail, as at a pole, so check root there."""
    fractions: dict[int, _Fraction] = {}
    found: set[int] = set()
    pending = [root]
    while pending:
        part = pending.pop()
        for index in graph.reachable([part]):
            if index not in fractions:
                fractions[index] = _fraction(graph, index, fractions)
        for factor in fractions[part].above.keys() - found:
            found.add(factor)
            if graph[factor].op in _VANISH_WITH_OPERAND:
                pending.append(graph[factor].a)
    return sorted(factor for factor in found if graph[factor].op not in (*_VANISH_WITH_OPERAND, op.EXP, op.COSH))


def _fraction(graph: Graph, index: int, known: dict[int, _Fraction]) -> _Fraction:
    code, a, b = graph[index][:3]
    if code == op.NEG:
        return _Fraction(known[a].above + Counter([graph.constant(-1)]), known[a].below)
    if code == op.MUL:
        return _Fraction(known[a].above + known[b].above, known[a].below + known[b].below)
    if code == op.DIV:
        if any(graph[node].op in _MAY_OVERFLOW for node in graph.reachable([b])):
            # Multiplying through would turn a harmless 1/∞ into ∞ − ∞.
            return _Fraction(known[a].above + Counter([graph.div(graph.one, b)]), known[a].below)
        return _Fraction(known[a].above + known[b].below, known[a].below + known[b].above)
    if code == op.POWI:
        times = int(graph[b].value)
        return _Fraction(*(Counter({factor: power * times for factor, power in side.items()}) for side in known[a]))
    if code in (op.ADD, op.SUB):
        below = known[a].below | known[b].below
        if below.total() <= _HIGHEST_CLEARED_DEGREE:
            left, right = (known[term].above + (below - known[term].below) for term in (a, b))
            common = left & right
            rest = graph.make(code, _product(graph, left - common), _product(graph, right - common))
            return _Fraction(common + Counter([rest]), below)
    return _Fraction(Counter([index]), Counter())


def _product(graph: Graph, powers: Counter[int]) -> int:
    return reduce(graph.mul, (graph.power(node, graph.constant(power)) for node, power in powers.items()), graph.one)
