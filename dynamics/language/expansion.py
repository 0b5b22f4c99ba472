"""Syntax tree → expression graph, with helpers expanded."""

import math
from collections.abc import Collection, Mapping, Sequence

from dynamics.kernels import opcodes as op
from dynamics.language import limits
from dynamics.language import syntax as s
from dynamics.language.functions import FUNCTIONS, compare
from dynamics.language.graph import Graph
from dynamics.messages import Message, ModelError

_OPERATORS = {"+": op.ADD, "-": op.SUB, "*": op.MUL, "/": op.DIV}


class Expander:
    """Takes trees as the parser gives them: every call is known, and has the right number of arguments."""

    def __init__(self, graph: Graph, symbols: Collection[str], helpers: Sequence[s.Helper]) -> None:
        self.graph = graph
        self._symbols = symbols
        self._helpers = {helper.name: helper for helper in helpers}
        self._expanded: dict[tuple[str, tuple[int, ...]], int] = {}
        self._open: list[str] = []
        self._sizes: list[int] = []
        self._place = s.Place()
        self._work = 0

    def expand(self, expression: s.Expression, scope: Mapping[str, int], place: s.Place | None = None) -> int:
        """`scope` gives the nodes of some names, and an error for a size limit points at `place`."""
        self._place = place or s.Place()
        root = self._build(expression, scope, 0)
        # Count the size as a tree, since SymPy and the printers write shared nodes out in full.
        for code, a, b, *_ in self.graph.nodes[len(self._sizes) :]:
            size = 0 if code < 0 else 1 + self._sizes[a] + (self._sizes[b] if code < op.NEG else 0)
            self._sizes.append(min(size, limits.EXPANDED_OPERATIONS + 1))
        if max(self._sizes[root], len(self._sizes) // 2) > limits.EXPANDED_OPERATIONS:
            raise self._too_large()
        return root

    def _too_large(self) -> ModelError:
        reason = Message("Written out, the model has more than {limit} operations.", limit=limits.EXPANDED_OPERATIONS)
        return self._place.error(reason)

    def _build(self, expression: s.Expression, scope: Mapping[str, int], depth: int) -> int:
        graph = self.graph
        self._work += 1
        if self._work > 3 * limits.EXPANDED_OPERATIONS:
            raise self._too_large()
        if depth > limits.EXPANDED_DEPTH:
            reason = Message("Written out, this is nested more than {limit} levels deep.", limit=limits.EXPANDED_DEPTH)
            raise self._place.error(reason)
        nodes = [self._build(part, scope, depth + 1) for part in s.parts(expression)]
        match expression:
            case s.Number(value):
                return graph.constant(value)
            case s.Name(name) if name in scope:
                return scope[name]
            case s.Name(name) | s.Call(name) if name in self._helpers:
                return self._helper(self._helpers[name], tuple(nodes), depth)
            case s.Name(name) if name in self._symbols:
                return graph.symbol(name)
            case s.Name("pi"):
                return graph.constant(math.pi)
            case s.Name(name, place):
                raise place.error(Message("A number is needed here, and {name} is not one.", name=name))
            case s.Call(name):
                return FUNCTIONS[name].build(graph, *nodes)
            case s.Sum(parts) | s.Product(parts):
                total = graph.zero if isinstance(expression, s.Sum) else graph.one
                for (sign, _), node in zip(parts, nodes, strict=True):
                    total = graph.make(_OPERATORS[sign], total, node)
                return total
            case s.Power():
                return graph.power(*nodes)
            case s.Comparison(_, links):
                holds = graph.one
                for (relation, _), left, right in zip(links, nodes, nodes[1:], strict=False):
                    holds = graph.mul(holds, compare(graph, relation, left, right))
                return holds

    def _helper(self, helper: s.Helper, arguments: tuple[int, ...], depth: int) -> int:
        key = (helper.name, arguments)
        if key not in self._expanded:
            if helper.name in self._open:
                reason = Message(
                    "{name} is defined in terms of itself. For a variable, write {name}' or {name}(t+1) on the left.",
                    name=helper.name,
                )
                raise helper.place.error(reason)
            self._open.append(helper.name)
            scope = dict(zip(helper.arguments, arguments, strict=True))
            self._expanded[key] = self._build(helper.body, scope, depth + 1)
            self._open.pop()
        return self._expanded[key]
