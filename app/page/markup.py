"""HTML from the templates. Everything is escaped unless it is MathML that we made."""

import functools
from collections.abc import Hashable, Sequence
from typing import Any

import jinja2
from markupsafe import Markup

from app import limits
from app.text import names
from app.text.glossary import GLOSSARY
from app.text.numerals import resolution, short
from app.text.translation import LANGUAGES, Words
from dynamics.language.printer import number_text
from dynamics.language.symbols import symbol
from dynamics.language.typeset import MATHML


def mathml(inner: str) -> Markup:
    return Markup(f'<math displaystyle="true">{inner}</math>')


def stripes(colours: Sequence[str]) -> str:
    """A CSS image of the colours, one above the other."""
    stops = (f"{colour} 0 {number / len(colours):.1%}" for number, colour in enumerate(colours, 1))
    return f"linear-gradient({', '.join(stops)}, #0000 0)"


_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("app"),
    autoescape=True,
    auto_reload=False,
    trim_blocks=True,
    lstrip_blocks=True,
    undefined=jinja2.StrictUndefined,
)
_TEMPLATES.filters |= {
    "exact": number_text,
    "short": short,
    "symbol": symbol,
    "stripes": stripes,
    "mathml": mathml,
    "math": lambda name: mathml(MATHML.name(name)),
}
_TEMPLATES.globals |= {"resolution": resolution, "naming": names, "limits": limits}
_TEMPLATES.globals |= {"MATHML": MATHML, "GLOSSARY": GLOSSARY, "LANGUAGES": LANGUAGES}


@functools.cache
def macros(template: str, _: Words) -> Any:
    """The macros of a template, speaking one language."""
    shared = {} if template == "parts" else {"parts": macros("parts", _)}
    return _TEMPLATES.get_template(f"{template}.html").make_module({"_": _} | shared)


@functools.lru_cache(maxsize=512)
def rendered(_: Words, template: str, macro: str, *arguments: Hashable) -> str:
    """From one frame of a drag to the next, most of the words stay the same."""
    return str(getattr(macros(template, _), macro)(*arguments))
