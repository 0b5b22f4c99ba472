"""Formulas that are built in MathML and LaTeX at once."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from xml.etree import ElementTree

from dynamics.language import syntax as s
from dynamics.language.typeset import LaTeX, MathML, Notation

STAR = "*"
"""A name that ends in this is that variable's value at the equilibrium."""
_PLAIN_EXPONENTS = range(-4, 7)
_SPACED_SIGNS = set("=+−<>≤≥≠±×⋅:")


@dataclass(frozen=True)
class Formula:
    """`mathml` goes inside a <math> element, and `latex` inside display math with amsmath and amssymb."""

    mathml: str
    latex: str
    met: bool | None = None
    """Whether it holds, if this is a condition of a test."""

    @property
    def width(self) -> float:
        """An estimate, in em."""
        return _width(ElementTree.fromstring(f"<mrow>{self.mathml}</mrow>"))


def _width(element: ElementTree.Element) -> float:
    parts = [_width(child) for child in element] if element.tag != "mtable" else []
    match element.tag:
        case "mtable":
            columns = zip(*([_width(cell) for cell in line] for line in element), strict=False)
            return sum(max(column) + 0.8 for column in columns)
        case "mfrac":
            return max(parts) + 0.25
        case "msup" | "msub" | "msubsup":
            return parts[0] + 0.72 * max(parts[1:])
        case "msqrt":
            return sum(parts) + 1
        case "mspace":
            return float(element.get("width", "0").removesuffix("em"))
        case "mo":
            return 1.25 if element.text in _SPACED_SIGNS else 0.5
    return sum(parts) + (0.5 if element.tag == "mn" else 0.58) * len(element.text or "")


class _Names(Notation):
    def name(self, name: str) -> str:
        shown = super().name(name.removesuffix(STAR))
        return self.starred(shown) if name.endswith(STAR) else shown

    @abstractmethod
    def starred(self, name: str) -> str: ...


class _MathML(_Names, MathML):
    def starred(self, name: str) -> str:
        if name.startswith("<msub>"):
            return f"<msubsup>{name.removeprefix('<msub>').removesuffix('</msub>')}<mo>∗</mo></msubsup>"
        return self.raised(name, "<mo>∗</mo>")


class _LaTeX(_Names, LaTeX):
    def starred(self, name: str) -> str:
        return f"{name}^{{*}}"


_MATHML, _LATEX = _MathML(), _LaTeX()


def _both(write: Callable[[Notation], str]) -> Formula:
    return Formula(write(_MATHML), write(_LATEX))


def _markup(notation: Notation, part: Formula | str) -> str:
    if isinstance(part, str):
        return notation.sign(part)
    return part.mathml if notation is _MATHML else part.latex


def row(*parts: Formula | str) -> Formula:
    """Plain strings are signs, such as "=" or "-". One that opens a longer row continues the row before it."""
    if len(parts) > 1 and isinstance(parts[0], str):
        parts = (row(), *parts)
    return _both(lambda notation: notation.row(*(_markup(notation, part) for part in parts)))


def expression(tree: s.Expression) -> Formula:
    return _both(lambda notation: notation.expression(tree))


def terms(tree: s.Expression) -> list[Formula]:
    """The pieces between which a line may break."""
    return [Formula(*pair) for pair in zip(_MATHML.terms(tree), _LATEX.terms(tree), strict=True)]


def left_sides(source: s.Source) -> list[Formula]:
    """Of each equation, then of each helper."""
    pairs = zip(_MATHML.equations(source), _LATEX.equations(source), strict=True)
    return [Formula(mathml[0], latex[0]) for mathml, latex in pairs]


def name(stem: str, subscript: int | str = "") -> Formula:
    return expression(s.Name(f"{stem}{subscript}"))


def operator(word: str) -> Formula:
    return Formula(f'{_MATHML.function(word)}<mspace width="0.17em"></mspace>', _LATEX.function(word) + " ")


def fenced(*parts: Formula | str, fences: str = "()") -> Formula:
    return _both(lambda notation: notation.fenced(_markup(notation, row(*parts)), fences))


def fraction(above: Formula, below: Formula) -> Formula:
    return _both(lambda notation: notation.fraction(_markup(notation, above), _markup(notation, below)))


def power(base: Formula, exponent: int) -> Formula:
    if exponent == 1:
        return base
    return _both(lambda notation: notation.raised(_markup(notation, base), notation.digits(str(exponent))))


def lowered(base: Formula, subscript: Formula) -> Formula:
    return _both(lambda notation: notation.lowered(_markup(notation, base), _markup(notation, subscript)))


def matrix(cells: Sequence[Sequence[Formula]], fences: str = "()") -> Formula:
    table = _both(lambda notation: notation.table([[_markup(notation, cell) for cell in line] for line in cells]))
    # Stacked fractions would touch at the usual distance between rows.
    spaced = table.latex.replace(r"\\[1ex]", r"\\[2.5ex]") if r"\frac" in table.latex else table.latex
    return fenced(Formula(table.mathml, spaced), fences=fences)


def stacked(lines: Sequence[Formula]) -> Formula:
    """Lines below each other, all but the first indented."""
    if len(lines) == 1:
        return lines[0]
    lines = [lines[0], *(row(GAP, GAP, line) for line in lines[1:])]
    cells = "".join(f'<mtr><mtd style="text-align: left">{line.mathml}</mtd></mtr>' for line in lines)
    latex = r" \\ ".join(f"&{line.latex}" for line in lines)
    return Formula(f'<mtable displaystyle="true">{cells}</mtable>', rf"\begin{{aligned}}{latex}\end{{aligned}}")


def listed(parts: Sequence[Formula]) -> Formula:
    pieces: list[Formula | str] = [piece for part in parts for piece in (",", GAP, part)]
    return row(*pieces[2:])


def rounded(value: float | Fraction, digits: int) -> Decimal:
    """By way of decimals, since a Hurwitz determinant can lie beyond the range of floats."""
    above, below = value.as_integer_ratio()
    context = Context(prec=digits)
    return context.divide(Decimal(above), Decimal(below)).normalize(context)


def number(value: float | Fraction, digits: int = 5) -> Formula:
    decimal = rounded(value, digits)
    text = f"{decimal:f}" if decimal.adjusted() in _PLAIN_EXPONENTS else f"{decimal:e}"
    return _both(lambda notation: notation.number(text))


def factor(value: float | Fraction, digits: int) -> Formula:
    return fenced(number(value, digits))


def complex_number(value: complex, digits: int, sign: str = "") -> Formula:
    if not value.imag:
        return number(value.real, digits)
    imaginary = row(number(abs(value.imag), digits), " ", _IMAGINARY_UNIT)
    return row(number(value.real, digits), sign or "+-"[value.imag < 0], imaginary)


def marked(condition: Formula, met: bool) -> Formula:
    mark = Formula("<mtext>✓</mtext>", r"\checkmark") if met else Formula("<mtext>✗</mtext>", r"\boldsymbol{\times}")
    whole = row(condition, GAP, mark)
    return Formula(whole.mathml, whole.latex, met)


GAP = Formula('<mspace width="1em"></mspace>', r"\quad ")
_IMAGINARY_UNIT = Formula('<mi mathvariant="normal">i</mi>', r"\mathrm{i}")
