"""Syntax tree → expression graph, with names resolved and helpers expanded."""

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
    def __init__(self, graph: Graph, symbols: Collection[str], helpers: Sequence[s.Helper]) -> None:
        self.undeclared: dict[str, s.Place] = {}
        self.graph = graph
        self.symbols = symbols
        self.helpers = {helper.name: helper for helper in helpers}
        self._expanded: dict[tuple[str, tuple[int, ...]], int] = {}
        self._open: list[str] = []
        self._work = self._depth = 0

    def expand(self, expression: s.Expression, scope: Mapping[str, int]) -> int:
        self._work += 1
        self._depth += 1
        if self._work > 2 * limits.EXPANDED_OPERATIONS:
            reason = Message(
                "Written out, the model has more than {limit} operations.", limit=limits.EXPANDED_OPERATIONS
            )
            raise ModelError(reason)
        if self._depth > 4 * limits.NESTING:
            raise ModelError(Message("Nested more than {limit} levels deep.", limit=limits.NESTING))
        node = self._build(expression, scope)
        self._depth -= 1
        return node

    def _build(self, expression: s.Expression, scope: Mapping[str, int]) -> int:
        graph = self.graph
        match expression:
            case s.Number(value):
                return graph.constant(value)
            case s.Name():
                return self._name(expression, scope)
            case s.Call():
                return self._call(expression, [self.expand(argument, scope) for argument in expression.arguments])
            case s.Sum(parts) | s.Product(parts):
                total = graph.zero if isinstance(expression, s.Sum) else graph.one
                for sign, part in parts:
                    total = graph.make(_OPERATORS[sign], total, self.expand(part, scope))
                return total
            case s.Power(base, exponent):
                return graph.power(self.expand(base, scope), self.expand(exponent, scope))
            case s.Comparison(first, links):
                holds, left = graph.one, self.expand(first, scope)
                for relation, operand in links:
                    right = self.expand(operand, scope)
                    holds, left = graph.mul(holds, compare(graph, relation, left, right)), right
                return holds

    def _name(self, name: s.Name, scope: Mapping[str, int]) -> int:
        if name.name in scope:
            return scope[name.name]
        if name.name in self.helpers or name.name in FUNCTIONS:
            return self._call(s.Call(name.name, (), name.place), [])
        if name.name == "pi":
            return self.graph.constant(math.pi)
        if name.name not in self.symbols:
            self.undeclared.setdefault(name.name, name.place)
        return self.graph.symbol(name.name)

    def _call(self, call: s.Call, arguments: list[int]) -> int:
        if function := FUNCTIONS.get(call.name):
            _check_count(call, function.fewest, function.most)
            return function.build(self.graph, *arguments)
        helper = self.helpers.get(call.name)
        if helper is None:
            raise call.place.error(Message("There is no function called {name}.", name=call.name))
        _check_count(call, len(helper.arguments), len(helper.arguments))
        key = (call.name, tuple(arguments))
        if key not in self._expanded:
            if call.name in self._open:
                raise call.place.error(Message("{name} is defined in terms of itself.", name=call.name))
            self._open.append(call.name)
            self._expanded[key] = self.expand(helper.body, dict(zip(helper.arguments, arguments, strict=True)))
            self._open.pop()
        return self._expanded[key]


def _check_count(call: s.Call, fewest: int, most: int) -> None:
    if not fewest <= len(call.arguments) <= most:
        wanted = str(fewest) if fewest == most else f"{fewest}–{most}"
        reason = Message(
            "{name} takes {wanted} argument(s), not {given}.", name=call.name, wanted=wanted, given=len(call.arguments)
        )
        raise call.place.error(reason)
