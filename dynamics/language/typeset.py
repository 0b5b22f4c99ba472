"""Syntax tree → MathML or LaTeX. One walk, in `layout`, serves both."""

from collections.abc import Sequence
from html import escape

from dynamics.language.layout import Notation
from dynamics.language.symbols import GREEK

_WORDS = ("if", "otherwise", "and", "or")


class MathML(Notation):
    def digits(self, text: str) -> str:
        return f"<mn>{escape(text)}</mn>"

    def word(self, text: str) -> str:
        return f"<mi>{escape(GREEK.get(text, text))}</mi>"

    def function(self, name: str) -> str:
        return f"<mi>{escape(name)}</mi>"

    def sign(self, text: str) -> str:
        if text in _WORDS:
            return f"<mtext>\u00a0{text}\u00a0</mtext>"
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
        return self.row(left, inner, "" if fences[1] == "." else right)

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
        if text in _WORDS:
            return rf"\text{{ {text} }}"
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
        commands = {"{": r"\{", "⌊": r"\lfloor ", "⌋": r"\rfloor ", "⌈": r"\lceil ", "⌉": r"\rceil "}
        left, right = (commands.get(fence, fence) for fence in fences)
        return rf"\left{left}{inner}\right{right}"

    def table(self, rows: Sequence[Sequence[str]]) -> str:
        body = r" \\[1ex] ".join(" & ".join(rf"\displaystyle {cell}" for cell in row) for row in rows)
        return rf"\begin{{matrix}}{body}\end{{matrix}}"


def _without_underscores(text: str) -> str:
    return text.replace("_", r"\_")


MATHML, LATEX = MathML(), LaTeX()
