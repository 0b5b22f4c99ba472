"""A model, its equilibria and a derivation as one LaTeX document."""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

from dynamics.derivation import Derivation, Formula, layout
from dynamics.derivation import formulas as f
from dynamics.derivation.conclusions import FEWEST_DIGITS
from dynamics.derivation.trees import Abbreviations, names_in, unused_stem
from dynamics.export import escaping
from dynamics.language import syntax as s
from dynamics.messages import Message
from dynamics.model import Model

if TYPE_CHECKING:
    from dynamics.analysis.equilibria.equilibrium import Equilibrium

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage{amsmath, amssymb, array, graphicx, longtable}
\usepackage[margin=25mm]{geometry}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\renewcommand{\arraystretch}{1.2}
\allowdisplaybreaks
\sloppy
% A formula, shrunk if it is wider than the line.
\newcommand{\fit}[1]{\sbox0{$\displaystyle #1$}\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi}
% A column of the given share of the line.
\newcolumntype{L}[1]{>{\raggedright\arraybackslash}p{#1\linewidth}}
\begin{document}"""
_LONGEST_CELL = 600
"""In characters. A table's row cannot continue on the next page."""
_WIDEST_PLAIN = 40.0
"""In em, of the 45 that a line has. Narrower formulas go without \\fit, so that they can be copied anywhere."""


def latex_document(
    model: Model,
    found: "Sequence[Equilibrium] | None",
    derivation: Derivation | None = None,
    translate: Callable[[str], str] = str,
) -> str:
    """It compiles with pdflatex and the basic packages. `found` is None for a model that has no equilibria to seek."""
    writer = _Writer(model, translate)
    parts = [_PREAMBLE, *writer.heading(), *writer.equations(), *writer.parameters()]
    if found is not None:
        parts += writer.equilibria(found)
    if derivation is not None:
        parts += writer.derivation(derivation)
    return "\n\n".join([*filter(None, parts), r"\end{document}"]) + "\n"


class _Writer:
    def __init__(self, model: Model, translate: Callable[[str], str]) -> None:
        self.model, self.translate = model, translate

    def say(self, message: str) -> str:
        return escaping.text(self.translate(message)) if message else ""

    def quote(self, words: str) -> str:
        """The model's own words, which have a translation only if it is built in."""
        words = words if len(words) <= _LONGEST_CELL else f"{words[:_LONGEST_CELL]}…"
        return self.say(words) if self.model.about.id else escaping.text(words)

    def section(self, title: Message, level: str = "section") -> str:
        return rf"\{level}*{{{self.say(title)}}}"

    def heading(self) -> Iterator[str]:
        about = self.model.about
        title = self.quote(about.title) or self.say(Message("A dynamical model"))
        yield rf"{{\LARGE\raggedright {title}\par}}"
        yield self.quote(about.summary)
        if about.citation:
            yield rf"{{\small {escaping.text(about.citation)}\par}}"

    def equations(self) -> Iterator[str]:
        source = self.model.system.source
        short = Abbreviations(unused_stem(names_in(self.model.system), "R S T"))
        rights = [*(equation.right for equation in source.equations), *(helper.body for helper in source.helpers)]
        sides = zip(f.left_sides(source), rights, strict=True)
        lines = [line for left, right in sides for line in layout.equation(left, right, short)]
        yield self.section(Message("Equations"))
        yield _displayed([*lines, *layout.definitions(short)])
        rows = [[_cell(f.name(each.variable)), self.quote(each.comment)] for each in source.equations]
        if any(meaning for _, meaning in rows):
            yield self.table([Message("Variable"), Message("Meaning")], [0.14, 0.8], rows)

    def parameters(self) -> Iterator[str]:
        rows = [
            [_cell(f.name(name)), _cell(f.expression(s.Number(value))), self.quote(self.model.parameters[name].meaning)]
            for name, value in self.model.values.items()
        ]
        if rows:
            yield self.section(Message("Parameters"))
            yield self.table([Message("Parameter"), Message("Value"), Message("Meaning")], [0.14, 0.2, 0.57], rows)

    def equilibria(self, found: "Sequence[Equilibrium]") -> Iterator[str]:
        yield self.section(Message("Equilibria"))
        digits = _digits_that_tell_apart(found)
        rows = [[str(count), *self._row(point, digits)] for count, point in enumerate(found, 1)]
        if rows:
            headings = ["", Message("State"), Message("Eigenvalues"), Message("Stability"), Message("Type")]
            yield self.table(headings, [0.03, 0.22, 0.3, 0.16, 0.14], rows, gap=r"[1ex]")
        elif getattr(found, "complete", True):
            yield self.say(Message("There is no equilibrium."))
        yield from (f"{count}: {self.say(point.note)}" for count, point in enumerate(found, 1) if point.note)
        yield from map(self.say, getattr(found, "notes", ()))

    def _row(self, point: "Equilibrium", digits: int) -> list[str]:
        state = [f.row(f.name(name), "=", f.number(value, digits)) for name, value in point.state.items()]
        spectrum = [f.complex_number(value, FEWEST_DIGITS, "±") for value in point.eigenvalues if value.imag >= 0]
        lists = ["\\newline ".join(map(_cell, column)) or "--" for column in (state, spectrum)]
        shape = Message("singular point") if point.type == "singular" else Message(str(point.type))
        return [*lists, self.say(Message(str(point.stability))), self.say(shape)]

    def derivation(self, derivation: Derivation) -> Iterator[str]:
        yield self.section(Message("Derivation"))
        yield from map(self.say, derivation.notes)
        for step in derivation.steps:
            yield self.section(step.title, "subsection")
            yield "\n".join(filter(None, [self.say(step.text), _displayed(step.formulas)]))

    def table(self, headings: list[str], shares: list[float], rows: list[list[str]], gap: str = "") -> str:
        columns = "".join(f"L{{{share}}}" for share in shares)
        head = " & ".join(map(self.say, headings))
        lines = [rf"\begin{{longtable}}{{{columns}}}", rf"\hline {head} \\ \hline \endhead"]
        lines += [rf"{' & '.join(row)} \\{gap}" for row in rows]
        return "\n".join([*lines, r"\hline", r"\end{longtable}"])


def _cell(formula: Formula) -> str:
    return rf"\fit{{{formula.latex}}}"


def _displayed(formulas: Sequence[Formula]) -> str:
    lines = [each.latex if each.width <= _WIDEST_PLAIN else _cell(each) for each in formulas]
    return (
        "\n".join([r"\begin{align*}", " \\\\\n".join(f"&{line}" for line in lines), r"\end{align*}"]) if lines else ""
    )


def _digits_that_tell_apart(found: "Sequence[Equilibrium]") -> int:
    for digits in range(FEWEST_DIGITS, 17):
        if len({tuple(f.rounded(value, digits) for value in point.state.values()) for point in found}) == len(found):
            return digits
    return 17
