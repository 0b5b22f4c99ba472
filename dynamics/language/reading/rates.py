"""Derivatives named as in a program (dxdt, xdot, dhare), and how they are told from helpers with such names."""

import functools
import re
from collections.abc import Iterable, Sequence

from dynamics.language.functions import FUNCTIONS
from dynamics.language.reading.heads import TIMES, Head, read_head, read_head_in_code
from dynamics.language.reading.statements import Statement
from dynamics.language.reading.tokens import Token, typed
from dynamics.language.symbols import GREEK, is_plain, plain_name, split_name
from dynamics.messages import Message

_PLAINLY_A_RATE = re.compile(r"d_?(\w+?)_?dt|(\w+?)_?dot|dot_(\w+)")
_PERHAPS_A_RATE = re.compile(r"(\w+?)_?prime|[dD]_?(\w+)")
_LONGEST_PRODUCT = 4


@functools.lru_cache(maxsize=1024)
def rate_of(name: str) -> str | None:
    """The variable whose derivative a program might call by this name."""
    match = _PLAINLY_A_RATE.fullmatch(name) or _PERHAPS_A_RATE.fullmatch(name)
    stem = "".join(filter(None, match.groups())) if match and split_name(name)[0] not in GREEK else ""
    return stem if is_plain(stem) and stem not in ("t", "pi", *FUNCTIONS) else None


def read_heads(statements: Sequence[Statement], notices: list[Message]) -> list[Head]:
    """The left side of each statement, where a definition that is really an equation has become one."""
    in_code = [None if keyword else read_head_in_code(sides[0]) for keyword, sides in statements]
    written = [None if code else read_head(sides[0]) for code, (_, sides) in zip(in_code, statements, strict=True)]
    is_program = not any(head and head.role in TIMES for head in written)
    heads = []
    for head, code, (_, sides) in zip(written, in_code, statements, strict=True):
        # In a program dx = 0.1 is a step, but dxdt = 0.1 is an equation.
        is_rate = code and is_program and (_words(sides[-1]) or len(code.name) + 1 < len(typed(sides[0])))
        heads.append(_as_equation(code, sides) if code and is_rate else head or read_head(sides[0]))
    if not any(head.coded_as or (head.role == "definition" and rate_of(head.name)) for head in heads):
        return heads
    evidence = _Evidence(heads, statements, is_program)
    for at, (head, (keyword, sides)) in enumerate(zip(heads, statements, strict=True)):
        if head.role != "definition" or head.arguments not in ((), ("t",)) or keyword:
            continue
        if variable := evidence.variable_of(head.name, _words(sides[-1])):
            heads[at] = _as_equation(Head("flow", variable, head.place), sides)
            notices.append(
                Message("{name} is read as the derivative of {variable}.", name=head.name, variable=variable)
            )
    return _with_starts(heads, statements, notices)


def _words(tokens: Iterable[Token]) -> set[str]:
    return {plain_name(token.text) for token in tokens if token.kind == "word"}


def _as_equation(head: Head, sides: Sequence[list[Token]]) -> Head:
    """dx = f*dt is an increment, and as a rate it would be wrong by the factor dt."""
    step = next((token for token in sides[-1] if token.text in ("dt", f"{head.name}dt")), None)
    if step and not sides[0][0].text.endswith("dt"):
        raise step.place.error(Message("This is a change over dt, and not a rate. Write dx/dt = … without the dt."))
    return head._replace(coded_as=plain_name(sides[0][0].text))


def _is_plain_value(statement: Statement) -> bool:
    """As against a parameter that is declared as one, by `par` or a range."""
    return not statement.keyword and len(statement.sides) == 2 and not _words(statement.sides[1])


def _with_starts(heads: list[Head], statements: Sequence[Statement], notices: list[Message]) -> list[Head]:
    """A program gives its variables their starts by assignment: hare = 2."""
    coded = {head.name for head in heads if head.coded_as}
    for at, (head, statement) in enumerate(zip(heads, statements, strict=True)):
        if head.role == "definition" and not head.arguments and head.name in coded and _is_plain_value(statement):
            heads[at] = head._replace(role="start")
            text = " = ".join(map(typed, statement.sides))
            notices.append(Message("{name} is read as the start of {variable}.", name=text, variable=head.name))
    return heads


class _Evidence:
    """What the rest of the text says about a name."""

    def __init__(self, heads: Sequence[Head], statements: Sequence[Statement], is_program: bool) -> None:
        self.is_program = is_program
        pairs = list(zip(heads, statements, strict=True))
        self.variables = {head.name for head in heads if head.role in TIMES}
        self.clocks = {head.clock for head in heads}
        self.started = {head.name for head, (keyword, _) in pairs if head.role == "start" or keyword == "init"}
        self.defined = {head.name for head, (keyword, _) in pairs if head.role == "definition" and keyword != "init"}
        self.values = {head.name for head, statement in pairs if _is_plain_value(statement)} & self.defined
        self.used = {
            word
            for head, (_, sides) in pairs
            for word in _words([*head.coefficient, *(token for side in sides[1:] for token in side)])
            if word != head.name or head.role != "definition"
        }

    def variable_of(self, name: str, words: set[str]) -> str | None:
        """The variable whose equation a definition is, if it is one. `words` are those of its right side."""
        stem = rate_of(name)
        if stem is None:
            return None
        if len(stem) > 2 and stem not in self.used and (lower := stem[0].lower() + stem[1:]) in self.used:
            stem = lower  # dPrey = r*prey
        if stem in self.variables | self.clocks | (self.defined - self.values):
            return None
        plainly = _PLAINLY_A_RATE.fullmatch(name) is not None
        if stem in self.started:
            return stem if words or plainly or name not in self.used else None
        if not self.is_program and self.variables <= self.started and (stem in self.defined or stem not in self.used):
            return None  # The starts list the variables, as in the text of an .ode file with its `aux` lines.
        if name in self.used:
            # The text is then refused for a derivative on the right, where it would have lost a variable.
            in_doubt = plainly or (self.is_program and name[0] == "d")
            return stem if in_doubt and stem in words and stem not in self.defined else None
        if plainly:
            return stem
        is_letter = len(letter := split_name(stem)[0]) == 1 or letter in GREEK
        coupled = any(self._holds(words, variable) for variable in self.variables)
        if stem in self.defined:
            return stem if words and (not is_letter or (coupled and self._holds(words, stem))) else None
        if not words:
            return stem if self.is_program and stem in self.used else None
        mentioned = stem in self.used or self._holds(words, stem)
        return stem if mentioned or (is_letter and coupled and name[0] == "d") else None

    def _holds(self, words: set[str], name: str) -> bool:
        """Whether the name is one of the words, or a letter in a product such as bxy."""
        unknown = words - self.defined - self.variables - FUNCTIONS.keys() - GREEK.keys()
        return name in words or any(
            len(name) == 1 and name in word for word in unknown if len(word) <= _LONGEST_PRODUCT
        )
