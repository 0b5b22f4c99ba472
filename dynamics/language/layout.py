"""How a syntax tree is laid out in print. A notation in `typeset` supplies the markup."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import pairwise

from dynamics.language import syntax as s
from dynamics.language.printer import binding, number_text
from dynamics.language.symbols import GREEK, split_name

_FENCES = {"abs": "||", "floor": "⌊⌋", "ceil": "⌈⌉"}


class Notation(ABC):
    @abstractmethod
    def digits(self, text: str) -> str: ...
    @abstractmethod
    def word(self, text: str) -> str: ...
    @abstractmethod
    def function(self, name: str) -> str: ...
    @abstractmethod
    def sign(self, text: str) -> str: ...
    @abstractmethod
    def row(self, *parts: str) -> str: ...
    @abstractmethod
    def fraction(self, above: str, below: str) -> str: ...
    @abstractmethod
    def raised(self, base: str, exponent: str) -> str: ...
    @abstractmethod
    def lowered(self, base: str, subscript: str) -> str: ...
    @abstractmethod
    def root(self, inner: str) -> str: ...
    @abstractmethod
    def fenced(self, inner: str, fences: str = "()") -> str: ...
    @abstractmethod
    def table(self, rows: Sequence[Sequence[str]]) -> str: ...

    def name(self, name: str) -> str:
        stem, subscript = split_name(name)
        if not subscript:
            return self.word(stem)
        return self.lowered(self.word(stem), self.digits(subscript) if subscript.isdigit() else self.word(subscript))

    def number(self, text: str) -> str:
        """A number as Python prints it, such as -1.5e-07."""
        if text.startswith("-"):
            return self.row(self.sign("-"), self.number(text[1:]))
        mantissa, _, exponent = text.partition("e")
        if not exponent:
            return self.digits(mantissa)
        power = self.raised(self.digits("10"), self.number(str(int(exponent))))
        return self.row(self.digits(mantissa), self.sign("×"), power)

    def expression(self, expression: s.Expression, least: int = 0) -> str:
        if _binding(expression) < least:
            return self.fenced(self.expression(expression))
        match expression:
            case s.Number(value):
                return self.number(number_text(value))
            case s.Name(name):
                return self.name(name)
            case s.Call():
                return self._call(expression)
            case s.Sum():
                return self.row(*self.terms(expression))
            case s.Product():
                return self._product(expression)
            case s.Power(base, exponent):
                scientific = isinstance(base, s.Number) and "e" in number_text(base.value)
                printed = self.fenced(self.expression(base)) if scientific else self.expression(base, 4)
                return self.raised(printed, self.expression(exponent))
            case s.Comparison(first, links):
                parts = [part for sign, side in links for part in (self.sign(sign), self.expression(side, 1))]
                return self.row(self.expression(first, 1), *parts)

    def _call(self, call: s.Call) -> str:
        if call.name == "if":
            return self._cases(call)
        if call.name in ("and", "or"):
            tests = [self._test(test) for test in call.arguments]
            return self.row(*[part for test in tests for part in (self.sign(call.name), test)][1:])
        arguments = [self.expression(argument) for argument in call.arguments]
        if call.name == "sqrt":
            return self.root(arguments[0])
        if call.name in _FENCES:
            return self.fenced(arguments[0], _FENCES[call.name])
        listed = [part for argument in arguments for part in (self.sign(","), argument)][1:]
        stem = split_name(call.name)[0]
        head = self.name(call.name) if len(stem) == 1 or stem in GREEK else self.function(call.name)
        return self.row(head, self.fenced(self.row(*listed)))

    def _test(self, test: s.Expression) -> str:
        return self.expression(test, 1 if _is_logic(test) else 0)

    def _cases(self, call: s.Call) -> str:
        rows = []
        rest: s.Expression = call
        while isinstance(rest, s.Call) and rest.name == "if":
            condition, value, rest = rest.arguments
            rows.append([self.expression(value, 1), self.row(self.sign("if"), self.expression(condition))])
        rows.append([self.expression(rest, 1), self.sign("otherwise")])
        return self.fenced(self.table(rows), "{.")

    def _product(self, product: s.Product) -> str:
        """Each run of factors with the divisors after it is one fraction, so a*b/c*d keeps its order."""
        groups: list[tuple[list[s.Expression], list[s.Expression]]] = []
        for sign, factor in product.factors:
            if not groups or (sign == "*" and groups[-1][1]):
                groups.append(([], []))
            groups[-1][sign == "/"].append(factor)
        parts = []
        for above, below in groups:
            if below:
                parts.append(self.fraction(self._factors(above, alone=0), self._factors(below, alone=0)))
            else:
                parts += [self.sign("·")] * (bool(parts) and _starts_with_digit(above[0]))
                parts.append(self._factors(above, alone=2))
        return self.row(*parts)

    def _factors(self, factors: list[s.Expression], alone: int) -> str:
        if len(factors) == 1:
            return self.expression(factors[0], alone)
        parts = [self.expression(factors[0], 2)]
        for before, factor in pairwise(factors):
            dotted = _starts_with_digit(factor) or _is_word(before) or _is_word(factor)
            parts += [self.sign("·" if dotted else " "), self.expression(factor, 2)]
        return self.row(*parts)

    def equations(self, source: s.Source) -> list[tuple[str, list[str]]]:
        """The left side and the terms on the right of each equation, then of each helper."""
        sides = [(self._left_side(equation), self.terms(equation.right)) for equation in source.equations]
        for helper in source.helpers:
            names = tuple(s.Name(argument) for argument in helper.arguments)
            head = s.Call(helper.name, names) if names else s.Name(helper.name)
            sides.append((self.expression(head), self.terms(helper.body)))
        return sides

    def terms(self, expression: s.Expression) -> list[str]:
        """The expression in pieces, between which a line may break."""
        if not isinstance(expression, s.Sum):
            return [self.expression(expression)]
        (sign, first), *rest = expression.terms
        opening = self.row(*[self.sign(sign)] * (sign == "-"), self.expression(first, 2))
        return [opening, *(self.row(self.row(), self.sign(sign), self.expression(term, 2)) for sign, term in rest)]

    def _left_side(self, equation: s.Equation) -> str:
        variable, d, t = self.name(equation.variable), self.word("d"), self.word("t")
        if equation.order:
            return self.row(self.raised(self.word("D"), self.name(equation.order)), variable)
        if equation.time == "map":
            return self.row(variable, self.fenced(self.row(t, self.sign("+"), self.digits("1"))))
        return self.fraction(self.row(d, variable), self.row(d, t))


def _is_logic(expression: s.Expression) -> bool:
    return isinstance(expression, s.Call) and expression.name in ("and", "or")


def _binding(expression: s.Expression) -> int:
    """In print, logic stands between its operands, and cases are open to the right."""
    is_cases = isinstance(expression, s.Call) and expression.name == "if"
    return 0 if is_cases or _is_logic(expression) else binding(expression)


def _is_word(expression: s.Expression) -> bool:
    """A name of several letters gets dots beside it, so that the name rx does not look like r times x."""
    if isinstance(expression, s.Power):
        expression = expression.base
    stem = split_name(expression.name)[0] if isinstance(expression, s.Name) else ""
    return len(stem) > 1 and stem not in GREEK


def _starts_with_digit(expression: s.Expression) -> bool:
    """Set beside another factor, such an expression needs a dot: 2·3 is not 23, and 2·½ is not 2½."""
    match expression:
        case s.Power(first, _) | s.Product(((_, first), *_)):
            return _starts_with_digit(first)
    return isinstance(expression, s.Number)
