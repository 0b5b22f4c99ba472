"""Statements → what the text defines. This comes before any right side is read, which needs all the names."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from dynamics.language import limits
from dynamics.language.functions import FUNCTIONS
from dynamics.language.reading.heads import TIMES, Head, read_head
from dynamics.language.reading.noise import check_for_noise
from dynamics.language.reading.rates import read_heads
from dynamics.language.reading.statements import Statement
from dynamics.language.reading.tex_arguments import with_braces
from dynamics.language.reading.tokens import RELATIONS, Token, typed
from dynamics.language.symbols import plain_name
from dynamics.messages import Message, ModelError


class Entry(NamedTuple):
    head: Head
    right: list[Token]
    keyword: str


@dataclass
class Outline:
    entries: list[Entry] = field(default_factory=list)
    conditions: list[list[Token]] = field(default_factory=list)
    populations: bool = True


def read_outline(statements: Iterable[Statement], notices: list[Message]) -> Outline:
    outline = Outline()
    equalities, comparisons = [], []
    for keyword, unbraced in _with_shared_bounds(list(statements)):
        sides = [with_braces(side) for side in unbraced]
        first = sides[0]
        if keyword == "domain":
            if len(sides) > 1 or typed(first).lower() != "real":
                raise first[0].place.error(Message("The only domain to choose is “domain real”."))
            outline.populations = False
        elif len(sides) > 1 and keyword != "require":
            equalities.append(Statement(keyword, sides))
        elif len(first) > 3 and (first[1].kind, first[2].kind) == ("-", ">"):
            raise first[1].place.error(Message("Write a map as in “x(t+1) = r*x*(1 - x)”."))
        elif len(sides) == 1 and (keyword == "require" or any(token.kind in RELATIONS for token in first)):
            comparisons.append((keyword, first))
        else:
            raise _not_a_statement(first, keyword)
    check_for_noise(equalities)
    for head, (keyword, sides) in zip(read_heads(equalities, notices), equalities, strict=True):
        outline.entries += _chain(head, sides[1:], keyword)
    equations = [entry.head for entry in outline.entries if entry.head.role in TIMES]
    if not equations:
        _check_for_backward_map(outline.entries)
    _check_equations(equations)
    _check_names([entry.head for entry in outline.entries])
    for keyword, tokens in comparisons:
        if not keyword and _is_sign_of_state(tokens, equations):
            notices.append(Message("{text} is read as a remark.", text=typed(tokens)))
        else:
            outline.conditions.append(tokens)
    return outline


def _with_shared_bounds(statements: list[Statement]) -> list[Statement]:
    """a, b > 0 is a > 0 and b > 0."""
    for at in reversed(range(len(statements) - 1)):
        (keyword, sides), following = statements[at], statements[at + 1].sides
        if len(sides) > 1 or len(following) > 1:
            continue
        name, bound = sides[0], following[0][-2:]
        if (
            all(len(tokens) == 1 or _is_start(tokens) for tokens in (name, following[0][:-2]))
            and name[0].kind == "word"
            and bound[0].kind in RELATIONS
            and name[0].place.line == bound[0].place.line
        ):
            statements[at] = Statement(keyword, [name + bound])
    return statements


def _is_sign_of_state(tokens: list[Token], equations: Sequence[Head]) -> bool:
    """Whether this is the t ≥ 0 or x(0) > 0 that papers add."""
    names = {name for head in equations for name in (head.name, head.clock)}
    subject = tokens[:-2]
    is_state = bool(subject) and plain_name(subject[0].text) in names
    return is_state and typed(subject[1:]) in ("", "(0)", "(t)") and _ends_as_positive(tokens)


def _ends_as_positive(tokens: list[Token]) -> bool:
    return len(tokens) > 2 and tokens[-2].kind in (">", ">=") and tokens[-1].text in ("0", "0.")


def _check_for_backward_map(entries: Sequence[Entry]) -> None:
    """x(n) = r*x(n-1) is a map, and no helper."""
    for head, right, _ in entries:
        text = "".join(token.text for token in right).replace(" ", "")
        if re.search(rf"{head.name.partition('_')[0]}(?:\(|_\{{)[ntki]-1[)}}]", text):
            raise head.place.error(Message("Write a map one step ahead, as in “x(n+1) = r*x(n)”."))


def _not_a_statement(tokens: list[Token], keyword: str) -> ModelError:
    text = typed(tokens)
    if keyword == "require":
        reason = Message("A requirement is a comparison, as in “require 0 <= m < 1”.")
    elif tokens[0].kind == "word" and (keyword or (tokens[1:] and tokens[1].text == "in")):
        reason = Message("{name} needs a value, as in “{name} = 1”.", name=typed(tokens[:1]))
    elif [token.kind for token in tokens] == ["number"]:
        reason = Message("{number} stands alone. Give each name one value, with a decimal point.", number=text)
    elif len(text) == 2 and text[0] == "d":
        reason = Message(
            "The fractions here seem to have lost their lines. Write them with /, as in dx/dt = a/(b + x)."
        )
    else:
        reason = Message(
            "“{text}” is not an equation. Add the “=” or the sign that is missing, or put # before a remark.", text=text
        )
    return tokens[0].place.error(reason)


def _chain(head: Head, sides: list[list[Token]], keyword: str) -> list[Entry]:
    """a = b = 1 gives two values, and in x' = … = f(x, y) the f only names the right side."""
    heads = [head]
    if len(sides) > 1:
        second_equals = sides[1][0].place
        if head.role in TIMES:
            sides = [side for side in sides if not _is_label(side)]
        elif all(len(side) == 1 or _is_start(side) for side in sides[:-1]):
            heads += map(read_head, sides[:-1])
            sides = sides[-1:]
        if len(sides) != 1 or (head.role in TIMES and typed(sides[0]) == "0"):
            raise second_equals.error(Message("There is a second “=” before this. Write one equation a line."))
    if head.role == "start" and _ends_as_positive(sides[0]):
        sides = [sides[0][:-2]]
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
    variables = {head.name for head in heads if head.role in TIMES}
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
            if (earlier.role in TIMES) != (head.role in TIMES):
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
