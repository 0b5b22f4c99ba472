"""Tokens → statements: wrapped lines joined, lists split, and the punctuation of a paper dropped."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from dynamics.language.functions import FUNCTIONS
from dynamics.language.reading.latex import PROSE
from dynamics.language.reading.spellings import OTHER_FUNCTIONS
from dynamics.language.reading.tokens import BRACKETS, CLOSERS, RELATIONS, WIDE, Token, check_brackets, outermost, typed
from dynamics.messages import Message

_KEYWORDS = dict.fromkeys(("par", "param", "params", "parameter", "parameters"), "par")
_KEYWORDS |= {"init": "init", "initial": "init", "require": "require", "domain": "domain"}
_OPERATORS = frozenset(("+", "-", "*", "/", "^", "=", "and", "over"))
_LAYOUT = ("gap", "text")
_PUNCTUATION = (",", ".", *_LAYOUT)
_LABEL = re.compile(r"\((?:[A-Z]\.?)?[1-9][0-9]?(?:\.[0-9]{1,2}){0,2}[a-z]?\)")
_SET_APART = re.compile(r"\((?:[iv]{1,4}|[1-9]-[0-9]{1,2})\)")
"""Labels that are also formulas, and so need a wide space before them."""
_CITATION = re.compile(r"\[[1-9][0-9]{0,2}\]")
_LONGEST_LABEL = 6


class Statement(NamedTuple):
    keyword: str
    """"par", "init", "require", "domain" or nothing."""
    sides: list[list[Token]]
    """What stands between the equals signs."""


def read_statements(tokens: list[Token], notices: list[Message]) -> Iterator[Statement]:
    for token in tokens:
        if token.kind == "text" and not PROSE.fullmatch(token.text.removeprefix(r"\text")):
            notices.append(Message("{text} is read as a remark.", text=typed([token])))
    for line in _joined(_rows(_without_outer_braces(tokens)), notices):
        check_brackets(line)
        keyword = _keyword(line)
        for piece in _pieces(line[bool(keyword) :]):
            yield Statement(keyword, _sides(_without_gaps(piece)))


def _without_outer_braces(tokens: list[Token]) -> list[Token]:
    """Drop the braces around whole equations: a PDF's one tall brace, or Wikipedia's pair."""
    dropped: set[int] = set()
    opened: list[tuple[int, bool]] = []
    at_start = True
    for position, token in enumerate(tokens):
        if token.kind == "{":
            opened.append((position, at_start))
        elif token.kind == "}" and opened:
            if opened.pop()[0] in dropped:
                dropped.add(position)
        elif token.kind == "=":
            for opener, leads in reversed(opened):
                if not leads or opener in dropped:
                    break
                dropped.add(opener)
        at_start = token.kind in ("newline", "break", ";") or (at_start and token.kind in ("{", "gap"))
    return [token for position, token in enumerate(tokens) if position not in dropped] if dropped else tokens


def _rows(tokens: list[Token]) -> Iterator[tuple[list[Token], str]]:
    """Each row, and what ended it. The text ends with a new line."""
    row: list[Token] = []
    depth = 0
    for token in tokens:
        if token.kind in ("newline", "break") or (token.kind == ";" and depth <= 0):
            yield row, token.kind
            row, depth = [], 0
        else:
            row.append(token)
            depth += (token.kind in BRACKETS) - (token.kind in CLOSERS)
    yield row, "newline"


def _joined(rows: Iterator[tuple[list[Token], str]], notices: list[Message]) -> Iterator[list[Token]]:
    line: list[Token] = []
    depth, has_equals = 0, False
    for row, ending in rows:
        dangling = bool(line) and line[-1].kind in _OPERATORS
        row = _trimmed(row, notices, depth > 0 or dangling)
        if row:
            kinds = {token.kind for token in row}
            starts_with_sign = row[0].kind in _OPERATORS and not any(row[at].kind in RELATIONS for at in outermost(row))
            if "=" in kinds:
                continues = bool(line) and not has_equals and row[0].kind == "="
            else:
                typeset = row[0].kind in ("frac", "sqrt", "cases") and has_equals
                continues = bool(line) and not _keyword(row) and (depth > 0 or dangling or starts_with_sign or typeset)
            if continues:
                if line[-1].kind == row[0].kind == "-":
                    reason = Message("This minus may only repeat the one that ends the line before. Keep one of them.")
                    raise row[0].place.error(reason)
                line += [row[0]._replace(space=1, on_new_line=True), *row[1:]]
            else:
                yield from [line] * bool(line)
                line, depth, has_equals = _with_equals(row), 0, False
            depth += sum((token.kind in BRACKETS) - (token.kind in CLOSERS) for token in row)
            has_equals = has_equals or "=" in kinds
        if ending == ";" and line:
            yield line
            line, depth = [], 0
    yield from [line] * bool(line)


def _trimmed(row: list[Token], notices: list[Message], within_expression: bool) -> list[Token]:
    """The row without the layout and the equation number at its ends."""
    row = _stripped(row, _LAYOUT)
    for start in range(max(0, len(row) - _LONGEST_LABEL), len(row)):
        if row[start].kind in ("(", "[") and _is_final_label(row, start):
            if start == 0:
                return row if within_expression else []
            before = row[start - 1]
            if before.kind in _PUNCTUATION and not (before.kind == "," and _is_open(row[:start])):
                return _stripped(row[:start], _LAYOUT)
            if row[start].space and _ends_operand(before):
                label = typed(row[start:])
                notices.append(Message("“{label}” is read as an equation number, and not as a factor.", label=label))
                return row[:start]
    return _without_numbering(row) if any(token.kind == "=" for token in row) else row


def _without_numbering(row: list[Token]) -> list[Token]:
    """The row without the bullet, "2." or "(2)" that a list puts before an equation."""
    if row[0].kind == "*" or (row[0].kind == "number" and row[0].text.endswith(".") and row[1].space):
        return row[1:]
    if row[0].kind != "(":
        return row
    return row[next((length for length in range(3, _LONGEST_LABEL) if _is_label(row[:length])), 0) :]


def _is_label(tokens: list[Token]) -> bool:
    return _LABEL.fullmatch("".join(token.text for token in tokens)) is not None


def _is_final_label(row: list[Token], start: int) -> bool:
    text = "".join(token.text for token in row[start:])
    if _CITATION.fullmatch(text):
        return start > 0 and row[start].space > 0 and (row[start].space == WIDE or row[start - 1].kind != "word")
    return bool(_LABEL.fullmatch(text) or (start and row[start].space == WIDE and _SET_APART.fullmatch(text)))


def _is_open(tokens: list[Token]) -> bool:
    return sum((token.kind in BRACKETS) - (token.kind in CLOSERS) for token in tokens) > 0


def _ends_operand(token: Token) -> bool:
    if token.kind == "word":
        return token.text.lower() not in FUNCTIONS and token.text.lower() not in OTHER_FUNCTIONS
    return token.kind in ("number", "|") or token.kind in CLOSERS


def _stripped(tokens: list[Token], kinds: tuple[str, ...]) -> list[Token]:
    start, end = 0, len(tokens)
    while start < end and tokens[start].kind in _LAYOUT:
        start += 1
    while start < end and tokens[end - 1].kind in kinds:
        end -= 1
    return tokens[start:end]


def _with_equals(row: list[Token]) -> list[Token]:
    """R's `r <- 1` and Mathematica's `x'[t] == …` are written with "=" from here on."""
    kinds = [token.kind for token in row]
    if kinds[:3] == ["word", "<", "-"] and not row[2].space:
        return [row[0], row[1]._replace(kind="="), *row[3:]]
    if "==" in kinds and "=" not in kinds and "'" in kinds[: kinds.index("==")]:
        return [token._replace(kind="=") if token.kind == "==" else token for token in row]
    return row


def _keyword(row: list[Token]) -> str:
    """A keyword is a name like any other where a value or an equation is given for it."""
    keyword = _KEYWORDS.get(row[0].text.lower(), "") if row[1:] else ""
    if keyword == "require" and all(token.kind != "=" for token in row):
        return keyword
    return keyword if keyword and row[1].kind == "word" else ""


def _pieces(line: list[Token]) -> Iterator[list[Token]]:
    """Split a line that holds several statements."""
    outer = list(outermost(line))
    cuts, cut, stated = [0], None, False
    for position in outer:
        token = line[position]
        if token.kind == ",":
            cuts.append(position + 1)
            cut, stated = None, False
        elif token.kind in _LAYOUT or (token.kind == "word" and _is_connective(line, position)):
            ahead = line[position + 1].kind if line[position + 1 :] else ""
            if stated and line[position - 1].kind not in _OPERATORS and ahead != "=" and ahead not in RELATIONS:
                in_a_run = cut is not None and (
                    line[position - 1].kind in _LAYOUT or _is_connective(line, position - 1)
                )
                cut = cut if in_a_run else position
        elif token.kind == "=" or token.kind in RELATIONS:
            if cut is None and stated and token.kind == "=" and _follows_value(line, position - 1):
                cut = position - 1
            if cut is not None:
                cuts.append(cut)
            cut, stated = None, True
    for start, end in pairwise([*cuts, len(line)]):
        piece = _stripped(line[start:end], ())
        if piece and piece[0].kind == "word" and _is_connective(piece, 0):
            piece = piece[1:]
        if piece := _stripped(piece, _PUNCTUATION):
            yield piece


def _is_connective(line: list[Token], position: int) -> bool:
    """Whether this is the "where" of "where r = 1"."""
    ahead = [token.kind for token in line[position + 1 : position + 6] if token.kind != "gap"]
    word = line[position].text
    return ahead[:2] == ["word", "="] and word not in ("if", "for", "when") and PROSE.fullmatch(word) is not None


def _follows_value(line: list[Token], position: int) -> bool:
    """Whether this is the b of "a=1 b=2"."""
    return line[position].kind == "word" and line[position].space > 0 and line[position - 1].kind in ("number", "]")


def _without_gaps(tokens: list[Token]) -> list[Token]:
    """Gaps become spaces, except between a piecewise value and its condition."""
    kept: list[Token] = []
    piecewise, spaced = 0, False
    for token in tokens:
        piecewise += (token.kind == "cases") - (token.kind == "end cases")
        if token.kind == "gap" and not piecewise:
            spaced = True
        else:
            kept.append(token._replace(space=1) if spaced else token)
            spaced = False
    return kept


def _sides(tokens: list[Token]) -> list[list[Token]]:
    equals = [position for position in outermost(tokens) if tokens[position].kind == "="]
    sides = [tokens[start + 1 : end] for start, end in pairwise([-1, *equals, len(tokens)])]
    for position, (left, right) in zip(equals, pairwise(sides), strict=True):
        if not left or not right:
            raise tokens[position].place.error(Message("Write something on each side of this “=”."))
    return sides
