"""An XPPAUT formula → our syntax tree, with XPPAUT's precedence.

It has three levels, each read from left to right:

    ^  **  <  <=  >  >=  ==  !=     so a^b^c is (a^b)^c, and a + b < c is a + (b < c)
    *  /  &, a leading -, not
    +  -  |
"""

import math
import re
from typing import Protocol

from dynamics.files.xpp.statements import NAME, NUMBER
from dynamics.language import limits
from dynamics.language import syntax as s
from dynamics.messages import Message, ModelError

_TOKEN = re.compile(rf"{NUMBER}|{NAME}|\*\*|[<>=!]=|\S")
_RELATIONS = ("<", "<=", ">", ">=", "==", "!=")


class Scope(Protocol):
    """Gives the words of a formula their meaning."""

    def name(self, word: str) -> s.Expression: ...

    def check_function(self, word: str) -> None: ...

    def call(self, word: str, arguments: tuple[s.Expression, ...]) -> s.Expression: ...


def read_formula(text: str, scope: Scope) -> s.Expression:
    reader = _Reader(text, scope)
    formula = reader.sum()
    reader.need("")
    return formula


def compared(left: s.Expression, relation: str, right: s.Expression) -> s.Expression:
    return s.Comparison(left, ((relation, right),))


class _Reader:
    def __init__(self, text: str, scope: Scope) -> None:
        self.tokens = ["", *reversed(_TOKEN.findall(text))]
        self.scope = scope
        self.depth = 0

    def take(self, *words: str) -> str | None:
        return self.tokens.pop().lower() if self.tokens[-1].lower() in words else None

    def need(self, word: str) -> None:
        if self.take(word) is None:
            raise self.expected(f"“{word}”" if word else Message("an operator or the end of the line"))

    def expected(self, what: str) -> ModelError:
        found = f"“{self.tokens[-1][:40]}”" if self.tokens[-1] else Message("the end of the line")
        return ModelError(Message("Expected {what}, but found {found}.", what=what, found=found))

    def deepen(self) -> None:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise ModelError(Message("Nested more than {limit} levels deep.", limit=limits.NESTING))

    def sum(self) -> s.Expression:
        depth = self.depth
        self.deepen()
        terms = [("+", self.product())]
        while sign := self.take("+", "-", "|"):
            if sign == "|":
                self.deepen()
                terms = [("+", s.Call("or", (_sum(terms), self.product())))]
            else:
                terms.append((sign, self.product()))
        self.depth = depth
        return _sum(terms)

    def product(self) -> s.Expression:
        depth = self.depth
        factors = [("*", self.signed())]
        while sign := self.take("*", "/", "&"):
            if sign == "&":
                self.deepen()
                factors = [("*", s.Call("and", (_product(factors), self.signed())))]
            else:
                factors.append((sign, self.signed()))
        self.depth = depth
        return _product(factors)

    def signed(self) -> s.Expression:
        depth = self.depth
        if sign := self.take("-", "+", "not"):
            self.deepen()
            operand = self.signed()
            formula = {"-": _negated(operand), "+": operand, "not": s.Call("not", (operand,))}[sign]
        else:
            formula = self.atom()
            while sign := self.take("^", "**", *_RELATIONS):
                self.deepen()
                right = _negated(self.atom()) if self.take("-") else self.atom()
                formula = compared(formula, sign, right) if sign in _RELATIONS else s.Power(formula, right)
        self.depth = depth
        return formula

    def bracketed(self) -> s.Expression:
        self.need("(")
        inner = self.sum()
        self.need(")")
        return inner

    def atom(self) -> s.Expression:
        word = self.tokens[-1]
        if word == "(":
            return self.bracketed()
        if self.take("if"):
            condition = self.bracketed()
            self.need("then")
            holds = self.bracketed()
            self.need("else")
            return s.Call("if", (condition, holds, self.bracketed()))
        if re.fullmatch(NUMBER, word):
            if not math.isfinite(float(word)):
                raise ModelError(Message("This number is too large."))
            return s.Number(float(self.tokens.pop()))
        if not re.fullmatch(NAME, word):
            raise self.expected(Message("a number, a name or a bracket"))
        self.tokens.pop()
        if not self.take("("):
            return self.scope.name(word)
        self.scope.check_function(word)
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.need(")")
        return self.scope.call(word, tuple(arguments))


def _negated(operand: s.Expression) -> s.Expression:
    return s.Sum((("-", operand),))


def _sum(terms: list[tuple[str, s.Expression]]) -> s.Expression:
    (_, first), *rest = terms
    if not rest:
        return first
    negation = first.terms if isinstance(first, s.Sum) and len(first.terms) == 1 else None
    return s.Sum((*(negation or terms[:1]), *rest))


def _product(factors: list[tuple[str, s.Expression]]) -> s.Expression:
    (_, first), *rest = factors
    if not rest:
        return first
    if isinstance(first, s.Sum) and len(first.terms) == 1:  # -a*b, and not (-a)*b.
        return _negated(s.Product((("*", first.terms[0][1]), *rest)))
    return s.Product(tuple(factors))
