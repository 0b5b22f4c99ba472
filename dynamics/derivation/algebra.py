"""Between our expressions and SymPy's. SymPy gets objects only, never text, so any name is just a name."""

import math
import operator
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import sympy

from dynamics.derivation.trees import CALLS, without_gates
from dynamics.kernels import opcodes as op
from dynamics.language import syntax as s
from dynamics.language.system import System

Expr = Any
"""A SymPy expression."""

_KNOWN_TO_SYMPY = {
    op.ADD: operator.add,
    op.SUB: operator.sub,
    op.MUL: operator.mul,
    op.DIV: operator.truediv,
    op.POW: operator.pow,
    op.POWI: operator.pow,
    op.NEG: operator.neg,
    op.EXP: sympy.exp,
    op.LOG: sympy.log,
    op.SQRT: sympy.sqrt,
}
"""The other functions stay opaque, so that SymPy brings in none that our language lacks."""
_BRACKET = sympy.Function("bracket")
_SIMPLE_DENOMINATOR = 10**6


class NotWritable(Exception):
    """The expression has a part, such as ∞ or √−1, that model text cannot say."""


def brackets(system: System) -> set[int]:
    """Sums such as 1 − m whose parameters appear nowhere else. Multiplying them out would only make things longer."""
    graph = system.graph
    nodes = {index: graph[index] for index in graph.reachable(system.rates)}
    uses = Counter(operand for node in nodes.values() for operand in {node.a, node.b})
    lone = {index for index, node in nodes.items() if node.name in system.parameters and uses[index] == 1}
    plain = lone | {index for index, node in nodes.items() if node.op == op.CONSTANT}
    return {index for index, node in nodes.items() if node.op in (op.ADD, op.SUB) and {node.a, node.b} <= plain}


def to_sympy(system: System, roots: Sequence[int]) -> list[Expr]:
    graph, whole = system.graph, system.derived(brackets)
    roots = without_gates(graph, roots)
    image: dict[int, Expr] = {}
    for index in graph.reachable(roots):
        node = graph[index]
        if node.op == op.SYMBOL:
            image[index] = sympy.Symbol(node.name)
        elif node.op == op.CONSTANT:
            image[index] = _exact(node.value)
        else:
            build = _KNOWN_TO_SYMPY.get(node.op) or sympy.Function(CALLS[node.op])
            image[index] = build(image[node.a], image[node.b]) if node.op < op.NEG else build(image[node.a])
            if index in whole:
                image[index] = _BRACKET(image[index])
    return [image[root] for root in roots]


def _exact(value: float) -> Expr:
    """The number that was meant: 1/3 for 0.333…, and 3/10 for 0.1·3."""
    if value == math.pi:
        return sympy.pi
    simple = Fraction(value).limit_denominator(_SIMPLE_DENOMINATOR)
    meant = simple if abs(simple - value) <= 2 * math.ulp(value) else Fraction(repr(value))
    return sympy.Rational(meant.numerator, meant.denominator)


def length(expression: Expr) -> int:
    """How many symbols and numbers it takes to write, and a little for each bracket or fraction."""
    if expression.is_Atom or expression.func == _BRACKET:
        return int(expression != -1)
    return sum(map(length, expression.args)) + int(expression.is_Add)


def factored(expression: Expr) -> Expr:
    """`factor`, leaving exponentials and other functions whole: it would split exp(a − b) into a fraction."""
    kernels = expression.atoms(sympy.Function) | {p for p in expression.atoms(sympy.Pow) if not p.exp.is_Integer}
    masks = {kernel: sympy.Dummy() for kernel in sorted(kernels, key=sympy.default_sort_key)}
    result = sympy.factor(expression.xreplace(masks))
    return result.xreplace({mask: kernel for kernel, mask in masks.items()})


class Writer:
    """SymPy → syntax tree, ordered as in print: 1 + f y, x − η, 2 b x, and 1 − m where that is positive."""

    def __init__(self, system: System) -> None:
        self.variables = [sympy.Symbol(name) for name in system.variables]
        self.usual = {sympy.Symbol(name): sympy.Float(entry.default) for name, entry in system.parameters.items()}

    def tree(self, expression: Expr) -> s.Expression:
        if expression.is_Add:
            return self._sum([self._signed(term) for term in sorted(expression.args, key=self._term_order)])
        sign, body = self._signed(expression)
        return body if sign == "+" else s.Sum(((sign, body),))

    def polynomial(self, expression: Expr, unknown: Expr) -> s.Expression:
        """By falling powers of the unknown."""
        powers = sympy.Poly(expression, unknown).terms()
        terms = [self._monomial(factored(coefficient), unknown, power) for (power,), coefficient in powers]
        flip = terms[0][0] == "-"
        return s.Sum(tuple(("+-"[(sign == "-") != flip], body) for sign, body in terms))

    def _monomial(self, coefficient: Expr, unknown: Expr, power: int) -> tuple[str, s.Expression]:
        sign, body = self._signed(coefficient)
        if not power:
            return sign, body
        raised = self.tree(unknown**power)
        return sign, raised if body == s.Number(1) else s.Product((("*", body), ("*", raised)))

    def _sum(self, terms: list[tuple[str, s.Expression]]) -> s.Sum:
        first = next((place for place, (sign, _) in enumerate(terms) if sign == "+"), 0)
        return s.Sum((terms[first], *terms[:first], *terms[first + 1 :]))

    def _term_order(self, term: Expr) -> tuple[Any, ...]:
        powers = term.as_powers_dict()
        degrees = [-float(powers[name]) if name in powers and powers[name].is_Number else 0 for name in self.variables]
        has_root = any(power == sympy.S.Half for power in powers.values())
        return not (term.is_Number and term > 0), has_root, sum(degrees), degrees, sympy.default_sort_key(term)

    def _factor_order(self, pair: tuple[Expr, Expr]) -> tuple[Any, ...]:
        base = pair[0]
        place = self.variables.index(base) if base in self.variables else -1
        has_variable = bool(base.free_symbols & {*self.variables})
        is_call = base is sympy.E or (base.is_Function and base.func != _BRACKET)
        return is_call, has_variable, not base.is_Atom, place, sympy.default_sort_key(base)

    def _signed(self, term: Expr) -> tuple[str, s.Expression]:
        coefficient, factors = term.as_coeff_mul()
        pairs = sorted((factor.as_base_exp() for factor in factors), key=self._factor_order)
        coefficient, pairs = self._oriented(coefficient, pairs)
        top, bottom = _number(abs(coefficient))
        above: list[s.Expression] = [s.Number(top)] if top != 1 else []
        below: list[s.Expression] = [s.Number(bottom)] if bottom != 1 else []
        for base, exponent in pairs:
            if exponent.is_Number and exponent < 0:
                below.append(self._power(base, -exponent))
            else:
                above.append(self._power(base, exponent))
        parts = [*(("*", part) for part in above or [s.Number(1)]), *(("/", part) for part in below)]
        return "-" if coefficient < 0 else "+", parts[0][1] if len(parts) == 1 else s.Product(tuple(parts))

    def _oriented(self, coefficient: Expr, pairs: list[tuple[Expr, Expr]]) -> tuple[Expr, list[tuple[Expr, Expr]]]:
        """Turn brackets of parameters so that they are usually positive, and let another take a leading minus."""
        pairs, free = list(pairs), []
        for place, (base, exponent) in enumerate(pairs):
            if base.is_Add and exponent.is_Integer:
                value = base.xreplace(self.usual)
                negative = [term.could_extract_minus_sign() for term in base.args]
                if all(negative) or (any(negative) and value.is_Number and value.is_negative):
                    pairs[place], coefficient = (-base, exponent), coefficient * (-1) ** exponent
                elif any(negative) and not value.is_Number and exponent == 1:
                    free.append(place)
        if coefficient < 0 and free:
            pairs[free[0]], coefficient = (-pairs[free[0]][0], sympy.S.One), -coefficient
        return coefficient, pairs

    def _power(self, base: Expr, exponent: Expr) -> s.Expression:
        if base is sympy.E:
            return s.Call("exp", (self.tree(exponent),))
        if exponent == sympy.S.Half:
            return s.Call("sqrt", (self.tree(base),))
        if exponent != 1:
            return s.Power(self.tree(base), self.tree(exponent))
        if base.is_Symbol or base is sympy.pi:
            return s.Name(base.name if base.is_Symbol else "pi")
        if base.func == _BRACKET:
            return self.tree(base.args[0])
        if base.is_Function and (name := base.func.__name__) in CALLS.values():
            return s.Call("ln" if name == "log" else name, tuple(map(self.tree, base.args)))
        if base.is_Add or base.is_Mul or base.is_Rational:
            return self.tree(base)
        raise NotWritable


def _number(value: Expr) -> tuple[float, float]:
    """Numerator and denominator. Halves and thirds stay fractions; 3/10 goes back to the 0.3 that was typed."""
    if not value.is_Rational or max(value.p, value.q).bit_length() > 1000:
        raise NotWritable
    decimal = value.q % 5 == 0 and 10 ** value.q.bit_length() % value.q == 0
    return (value.p / value.q, 1.0) if decimal else (float(value.p), float(value.q))
