"""Forms of 1 − exp(−x), log(1 + x) and their kin that keep their precision as x → 0.

As written, 1 − exp(−x) is exactly 0 below x = 1e-16, so a rare parasitoid would die out for good. Only what computes
numbers uses the rewritten nodes. Derivatives, limits and SymPy work on the expression as it was written.
"""

from collections.abc import Collection, Iterable, Sequence
from functools import reduce
from itertools import product
from typing import NamedTuple

from dynamics.kernels import opcodes as op
from dynamics.language.graph import Graph

_ONE_AT_ZERO = (op.EXP, op.COS, op.COSH)
_POWERS = (op.POW, op.POWI, op.SQRT)
_TRIGGERS = frozenset((*_ONE_AT_ZERO, *_POWERS, op.LOG))
_SUMS = (op.ADD, op.SUB)
_MOST_TERMS = 8
_MOST_FACTORS = 32
_LOG_OF_ZERO = -1e300
"""Finite, so that 0^0 stays 1."""


class _Term(NamedTuple):
    sign: int
    node: int


class _Factor(NamedTuple):
    node: int
    power: int
    """1 above the line, −1 below."""


def accurate(graph: Graph, roots: Sequence[int], variables: Collection[str]) -> list[int]:
    """Nodes with the values of the roots. Where nothing cancels they are the roots themselves."""
    return _Rewriter(graph, variables).rewrite(roots)


def may_cancel(graph: Graph, nodes: Iterable[int], variables: Collection[str]) -> bool:
    """A quick test that spares most rational models the search."""
    table = graph.nodes
    for index in nodes:
        code, a, b, _, _ = table[index]
        if code == op.SUB:
            if _is_saturation(graph, a, b, variables) or _is_saturation(graph, b, a, variables):
                return True
        elif code in _TRIGGERS and (code != op.POWI or table[a].op != op.SYMBOL):
            return True
    return False


def _is_saturation(graph: Graph, plain: int, scaled: int, variables: Collection[str]) -> bool:
    """Whether `scaled` is plain·c/(c + u), with a number or a parameter for c."""
    code, above, below, _, _ = graph.nodes[scaled]
    if code != op.DIV or graph.nodes[below].op not in _SUMS:
        return False
    factors = graph[above][1:3] if graph[above].op == op.MUL and above != plain else (above, graph.one)
    return any(
        graph[c].op < 0 and graph[c].name not in variables and factors in ((plain, c), (c, plain))
        for c in graph[below][1:3]
    )


class _Rewriter:
    def __init__(self, graph: Graph, variables: Collection[str]) -> None:
        self.graph, self.variables = graph, variables
        self.varying: set[int] = set()
        self.near_one: set[int] = set()
        """The sums and products with a factor that may be close to 1. Only these are searched."""
        self.settled: set[int] = set()
        """Rewritten sums, which must not be taken apart again."""
        self.factorised: dict[int, tuple[int, list[_Factor]]] = {}

    def rewrite(self, roots: Sequence[int]) -> list[int]:
        graph, image = self.graph, dict[int, int]()
        for index in graph.reachable(roots):
            code, a, b, _, name = graph.nodes[index]
            if code < 0:
                if name in self.variables:
                    self.varying.add(index)
                continue
            node = index
            if a in image or b in image:
                a, b = image.get(a, a), image.get(b, b)
                node = graph.make(code, a, b)
            if code == op.LOG and (logarithm := self._log1p(a)) is not None:
                node = logarithm
            elif code >= op.DIV or a in self.near_one or b in self.near_one:
                node = self._visit(node, code, a, b)
            if a in self.varying or b in self.varying:
                self.varying.add(node)
            if node != index:
                image[index] = node
        return [image.get(root, root) for root in roots]

    def _visit(self, node: int, code: int, a: int, b: int) -> int:
        inherited = (code <= op.DIV or code == op.NEG) and (a in self.near_one or b in self.near_one)
        if inherited and code in _SUMS and (better := self._sum(code, a, b)) is not None:
            self.settled.add(better)
            return better
        if code in _POWERS:
            exponential = self.graph[a].op == op.EXP or (code == op.POW and b in self.varying)
            inherited = exponential or self._excess(a) is not None or self._share(a, b)
        elif code == op.DIV and not inherited and self.graph[b].op in _SUMS:
            above = (self.graph.one, a, *self.graph[a][1:3])
            inherited = any(part in above and part not in self.varying for part in self.graph[b][1:3])
        if inherited or code in _ONE_AT_ZERO:
            self.near_one.add(node)
        return node

    def _sum(self, code: int, a: int, b: int) -> int | None:
        """a ± b, if a term of one nearly cancels a term of the other: H − H·exp(−P)."""
        graph = self.graph
        left, right = self._terms(a, 1), self._terms(b, 1 if code == op.ADD else -1)
        for first, second in product(left, right):
            for plain, scaled in ((first, second), (second, first)):
                if scaled.node not in self.near_one or (pair := self._pair(plain, scaled)) is None:
                    continue
                rest = [*left, *right]
                rest.remove(first)
                rest.remove(second)
                # In r − 1 + exp(−x), it may be the constants that cancel.
                if plain.node in self.varying or all(term.node in self.varying for term in rest):
                    return reduce(
                        lambda total, t: graph.make(op.ADD if t.sign > 0 else op.SUB, total, t.node), rest, pair
                    )
        return None

    def _terms(self, root: int, sign: int) -> list[_Term]:
        terms, pending = list[_Term](), [_Term(sign, root)]
        while pending:
            sign, node = term = pending.pop()
            code, a, b = self.graph[node][:3]
            if code in _SUMS and node not in self.settled and len(terms) + len(pending) < _MOST_TERMS:
                pending += [_Term(sign, a), _Term(sign if code == op.ADD else -sign, b)]
            else:
                terms.append(term)
        return terms

    def _factors(self, root: int) -> tuple[int, list[_Factor]]:
        """The sign, and the factors other than 1."""
        if root in self.factorised:
            return self.factorised[root]
        graph, sign = self.graph, 1
        factors, pending = list[_Factor](), [_Factor(root, 1)]
        while pending:
            node, power = factor = pending.pop()
            code, a, b, value, _ = graph[node]
            if code in (op.MUL, op.DIV) and len(factors) + len(pending) < _MOST_FACTORS:
                pending += [_Factor(a, power), _Factor(b, power if code == op.MUL else -power)]
            elif code == op.NEG or value < 0:
                sign = -sign
                pending.append(_Factor(graph.neg(node), power))
            elif node != graph.one:
                factors.append(factor)
        return self.factorised.setdefault(root, (sign, factors))

    def _pair(self, plain: _Term, scaled: _Term) -> int | None:
        """c − c·f as −c·(f − 1)."""
        (sign, common), (other_sign, factors) = self._factors(plain.node), self._factors(scaled.node)
        if sign * plain.sign == other_sign * scaled.sign or len(common) >= len(factors):
            return None
        rest = list(factors)
        for factor in common:
            if factor not in rest:
                return None
            rest.remove(factor)
        change = self._minus_one(sorted(rest))
        if change is None:
            return None
        scaled_change = self.graph.mul(plain.node, change)
        return self.graph.neg(scaled_change) if plain.sign > 0 else scaled_change

    def _minus_one(self, factors: list[_Factor]) -> int | None:
        """The product of the factors, less 1."""
        graph = self.graph
        if len(factors) == 1 and (alone := self._single_minus_one(*factors[0])) is not None:
            return alone
        above, below = ([node for node, power in factors if power == side] for side in (1, -1))
        if len(above) == len(below) == 1 and (rest := self._added_to(above[0], below[0])) is not None:
            return graph.neg(graph.div(rest, below[0]))
        total = graph.zero
        for node, power in factors:
            if (logarithm := self._logarithm(node)) is None:
                return None
            total = graph.make(op.ADD if power > 0 else op.SUB, total, logarithm)
        return graph.make(op.EXPM1, total)

    def _single_minus_one(self, node: int, power: int) -> int | None:
        graph = self.graph
        code, a = graph[node][:2]
        if code in (op.COS, op.COSH) and power > 0:
            half = graph.make(op.SIN if code == op.COS else op.SINH, graph.mul(graph.constant(0.5), a))
            return graph.mul(graph.constant(-2 if code == op.COS else 2), graph.power(half, graph.constant(2)))
        found = self._as_power(node) if code in _POWERS or power < 0 else None
        if found is None:
            return None
        return graph.make(op.POW1PM1, found[0], found[1] if power > 0 else graph.neg(found[1]))

    def _as_power(self, node: int) -> tuple[int, int] | None:
        """u and p, if the node is (1 + u)^p."""
        graph = self.graph
        code, base, exponent = graph[node][:3]
        if code not in _POWERS:
            base, exponent = node, graph.one
        elif code == op.SQRT:
            exponent = graph.constant(0.5)
        if (excess := self._excess(base)) is not None:
            return excess, exponent
        if self._share(base, exponent):
            _, constant, total = graph[base][:3]
            if (rest := self._added_to(constant, total)) is not None:
                return graph.div(rest, constant), graph.neg(exponent)
        return None

    def _share(self, base: int, exponent: int) -> bool:
        """Whether base is c/(c + u), where dividing u by c loses nothing: c = 0 is impossible or gives 0^0."""
        code, constant = self.graph[base][:2]
        return code == op.DIV and (bool(self.graph.value_of(constant)) or constant == exponent)

    def _logarithm(self, node: int) -> int | None:
        graph = self.graph
        code, base, exponent = graph[node][:3]
        if code == op.EXP:
            return base
        if code in (op.POW, op.POWI) and graph[base].op == op.EXP:
            return graph.mul(exponent, graph[base].a)
        if code != op.POW:
            return None
        if found := self._as_power(node):
            logarithm, exponent = graph.make(op.LOG1P, found[0]), found[1]
        elif exponent in self.varying and base not in self.varying and (graph.value_of(base) or 0) >= 0:
            logarithm = graph.make(op.MAX, graph.make(op.LOG, base), graph.constant(_LOG_OF_ZERO))
        else:
            return None
        return graph.mul(exponent, logarithm)

    def _log1p(self, argument: int) -> int | None:
        graph = self.graph
        found = self._as_power(argument) if graph[argument].op not in _POWERS else None
        return graph.mul(found[1], graph.make(op.LOG1P, found[0])) if found else None

    def _excess(self, node: int) -> int | None:
        """u, if the node is 1 + u or (c + c·u)/c."""
        graph = self.graph
        code, a, b = graph[node][:3]
        if code == op.DIV and (rest := self._added_to(b, a)) is not None:
            return graph.div(rest, b)
        return self._added_to(graph.one, node)

    def _added_to(self, constant: int, total: int) -> int | None:
        """u, if total is constant + u."""
        graph = self.graph
        if graph[total].op not in _SUMS or constant in self.varying:
            return None
        terms = self._terms(total, 1)
        # In 1 − x + y, the terms may cancel in the order in which they were written.
        if _Term(1, constant) not in terms or len(terms) < 2 or (len(terms) > 2 and any(t.sign < 0 for t in terms)):
            return None
        terms.remove(_Term(1, constant))
        return reduce(graph.add, (node if sign > 0 else graph.neg(node) for sign, node in terms))
