"""What stands left of an equals sign: a derivative, the next step of a map, a start, or a name being defined."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from dynamics.language import limits
from dynamics.language.reading.characters import DOT
from dynamics.language.reading.tokens import Token, closing, typed
from dynamics.language.symbols import GREEK, is_plain, plain_name
from dynamics.language.syntax import Place
from dynamics.messages import Message

TIMES = ("flow", "map", "caputo")
"""The roles of an equation's left side."""
_LONGEST_HEAD = 4 * limits.ARGUMENTS


class Head(NamedTuple):
    role: str
    """"flow", "map", "caputo", "start" or "definition"."""
    name: str
    place: Place
    clock: str = "t"
    """What the equation calls time."""
    order: str | None = None
    arguments: tuple[str, ...] = ()
    coefficient: Sequence[Token] = ()
    """The ε of ε dx/dt."""
    flattened: bool = False
    """A map written xn+1, as a PDF gives it."""
    coded_as: str = ""
    """The name of the derivative, if it is written as in a program: dxdt."""


# The patterns match `_outline`: tokens with one space between them, without braces, and all brackets round.
_NAME = r"[A-Za-z]\w*"
_VARIABLE = rf"(?P<name>{_NAME})"
_OF_TIME = r"(?: \( (?:t|tau|T) \))?"
_CLOCK = r"(?P<clock>t|T|tau|s)"
_ORDER = rf"(?:\( )?(?P<order>{_NAME}?|[0-9]*\.?[0-9]+|[0-9]+ , [0-9]+)(?: \))?"
# The C for Caputo and the limits of its integral, which authors put at any corner of the D.
_BEFORE_D = r"(?:[_^] |[0aCc] |t0 |[Cc]_t?0 )*(?:[0Cc]{0,2}|[Cc]_t?0)"
_UNDER_D = r"(?:_?[tC0a]|0_?t|0\+|t0|_\*|_)?"
_AFTER_ORDER = r"(?:_t| _ [t*C]|_ \*)?"
_FORMS = {
    "flow": (
        rf"{_VARIABLE} '{_OF_TIME}",
        rf"{_VARIABLE}{_OF_TIME} '",
        rf"{DOT} {_VARIABLE}{_OF_TIME}",
        rf"(?:\( )?d ?(?:\( )?{_VARIABLE}{_OF_TIME}(?: \))? / (?:\( )?d ?{_CLOCK}(?: \))?{_OF_TIME}",
        rf"(?:\( )?d / d ?{_CLOCK} (?:\) )?(?:\( )?{_VARIABLE}{_OF_TIME}(?: \))?",
        rf"d_t {_VARIABLE}{_OF_TIME}",
        rf"diff \( {_VARIABLE}{_OF_TIME} , t \)",
    ),
    "map": (
        rf"{_VARIABLE} \( (?P<clock>[A-Za-z]) \+ 1 \)",
        rf"{_VARIABLE}_(?P<clock>[A-Za-z])\+1",
        rf"(?P<name>{_NAME}?)[_ ]?(?P<clock>[ntk]) (?P<flattened>\+) 1",
    ),
    "caputo": (
        rf"{_BEFORE_D}D{_UNDER_D} (?:\* )?\^ {_ORDER}{_AFTER_ORDER} (?:\( )?{_VARIABLE}{_OF_TIME}(?: \))?",
        rf"[Cc]?D(?P<order>alpha)(?:_?t)? ?{_VARIABLE}{_OF_TIME}",
        rf"d \^ {_ORDER} {_VARIABLE}{_OF_TIME} / d ?t \^ (?:\( )?(?P=order)(?: \))?",
        rf"d \^ {_ORDER} / d ?t \^ (?P=order) {_VARIABLE}{_OF_TIME}",
    ),
    "start": (rf"{_VARIABLE} \( 0 \)",),
    "definition": (rf"{_VARIABLE} \( (?P<arguments>{_NAME}(?: , {_NAME})*) \)",),
}
_PATTERNS = [(role, re.compile(form, re.ASCII)) for role, forms in _FORMS.items() for form in forms]
_IN_CODE = re.compile(r"(?:d(\w+?)_?dt|(\w+?)_?(?:dot|prime)|d([A-Za-z][0-9]*))(?: \( ([0-9]+) \))?", re.ASCII)
_HIGHER_ORDER = re.compile(rf"' '|{DOT} {DOT}|^[dD] \^ [2-9] ")
_OTHER_DERIVATIVE = re.compile(r"(?:\^ |_)(RL|CF|ABC|ABR|AB|GL) ?[D^_]")


def read_head(tokens: Sequence[Token]) -> Head:
    place = tokens[0].place
    name = plain_name(tokens[0].text) if len(tokens) == 1 and tokens[0].kind == "word" else ""
    if is_plain(name) and not re.match("Dα[A-Za-z]", tokens[0].text):
        return Head("definition", name, place)
    if len(tokens) <= _LONGEST_HEAD:
        outline = _outline(tokens)
        if _HIGHER_ORDER.search(outline):
            raise place.error(Message("Write a second derivative as two equations, such as x' = v and v' = -x."))
        if other := _OTHER_DERIVATIVE.search(outline):
            reason = Message("Only Caputo's fractional derivative is supported, and not {name}.", name=other[1])
            raise place.error(reason)
        if head := _matched(outline, place) or _with_coefficient(tokens):
            return head
    reason = Message(
        "“{left}” cannot stand left of “=”. Write x', dx/dt, x(t+1), D^alpha x, or a name.", left=typed(tokens)
    )
    raise place.error(reason)


def read_head_in_code(tokens: Sequence[Token]) -> Head | None:
    """A derivative as a program names it: dxdt, xdot, dx or dydt(1)."""
    match = _IN_CODE.fullmatch(_outline(tokens)) if len(tokens) in (1, 4) else None
    name = plain_name("".join(filter(None, match.groups()))) if match else ""
    return Head("flow", name, tokens[0].place) if is_plain(name) and name != "t" else None


def _matched(outline: str, place: Place) -> Head | None:
    for role, pattern in _PATTERNS:
        if match := pattern.fullmatch(outline):
            found = match.groupdict()
            order = found["order"].replace(" , ", ".") if "order" in found else None
            arguments = tuple(found["arguments"].split(" , ")) if "arguments" in found else ()
            return Head(role, found["name"], place, found.get("clock", "t"), order, arguments, (), "flattened" in found)
    return None


def _with_coefficient(tokens: Sequence[Token]) -> Head | None:
    depth = 0
    for cut, token in enumerate(tokens):
        if cut and not depth and tokens[cut - 1].kind in ("word", "number", ")", "}", "*"):
            head = _matched(_outline(tokens[cut:]), tokens[0].place)
            if head and head.role == "flow":
                return head._replace(coefficient=tokens[: cut - (tokens[cut - 1].kind == "*")])
        depth += (token.kind in "([{") - (token.kind in ")]}")
    return None


def _outline(tokens: Sequence[Token]) -> str:
    words = []
    slashes: set[int] = set()
    for position, token in enumerate(tokens):
        text = token.text
        if token.kind == "frac" and tokens[position + 1 :] and tokens[position + 1].kind == "{":
            slashes.add(closing(tokens, position + 1))
        elif token.kind == "word":
            raised = position > 0 and tokens[position - 1].kind == "^"
            # In D^αx the order ends with the Greek letter.
            if raised and text[0] in GREEK.values() and text[1:2].isalpha():
                words.append(plain_name(text[0]))
                text = text[1:]
            words.append(plain_name(text))
        elif position in slashes or token.kind == "over":
            words.append("/")
        elif token.kind not in ("{", "}"):
            words.append(
                text if token.kind == "number" else {"[": "(", "]": ")", "decimal": ","}.get(token.kind, token.kind)
            )
    return " ".join(words)
