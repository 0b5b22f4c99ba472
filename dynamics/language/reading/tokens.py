"""Simplified text → tokens."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dynamics.language import limits
from dynamics.language.reading.characters import DOT, EULER, LETTER
from dynamics.language.reading.traced import JOINT, Traced
from dynamics.language.syntax import Place
from dynamics.messages import Message, ModelError

BRACKETS = {"(": ")", "[": "]", "{": "}", "⟦": "⟧", "⌊": "⌋", "⌈": "⌉", "cases": "end cases"}
CLOSERS = frozenset(BRACKETS.values())
RELATIONS = frozenset(("<", "<=", ">", ">=", "==", "!="))
WIDE = 2

_SUBSCRIPT = r"_\ ?\{(?:[^{}\n]|\{[^{}\n]*\})*\}|_\([^()\n]*\)"
_TOKEN = re.compile(
    rf"""(?P<space>[ \t]+)
    | (?P<joint>{JOINT}|(?:np|numpy|math|Math|sp|sympy|scipy)\.(?=[a-zA-Z]{{2}}))
    | (?P<euler>{EULER}|(?:np|numpy|math|Math)\.[eE]\b)
    | (?P<word>{LETTER}(?:{LETTER}|[0-9]|\ ?(?:{_SUBSCRIPT})(?![0-9])|\ _(?=\w)|_)*)
    | (?P<continuation>(?:\.\.\.|\\)[ \t]*\n)
    | (?P<number>(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    | (?P<sign>\.?\*\*|\.[*/^]|[<>=!~:]=|=:|<>|&&|[-+*/^()\[\]{{}}⟦⟧⌊⌋⌈⌉,;='<>|&._~$√∛∜{DOT}\n])
    | (?P<row>\\\\\*?(?:\[[-0-9. ]+[a-z]{{2}}\])?|\\(?:cr|newline)\b)
    | (?P<begin>\\begin\ *\{{
        (?:(?:array|alignat|alignedat|IEEEeqnarray|numcases)\*?\}}\ *\{{(?:[^{{}}]|\{{[^{{}}]*\}})*|[A-Za-z*]+)\}})
    | (?P<end>\\end\ *\{{[A-Za-z*]+\}})
    | (?P<text>\\text\{{[^{{}}]*\}})
    | (?P<command>\\[A-Za-z]+|\\.)
    | (?P<stray>.)""",
    re.VERBOSE,
)
_SIGNS = {"**": "^", ".**": "^", ".^": "^", ".*": "*", "./": "/", "~=": "!=", "<>": "!=", ":=": "=", "&&": "&"}
_SIGNS |= {"=:": "=", "$": "gap", "\n": "newline"}
_ENVIRONMENTS = re.compile(
    r"align|flalign|(?:IEEE)?eqnarray|equation|subequations|gather|multline|split|array|(?:d|r|num)?cases|.*math"
)
_PLAIN_SIGNS = frozenset("+-*/^()[]{}'")
_SIDE_ENDS = frozenset(("=", "newline", "break", ";"))
_WHOLE_NUMBER = re.compile(r"[0-9]+(?![0-9]|\.[0-9])")


class Token(NamedTuple):
    """A sign's `kind` is the sign in its plain form. A "decimal" is a comma squeezed between two whole numbers."""

    kind: str
    text: str
    place: Place
    space: int = 0
    """How much space comes before: 0, 1 or WIDE."""
    on_new_line: bool = False


def read_tokens(traced: Traced, latex: bool) -> list[Token]:
    return _Scanner(traced, latex).scan()


class _Scanner:
    def __init__(self, traced: Traced, latex: bool) -> None:
        self.traced, self.latex = traced, latex
        self.tokens: list[Token] = []
        self.environments: list[bool] = []
        """For each open environment, whether it is a piecewise value and not a list of equations."""
        self.after_equals = False

    def scan(self) -> list[Token]:
        space = 0
        for match in _TOKEN.finditer(self.traced.text):
            kind, text = match.lastgroup or "", match[0]
            if text == " ":
                space = min(WIDE, space + 1)
                continue
            if text in _PLAIN_SIGNS:
                kind = text
            elif kind not in ("word", "number", "space", "joint", "euler"):
                kind = self._kind(kind, match)
            if kind == "word" and len(text) > limits.NAME_LENGTH:
                reason = Message("A name has at most {limit} characters.", limit=limits.NAME_LENGTH)
                raise self.traced.place(match.start()).error(reason)
            if kind == "space":
                space = min(WIDE, space + (1 if text in (" ", "~") else WIDE))
            elif kind != "joint":
                self.tokens.append(Token(kind, text, self.traced.place(match.start()), space))
                if kind in _SIDE_ENDS:
                    self._follow_sides(kind)
                space = 0
        return self.tokens

    def _follow_sides(self, kind: str) -> None:
        if kind == "=":
            self.after_equals = True
        elif self.after_equals:
            self.after_equals = self.tokens[-2].kind in ("=", "+", "-", "*")

    def _kind(self, group: str, match: re.Match[str]) -> str:
        text = match[0]
        if group == "sign":
            return self._sign(_SIGNS.get(text, text), match)
        if group == "text":
            word = text.removeprefix(r"\text").strip("{ }")
            return word if word in ("and", "or") and any(self.environments) else "text"
        if group == "continuation":
            return "space"
        if group == "row":
            return "row" if any(self.environments) else "break"
        if group == "end":
            return "end cases" if self.environments and self.environments.pop() else "break"
        place = self.traced.place(match.start())
        if group == "begin":
            name = text.partition("{")[2].partition("}")[0]
            if not _ENVIRONMENTS.match(name):
                reason = Message("The environment {name} cannot be read. Write one equation a line.", name=name[:40])
                raise place.error(reason)
            self.environments.append(self.after_equals and name in ("cases", "dcases", "array"))
            return "cases" if self.environments[-1] else "break"
        if text in (r"\frac", r"\sqrt", r"\over"):
            return text[1:]
        raise place.error(_unreadable(text))

    def _sign(self, sign: str, match: re.Match[str]) -> str:
        last = self.tokens[-1] if self.tokens else Token("newline", "", Place())
        if sign == "," and last.kind == "number" and last.text.isdigit():
            tight = match.string[match.start() - 1].isdigit() and _WHOLE_NUMBER.match(match.string, match.end())
            return "decimal" if tight else ","
        if sign == "&":
            beside_equals = last.kind == "=" or match.string[match.end() : match.end() + 8].lstrip().startswith("=")
            return "gap" if self.environments or beside_equals or last.kind in ("newline", "break") else "and"
        if sign == "~":
            return "space" if self.latex else "not"
        if any(self.environments):
            return {"newline": "space", "=": "=="}.get(sign, sign)
        return sign


def _unreadable(text: str) -> Message:
    if text in (r"\circ", "∘", "◦", "○"):
        return Message("“{sign}” marks Stratonovich noise or a composition, and neither is supported.", sign=text)
    if text.startswith("\\"):
        return Message("The LaTeX command {command} is not part of a model.", command=printable(text[:40]))
    if text in "±∓":
        return Message("“{sign}” stands for two models. Choose + or -.", sign=text)
    if text in "↦→":
        return Message("Write a map as in “x(t+1) = r*x*(1 - x)”.")
    if text in "ðÞ":
        return Message("This PDF gave wrong characters for its signs, and may have lost others. Retype the equation.")
    if text == "@":
        return Message("“@” has no meaning here. If this is for XPPAUT, save it as an .ode file and open that.")
    shown = f"“{text}” " * text.isprintable() + f"(U+{ord(text):04X} {unicodedata.name(text, '').lower()}".rstrip()
    if text.isalpha():
        return Message("Names are made of plain Latin and Greek letters. Retype {letter}.", letter=f"{shown})")
    return Message("The character {sign} has no meaning here. Remove it, or put # before a remark.", sign=f"{shown})")


def printable(text: str) -> str:
    return "".join(filter(str.isprintable, text))


def typed(tokens: Sequence[Token]) -> str:
    """The tokens as text, short enough for a message."""
    text = printable("".join(" " * bool(token.space) + token.text for token in tokens)).strip()
    return text if len(text) <= 40 else f"{text[:40]}…"


def too_deep(place: Place) -> ModelError:
    return place.error(Message("This is nested more than {limit} levels deep.", limit=limits.NESTING))


def outermost(tokens: Sequence[Token], start: int = 0) -> Iterator[int]:
    """The positions from `start` on that no further bracket encloses, up to and with one that closes an earlier one."""
    depth = 0
    for position in range(start, len(tokens)):
        kind = tokens[position].kind
        if depth == 0:
            yield position
        depth += (kind in BRACKETS) - (kind in CLOSERS)
        if depth < 0:
            return


def closing(tokens: Sequence[Token], opener: int) -> int:
    """The position of the bracket that closes the one at `opener`. The brackets must have been checked."""
    return max(outermost(tokens, opener + 1))


def check_brackets(tokens: Sequence[Token]) -> None:
    open_brackets: list[Token] = []
    for token in tokens:
        if token.kind in BRACKETS:
            open_brackets.append(token)
            if len(open_brackets) > limits.NESTING:
                raise too_deep(token.place)
        elif token.kind in CLOSERS:
            if not open_brackets:
                reason = Message("“{bracket}” closes nothing. Remove it, or open it earlier.", bracket=token.text)
                raise token.place.error(reason)
            opener = open_brackets.pop()
            if BRACKETS[opener.kind] != token.kind:
                reason = Message(
                    "“{bracket}” does not match the “{opener}” at line {line}, column {column}.",
                    bracket=token.text,
                    opener=typed([opener]),
                    line=opener.place.line,
                    column=opener.place.column,
                )
                raise token.place.error(reason)
    if open_brackets:
        opener = open_brackets[-1]
        closer = BRACKETS[opener.kind].replace("end cases", r"\end{cases}")
        raise opener.place.error(Message("This bracket is never closed. Add “{closer}”.", closer=closer))
