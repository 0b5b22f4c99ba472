"""Syntax tree → MathML or LaTeX. One walk decides the layout; a notation supplies the markup."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from html import escape

from dynamics.language import syntax as s
from dynamics.language.printer import binding, number_text
from dynamics.language.symbols import GREEK, split_name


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
        if binding(expression) < least:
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
        arguments = [self.expression(argument) for argument in call.arguments]
        if call.name == "sqrt":
            return self.root(arguments[0])
        if call.name == "abs":
            return self.fenced(arguments[0], "||")
        listed = [part for argument in arguments for part in (self.sign(","), argument)][1:]
        stem = split_name(call.name)[0]
        head = self.name(call.name) if len(stem) == 1 or stem in GREEK else self.function(call.name)
        return self.row(head, self.fenced(self.row(*listed)))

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
        for factor in factors[1:]:
            parts += [self.sign("·" if _starts_with_digit(factor) else " "), self.expression(factor, 2)]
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


def _starts_with_digit(expression: s.Expression) -> bool:
    """Set beside another factor, such an expression needs a dot: 2·3 is not 23, and 2·½ is not 2½."""
    match expression:
        case s.Power(first, _) | s.Product(((_, first), *_)):
            return _starts_with_digit(first)
    return isinstance(expression, s.Number)


class MathML(Notation):
    def digits(self, text: str) -> str:
        return f"<mn>{escape(text)}</mn>"

    def word(self, text: str) -> str:
        return f"<mi>{escape(GREEK.get(text, text))}</mi>"

    def function(self, name: str) -> str:
        return f"<mi>{escape(name)}</mi>"

    def sign(self, text: str) -> str:
        if text == " ":
            return '<mspace width="0.12em"></mspace>'
        return f"<mo>{escape({'-': '−', '<=': '≤', '>=': '≥', '!=': '≠', '==': '=', '·': '⋅'}.get(text, text))}</mo>"

    def row(self, *parts: str) -> str:
        return f"<mrow>{''.join(parts)}</mrow>"

    def fraction(self, above: str, below: str) -> str:
        return f"<mfrac>{above}{below}</mfrac>"

    def raised(self, base: str, exponent: str) -> str:
        return f"<msup>{base}{exponent}</msup>"

    def lowered(self, base: str, subscript: str) -> str:
        return f"<msub>{base}{subscript}</msub>"

    def root(self, inner: str) -> str:
        return f"<msqrt>{inner}</msqrt>"

    def fenced(self, inner: str, fences: str = "()") -> str:
        tall = "<mfrac>" in inner or "<mtable" in inner
        left, right = (f'<mo stretchy="{str(tall).lower()}" lspace="0" rspace="0">{fence}</mo>' for fence in fences)
        return self.row(left, inner, right)

    def table(self, rows: Sequence[Sequence[str]]) -> str:
        cells = ("".join(f"<mtd>{cell}</mtd>" for cell in row) for row in rows)
        return f'<mtable displaystyle="true">{"".join(f"<mtr>{row}</mtr>" for row in cells)}</mtable>'


class LaTeX(Notation):
    """Needs only amsmath."""

    def digits(self, text: str) -> str:
        return text

    def word(self, text: str) -> str:
        if text in GREEK:
            return r"\varepsilon " if text == "epsilon" else f"\\{text} "
        return text if len(text) == 1 and text.isalpha() else rf"\mathit{{{_without_underscores(text)}}}"

    def function(self, name: str) -> str:
        return rf"\operatorname{{{_without_underscores(name)}}}"

    def sign(self, text: str) -> str:
        commands = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne", "==": "=", "·": r"\cdot", "×": r"\times", "±": r"\pm"}
        return r"\," if text == " " else f" {commands.get(text, text)} "

    def row(self, *parts: str) -> str:
        return "".join(parts)

    def fraction(self, above: str, below: str) -> str:
        return rf"\frac{{{above}}}{{{below}}}"

    def raised(self, base: str, exponent: str) -> str:
        return f"{{{base}}}^{{{exponent}}}"

    def lowered(self, base: str, subscript: str) -> str:
        return f"{base}_{{{subscript}}}"

    def root(self, inner: str) -> str:
        return rf"\sqrt{{{inner}}}"

    def fenced(self, inner: str, fences: str = "()") -> str:
        return rf"\left{fences[0]}{inner}\right{fences[1]}"

    def table(self, rows: Sequence[Sequence[str]]) -> str:
        body = r" \\[1ex] ".join(" & ".join(rf"\displaystyle {cell}" for cell in row) for row in rows)
        return rf"\begin{{matrix}}{body}\end{{matrix}}"


def _without_underscores(text: str) -> str:
    return text.replace("_", r"\_")


MATHML, LATEX = MathML(), LaTeX()
