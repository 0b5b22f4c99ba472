"""Noise terms, which are refused: read as names, dW and dt would be two parameters equal to 1."""

import contextlib
import re
from collections.abc import Iterator, Sequence

from dynamics.language.reading.characters import DOT
from dynamics.language.reading.heads import TIMES, Head, read_head, read_head_in_code
from dynamics.language.reading.rates import rate_of
from dynamics.language.reading.statements import Statement
from dynamics.language.reading.tokens import Token, typed
from dynamics.language.symbols import plain_name
from dynamics.messages import Message, ModelError

_INDEX = r"(?P<index>[0-9]*(?:_\w+|t)?)"
_DIFFERENTIAL = re.compile(rf"d_?(?P<process>xi|eta|omega|beta|[A-Za-su-z]){_INDEX}$")
_WIENER = re.compile(rf"(?P<process>[WB]){_INDEX}")
_WHITE = re.compile(rf"(?P<process>xi|eta|zeta|epsilon|W){_INDEX}")
_OVER_DT = re.compile(r"(?:\^\{?\(?\w+\)?\}?)?(?:\(t\))?\}*(?:/|\}\{|\)/\()\{*d\}?t(?![A-Za-z])")
_RANDOM = frozenset(("noise", "wiener", "rand", "randn", "random", "rnorm", "runif", "normrnd"))
_PROCESSES = ("W", "B", "w", "Z", "z", "xi", "omega")
_LOOKAHEAD = 16


def check_for_noise(statements: Sequence[Statement]) -> None:
    """This comes before the left sides are read, because dX_t = … dt + … dW_t has none that can be."""
    suspects = [suspect for suspect in _words(statements) if _is_noise(*suspect, set(), set())]
    heads = [head for statement in statements for head in _heads(statement)] if suspects else []
    declared = {name for head in heads for name in (head.name, *head.arguments)}
    variables = {head.name for head in heads if head.role in TIMES}
    for tokens, at, is_increment in suspects:
        if _is_noise(tokens, at, is_increment, declared, variables):
            reason = Message(
                "{name} is read as noise, which is not supported. Leave the term out to study the"
                " deterministic model, or give {name} a value if it is a parameter.",
                name="d" * _follows_d(tokens, at) + typed([tokens[at]]),
            )
            raise tokens[at].place.error(reason)


def _words(statements: Sequence[Statement]) -> Iterator[tuple[list[Token], int, bool]]:
    """Each right side with the position of a word in it, and whether its statement has the form dx = … dt."""
    for _, (left, *rights) in statements:
        outline = "".join(token.text for token in left).lstrip("{")
        for right in rights:
            is_increment = outline[:1] == "d" and not outline.endswith("dt") and _has_dt(right)
            yield from ((right, at, is_increment) for at, token in enumerate(right) if _may_be_noise(token))


def _may_be_noise(token: Token) -> bool:
    """A quick test that passes over the commonest words, single letters such as r and x."""
    return token.kind == "word" and (len(token.text) > 1 or not token.text.isascii() or token.text in "WBwZz")


def _has_dt(tokens: Sequence[Token]) -> bool:
    text = "".join(token.text + " " * (token.text != "d") for token in tokens)
    return re.search(r"d\}?t(?![a-z])", text) is not None


def _heads(statement: Statement) -> Iterator[Head]:
    """Every way to read the left sides: dW = … declares dW, or the variable W."""
    for side in statement.sides[:-1]:
        with contextlib.suppress(ModelError):  # Reported when the left sides are read.
            yield from filter(None, [read_head_in_code(side)])
            yield (head := read_head(side))
            if variable := rate_of(head.name):
                yield Head("flow", variable, head.place)


def _follows_d(tokens: Sequence[Token], at: int) -> bool:
    return [token.text for token in tokens[max(at - 2, 0) : at] if token.kind not in ("{", "}")][-1:] == ["d"]


def _is_noise(tokens: Sequence[Token], at: int, is_increment: bool, declared: set[str], variables: set[str]) -> bool:
    name = plain_name(tokens[at].text)
    if name in declared:
        return False
    if name.lower() in _RANDOM:
        return True
    apart = _follows_d(tokens, at)
    found = _DIFFERENTIAL.search("d" * apart + name) or _WIENER.fullmatch(name) or _WHITE.fullmatch(name)
    if not found:
        return False
    ahead = "".join(token.text for token in tokens[at + 1 : at + _LOOKAHEAD])
    process, index = found["process"], found["index"]
    timeless = process + re.sub(r"_?[tnk]$|_?[tnk][-+]\w*$", "", index)
    names = (timeless, process + index)
    if found[0] in declared or not variables.isdisjoint(names):
        return False
    is_differential = found.re is _DIFFERENTIAL
    if is_differential and _OVER_DT.match(ahead):
        return "dt" not in declared or process in ("W", "B")
    if is_differential and is_increment:
        return process in _PROCESSES
    if not declared.isdisjoint(names):
        return False
    of_time = ahead.startswith(("(t)", "{(t)}")) or index.endswith("_t")
    if not is_differential:
        dotted = DOT in [token.kind for token in tokens[max(at - 2, 0) : at]] or ahead[:1] == "'"
        return (dotted and found.re is _WIENER) or (of_time and process != "B")
    if of_time:
        return process in _PROCESSES
    # With no dt about, d B may be two parameters, and d_B a death rate.
    stands_out = found.start() == 0 or process == "W"
    is_product = apart and ("d" in declared or (tokens[at].space > 0 and process != "W"))
    return process in ("W", "B") and stands_out and not is_product and found[0][1] != "_"
