"""Limits as some variables tend to zero together, by leading terms. Plain substitution could give 0/0."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from dynamics.kernels import opcodes as op
from dynamics.language.derivatives import differentiate
from dynamics.language.graph import Graph
from dynamics.language.structure import LIKE_IDENTITY, fold

_LOGARITHM = -1e-6  # log ε grows, but more slowly than any power.
_INFINITE = 1e150
_DEEPEST = 2


class Term(NamedTuple):
    """coefficient·ε^order, where the coefficient is a node."""

    order: float
    coefficient: int


class Approach:
    """The leading terms of nodes when each `shrinking` variable is ε times a generic constant.

    The limit is taken from above, or from below if `side` is −1.
    """

    def __init__(self, graph: Graph, shrinking: Sequence[str], side: int = 1) -> None:
        self._graph, self._shrinking = graph, shrinking
        self._nothing = Term(math.inf, graph.zero)
        self._terms = {graph.zero: self._nothing} | {
            graph.symbol(name): Term(1, graph.constant(side * math.exp(place / 7)))
            for place, name in enumerate(shrinking)
        }

    def limit(self, root: int) -> int | None:
        """The node that root tends to, or None at a pole."""
        term = self._leading(root, 0)
        return None if term.order < 0 else self._value(term)

    def _leading(self, root: int, depth: int) -> Term:
        for index in self._graph.reachable([root]):
            if index not in self._terms:
                term = self._term(index)
                if term.coefficient == self._graph.zero and term.order < math.inf:
                    term = self._after_cancelling(index, term.order, depth)
                self._terms[index] = term
        return self._terms[root]

    def _after_cancelling(self, index: int, order: float, depth: int) -> Term:
        """L'Hôpital's rule, for the likes of 1 − exp(−x): Σ x·∂/∂x turns c·ε^k into k·c·ε^k and drops constants."""
        graph = self._graph
        if depth < _DEEPEST and order == 0:
            scaled = graph.zero
            for name in self._shrinking:
                scaled = graph.add(scaled, graph.mul(graph.symbol(name), differentiate(graph, [index], name)[0]))
            self._terms[index] = Term(1, graph.one)  # A derivative may refer to the node itself.
            term = self._leading(scaled, depth + 1)
            if term.order > 0:
                return Term(term.order, graph.div(term.coefficient, graph.constant(min(term.order, _INFINITE))))
        return Term(order + 1, graph.one)

    def _value(self, term: Term) -> int:
        if term.order < 0:
            return self._graph.mul(term.coefficient, self._graph.constant(_INFINITE))
        return term.coefficient if term.order == 0 else self._graph.zero

    def _term(self, index: int) -> Term:
        graph = self._graph
        code, left, right = graph[index][:3]
        if code < 0:
            return Term(0, index)
        a, b = self._terms[left], self._terms[right]
        if a == (0, left) and b == (0, right):
            return Term(0, index)
        if code in (op.ADD, op.SUB, op.NEG):
            order = min(a.order, b.order)
            first, second = (term.coefficient if term.order == order else graph.zero for term in (a, b))
            return Term(order, fold(graph, code, first, second))
        if code == op.DIV and b == self._nothing:
            return Term(-1, a.coefficient) if a != self._nothing else a
        if code in (op.MUL, op.DIV):
            order = a.order + b.order if code == op.MUL else a.order - b.order
            return Term(round(order, 12), graph.make(code, a.coefficient, b.coefficient))
        return self._function(code, a, b) or Term(0, fold(graph, code, self._value(a), self._value(b)))

    def _function(self, code: int, a: Term, b: Term) -> Term | None:
        """The term of a function whose operand vanishes or blows up, where its value would lose the order."""
        graph = self._graph
        if code == op.GATE:
            return Term(b.order, graph.make(code, self._value(a), b.coefficient))
        if a.order in (0, math.inf):
            return None
        exponent = graph.value_of(b.coefficient) if b.order == 0 else None
        if code in (op.POW, op.POWI) and exponent is not None:
            return Term(a.order * exponent, fold(graph, code, a.coefficient, b.coefficient))
        if code in (op.SQRT, op.ABS) or (code in (op.MIN, op.MAX) and a.order == b.order):
            return Term(a.order / 2 if code == op.SQRT else a.order, graph.make(code, a.coefficient, b.coefficient))
        if code == op.LOG:
            return Term(_LOGARITHM, graph.constant(-a.order))
        return a if code in LIKE_IDENTITY and a.order > 0 else None
