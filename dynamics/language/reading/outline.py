"""Statements → what the text defines. This comes before any right side is read, which needs all the names."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from dynamics.language import limits
from dynamics.language.functions import FUNCTIONS
from dynamics.language.reading.heads import Head, read_head, read_head_in_code
from dynamics.language.reading.statements import Statement
from dynamics.language.reading.tex_arguments import with_braces
from dynamics.language.reading.tokens import RELATIONS, Token, typed
from dynamics.language.symbols import plain_name
from dynamics.messages import Message, ModelError

_TIMES = ("flow", "map", "caputo")


class Entry(NamedTuple):
    head: Head
    right: list[Token]
    keyword: str


@dataclass
class Outline:
    entries: list[Entry] = field(default_factory=list)
    conditions: list[list[Token]] = field(default_factory=list)
    populations: bool = True


def read_outline(statements: Iterable[Statement]) -> Outline:
    outline = Outline()
    equalities = []
    for keyword, unbraced in statements:
        sides = [with_braces(side) for side in unbraced]
        first = sides[0]
        if keyword == "domain":
            if len(sides) > 1 or typed(first).lower() != "real":
                raise first[0].place.error(Message("The only domain to choose is “domain real”."))
            outline.populations = False
        elif len(sides) > 1 and keyword != "require":
            equalities.append(Statement(keyword, sides))
        elif len(sides) == 1 and (keyword == "require" or any(token.kind in RELATIONS for token in first)):
            outline.conditions.append(first)
        else:
            raise _not_a_statement(first, keyword)
    outline.entries = _entries(equalities)
    _check_equations([entry.head for entry in outline.entries if entry.head.role in _TIMES])
    _check_names([entry.head for entry in outline.entries])
    return outline


def _not_a_statement(tokens: list[Token], keyword: str) -> ModelError:
    text = typed(tokens)
    if keyword == "require":
        reason = Message("A requirement is a comparison, as in “require 0 <= m < 1”.")
    elif tokens[0].kind == "word" and (keyword or (tokens[1:] and tokens[1].text == "in")):
        reason = Message("{name} needs a value, as in “{name} = 1”.", name=typed(tokens[:1]))
    elif len(text) == 2 and text[0] == "d":
        reason = Message(
            "The fractions here seem to have lost their lines. Write them with /, as in dx/dt = a/(b + x)."
        )
    else:
        reason = Message(
            "“{text}” is not an equation. Add the “=” or the sign that is missing, or put # before a remark.", text=text
        )
    return tokens[0].place.error(reason)


def _entries(statements: Sequence[Statement]) -> list[Entry]:
    in_code = [None if keyword else read_head_in_code(sides[0]) for keyword, sides in statements]
    heads = [None if code else read_head(sides[0]) for code, (_, sides) in zip(in_code, statements, strict=True)]
    # Beside a real derivative, dx and xdot are names like any other.
    is_program = not any(head and head.role in _TIMES for head in heads)
    entries = []
    for head, code, (keyword, sides) in zip(heads, in_code, statements, strict=True):
        if (
            code
            and is_program
            and (any(token.kind == "word" for token in sides[-1]) or len(code.name) + 1 < len(typed(sides[0])))
        ):
            head = code
        entries += _chain(head or read_head(sides[0]), sides[1:], keyword)
    return entries


def _chain(head: Head, sides: list[list[Token]], keyword: str) -> list[Entry]:
    """a = b = 1 gives two values, and in x' = … = f(x, y) the f only names the right side."""
    heads = [head]
    if len(sides) > 1:
        second_equals = sides[1][0].place
        if head.role in _TIMES:
            sides = [side for side in sides if not _is_label(side)]
        elif all(len(side) == 1 or _is_start(side) for side in sides[:-1]):
            heads += map(read_head, sides[:-1])
            sides = sides[-1:]
        if len(sides) != 1 or (head.role in _TIMES and typed(sides[0]) == "0"):
            raise second_equals.error(Message("There is a second “=” before this. Write one equation a line."))
    if keyword and (head.role not in ("definition", "start") or head.arguments):
        raise head.place.error(Message("After “{keyword}”, give values as in “{keyword} a=1, b=2”.", keyword=keyword))
    return [Entry(one._replace(role="start") if keyword == "init" else one, sides[0], keyword) for one in heads]


def _is_label(tokens: list[Token]) -> bool:
    kinds = [token.kind for token in tokens]
    is_call = kinds[:2] == ["word", "("] and kinds[-1] == ")" and set(kinds[2:-1]) <= {"word", ","}
    return is_call and plain_name(tokens[0].text)[0] in "fgFGhH"


def _is_start(tokens: list[Token]) -> bool:
    return [token.text for token in tokens[1:]] == ["(", "0", ")"]


def _check_equations(equations: Sequence[Head]) -> None:
    for count, head in enumerate(equations, 1):
        first = equations[0]
        if head.role != first.role or (
            head.role == "flow" and head.clock != first.clock and "t" not in (head.clock, first.clock)
        ):
            reason = Message(
                "This equation has another kind of time than the one on line {line}. Write them all alike.",
                line=first.place.line,
            )
            raise head.place.error(reason)
        if head.order != first.order:
            reason = Message("All equations must have the order of the one on line {line}.", line=first.place.line)
            raise head.place.error(reason)
        if count > limits.VARIABLES:
            raise head.place.error(Message("A model has at most {limit} variables.", limit=limits.VARIABLES))


def _check_names(heads: Sequence[Head]) -> None:
    variables = {head.name for head in heads if head.role in _TIMES}
    defined: dict[tuple[str, bool], Head] = {}
    for head in heads:
        name, is_start = head.name, head.role == "start"
        for word in (name, *head.arguments):
            if word in FUNCTIONS or word == "pi" or name == "t":
                raise head.place.error(Message("The name {name} is reserved. Choose another.", name=word))
        if len(set(head.arguments)) < len(head.arguments):
            raise head.place.error(Message("Each argument of {name} needs a name of its own.", name=name))
        if is_start and name not in variables:
            raise head.place.error(Message("{name} has no equation, so it takes no start.", name=name))
        earlier = defined.setdefault((name, is_start), head)
        if earlier is not head:
            line = earlier.place.line
            if (earlier.role in _TIMES) != (head.role in _TIMES):
                reason = Message(
                    "{name} is already defined on line {line}. For its start, write “init {name} = 1”.",
                    name=name,
                    line=line,
                )
            else:
                reason = Message(
                    "{name} is already defined on line {line}. Remove or rename one.", name=name, line=line
                )
            raise head.place.error(reason)
