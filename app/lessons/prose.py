"""A lesson's Markdown as safe HTML, with its maths, glossary terms and computed numbers."""

import re
from collections.abc import Mapping, Sequence
from html import escape

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from markupsafe import Markup

from app.lessons.content import Prose
from app.lessons.outline import Mistakes
from app.text.glossary import GLOSSARY
from dynamics.language.parser import read_source
from dynamics.language.symbols import GREEK, symbol
from dynamics.language.typeset import MATHML
from dynamics.messages import ModelError

_NAME = r"[A-Za-z_][A-Za-z0-9_]*"
_NUMBER = re.compile(rf"\{{({_NAME})\}}")
# No space inside the dollar signs and no digit after them, so that "$5 or $6" stays money.
_MATHS = re.compile(r"\$([^\s$](?:[^$\n]*[^\s$])?)\$(?!\d)")
_SAFE_LINK = re.compile(r"https?://|mailto:|\?", re.IGNORECASE)
# A browser may break the line after a formula or a button, even before a full stop.
_PUNCTUATED = re.compile(r"<(math|button)\b(?:(?!</\1>).)*</\1>[.,;:?!)”]+")
_GREEK_NAMES = str.maketrans({letter: name for name, letter in GREEK.items() if len(letter) == 1} | {"−": "-"})


def _maths_or_number(state: StateInline, silent: bool) -> bool:
    for kind, pattern in (("maths", _MATHS), ("number", _NUMBER)):
        if found := pattern.match(state.src, state.pos, state.posMax):
            if not silent:
                state.push(kind, "", 0).content = found[1]
            state.pos = found.end()
            return True
    return False


class _Markdown(MarkdownIt):
    def validateLink(self, url: str) -> bool:
        """Every link is parsed, so that `_link` can name the ones that it refuses."""
        return True


_MARKDOWN = _Markdown("commonmark", {"html": False}).enable("table").disable("reference")
_MARKDOWN.inline.ruler.before("emphasis", "maths_or_number", _maths_or_number)


class Typesetter:
    def __init__(self, numbers: Mapping[str, str], mistakes: Mistakes) -> None:
        self._numbers, self._mistakes = numbers, mistakes

    def prose(self, lines: Sequence[str], line: int, *, label: bool = False) -> Prose | None:
        """`lines` begin at `line` of the file. A `label` is one run of text with nothing to click in it."""
        text = "\n".join(lines)
        if not text.strip():
            return None
        tokens = _MARKDOWN.parseInline(text.strip()) if label else _MARKDOWN.parse(text)
        plain = []
        for token in tokens:
            if token.type == "inline":
                plain.append(self._finish(token.children or [], line + (token.map or [0])[0], label))
        html = _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})
        return Prose(Markup(_PUNCTUATED.sub(r'<span class="whole">\g<0></span>', html)), " ".join(plain))

    def _finish(self, tokens: list[Token], line: int, label: bool) -> str:
        """Turns our own tokens into HTML, and returns the plain text."""
        plain, closing = [], ""
        for token in tokens:
            words, html = token.content, None
            with self._mistakes.noted(line):
                if token.type in ("softbreak", "hardbreak"):
                    words, line = " ", line + 1
                elif token.type == "number":
                    html = words = self._number(token.content).replace("-", "−")
                elif token.type == "maths":
                    if "\\" in token.content:
                        raise _not_maths(token.content)
                    formula = _NUMBER.sub(lambda found: self._number(found[1]), token.content)
                    words, html = re.sub(_NAME, lambda found: symbol(found[0]), formula), _maths(formula)
                elif token.type == "link_open":
                    html, closing = ("", "") if label else _link(str(token.attrs["href"]))
                elif token.type == "link_close":
                    html = closing
                elif token.type == "image":
                    raise ModelError("A lesson cannot hold images. Link to the picture instead.")
            if html is not None or token.type in ("number", "maths", "link_open", "image"):
                token.type, token.content = "html_inline", html or ""
            plain.append(words)
        return "".join(plain)

    def _number(self, name: str) -> str:
        if name not in self._numbers:
            raise ModelError(f"There is no number “{name}” under [numbers]. For a plain bracket, write \\{{.")
        return self._numbers[name]


def _link(address: str) -> tuple[str, str]:
    if address.startswith("term:"):
        term = address.removeprefix("term:")
        if term not in GLOSSARY:
            raise ModelError(f"There is no term “{term}”. The terms are: {', '.join(GLOSSARY)}.")
        return f'<button type="button" class="term" data-term="{term}">', "</button>"
    if not _SAFE_LINK.match(address):
        raise ModelError(f"A link must begin with https://, http://, mailto:, term: or ?, unlike “{address[:40]}”.")
    return f'<a href="{escape(address)}" target="_blank" rel="noopener noreferrer">', "</a>"


def _maths(formula: str) -> str:
    pieces = re.split(r"((?<![<>!=])=(?!=)|≈)", formula.translate(_GREEK_NAMES))
    try:
        parts = [MATHML.sign(piece) if index % 2 else _side(piece.strip()) for index, piece in enumerate(pieces)]
    except ModelError as error:
        raise _not_maths(formula) from error
    return f"<math>{MATHML.row(*parts)}</math>"


def _not_maths(formula: str) -> ModelError:
    return ModelError(f"Write ${formula[:40]}$ as in a model, such as $a*x/(1+x)$, not in LaTeX.")


def _side(text: str) -> str:
    """An expression of the model language, or one of x', x* and D^alpha x."""
    if marked := re.fullmatch(rf"({_NAME})(['*])", text):
        name = MATHML.name(marked[1])
        return MATHML.row(name, MATHML.sign("′")) if marked[2] == "'" else MATHML.raised(name, MATHML.sign("∗"))
    if caputo := re.fullmatch(rf"D\^({_NAME}) +({_NAME})", text):
        return MATHML.row(MATHML.raised(MATHML.word("D"), MATHML.name(caputo[1])), MATHML.name(caputo[2]))
    if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", text):  # As it was written: 3.00 says more than 3.
        return MATHML.number(text)
    return MATHML.expression(read_source(f"side = ({text})").helpers[0].body)
