"""An .ode file, sorted into its statements. Formulas are still text."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto

from dynamics.files import limits
from dynamics.files.xpp.vocabulary import UNSUPPORTED_KEYWORDS, UNSUPPORTED_SIGNS, unsupported
from dynamics.messages import Message, ModelError

NAME = r"[A-Za-z_][A-Za-z0-9_]*+"
NUMBER = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?"


class Role(Enum):
    COMMENT = auto()
    RATE = auto()
    STEP = auto()
    START = auto()
    PARAMETER = auto()
    FUNCTION = auto()
    FIXED = auto()
    DERIVED = auto()
    AUXILIARY = auto()
    OPTION = auto()
    SET = auto()
    BOUNDARY = auto()


@dataclass(frozen=True)
class Statement:
    role: Role
    line: int
    name: str = ""
    right: str = ""
    arguments: tuple[str, ...] = ()
    comment: str = field(default="", compare=False)

    @property
    def key(self) -> str:
        """XPPAUT does not tell capitals from small letters."""
        return self.name.lower()

    @property
    def number(self) -> float:
        """XPPAUT would take 1/4 for 1 and a name for 0, without a word, so these are refused."""
        if not re.fullmatch(rf"[-+]?{NUMBER}", self.right):
            reason = Message(
                "XPPAUT reads only a plain number for {name}, not “{value}”.",
                name=self.name[:40],
                value=self.right[:40],
            )
            raise self.error(reason)
        if not math.isfinite(float(self.right)):
            raise self.error(Message("This number is too large."))
        return float(self.right)

    def error(self, reason: str) -> ModelError:
        return ModelError(reason, self.line)


_HEADS = {  # What stands before “=”, without its spaces.
    Role.RATE: re.compile(rf"({NAME})'|d({NAME})/dt", re.IGNORECASE | re.ASCII),
    Role.STEP: re.compile(rf"({NAME})\(t\+1\)", re.IGNORECASE | re.ASCII),
    Role.START: re.compile(rf"({NAME})\(0\)"),
    Role.FUNCTION: re.compile(rf"({NAME})\({NAME}(?:,{NAME})*+\)"),
    Role.DERIVED: re.compile(rf"!({NAME})"),
    Role.FIXED: re.compile(rf"({NAME})"),
}
_COMMAND = re.compile(r"([A-Za-z]++)(?:$|\s++(?![=(/'])(.*))")
_LISTS = {"p": Role.PARAMETER, "n": Role.PARAMETER, "i": Role.START}


def read_statements(text: str) -> list[Statement]:
    statements: list[Statement] = []
    for number, line in _joined_lines(text):
        if number > limits.ODE_LINES:
            raise ModelError(Message("An XPPAUT file has at most {limit} lines.", limit=limits.ODE_LINES))
        if line.startswith("#include"):
            raise ModelError(unsupported(Message("included files"), "#include"), number)
        if not line or line[0] in '#"' or (line[0] == "%" and "[" not in line):
            statements.append(Statement(Role.COMMENT, number, comment=line[1:].lstrip("#").strip()))
            continue
        code, _, comment = (part.strip() for part in line.partition("#"))
        command = _COMMAND.fullmatch(code)
        if command and command[1][0] in "dD":  # “done”. What follows it is often prose.
            if "=" in code or (not "done".startswith(command[1].lower()) and _goes_on(text, number)):
                reason = Message(
                    "XPPAUT takes “{word}” for “done”, and skips the rest. Put # before a remark, or write dx/dt.",
                    word=command[1][:40],
                )
                raise ModelError(reason, number)
            break
        if code.startswith("@"):
            statements += assignments(Role.OPTION, code[1:], number)
            continue
        _refuse_signs(line if "{" in code else code, number)  # In an integral, # is a convolution.
        if command:
            statements += _command(command[1], command[2] or "", number, comment)
        else:
            statements.append(_definition(code, number, comment))
    return statements


def _goes_on(text: str, line: int) -> bool:
    """Whether the file has its real “done” after this line."""
    return any(later.strip().lower() in ("d", "done") for later in text.split("\n")[line:])


def _joined_lines(text: str) -> Iterator[tuple[int, str]]:
    """A backslash ends a line and joins the next to it. XPPAUT does so even in a comment, but for the first line."""
    parts: list[str] = []
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        line = "".join(character if character.isprintable() else " " for character in line)
        if not parts:
            in_comment = line.lstrip().startswith(("#", '"'))
        continues = "\\" in line and number < len(lines) and not (number == 1 and in_comment)
        parts.append(line.rpartition("\\")[0] if continues and not in_comment else line)
        if not continues:
            yield number - len(parts) + 1, (" " if in_comment else "").join(parts).strip()
            parts = []


def _refuse_signs(code: str, line: int) -> None:
    for pattern, feature in UNSUPPORTED_SIGNS.items():
        if re.search(pattern, code, re.IGNORECASE):
            raise ModelError(unsupported(feature, code), line)


def _command(keyword: str, rest: str, line: int, comment: str) -> list[Statement]:
    word = keyword.lower()
    if word.startswith("b"):  # Only XPPAUT's shooting method looks at it; an orbit does not.
        return [Statement(Role.BOUNDARY, line, comment=f"{keyword} {rest}")]
    for beginning, feature in UNSUPPORTED_KEYWORDS.items():
        if word.startswith(beginning):
            raise ModelError(unsupported(feature, keyword), line)
    if word[0] in _LISTS:
        entries = assignments(_LISTS[word[0]], rest, line, comment)
        if wrong := next((entry for entry in entries if not re.fullmatch(NAME, entry.name)), None):
            raise wrong.error(Message("Expected NAME=NUMBER, but found “{found}”.", found=wrong.name[:40]))
        return entries
    if word.startswith("au") and "=" in rest:
        name, _, formula = rest.partition("=")
        return [Statement(Role.AUXILIARY, line, name.strip(), formula, comment=comment)]
    if word.startswith("se") and (found := re.fullmatch(r"([^\s{]++)\s*+\{(.*)\}", rest)):
        return [Statement(Role.SET, line, found[1], found[2])]
    if "=" in rest:
        raise ModelError(Message("XPPAUT has no statement that begins with “{word}”.", word=keyword[:40]), line)
    return [Statement(Role.COMMENT, line, comment=f"{keyword} {rest}".strip())]  # “only”, “end” or stray prose.


def assignments(role: Role, text: str, line: int, comment: str = "") -> list[Statement]:
    """“a=1, b=2 c”: commas or spaces separate them, and a bare name stands for 0."""
    items = re.findall(r"[^\s,;]+", "=".join(part.strip() for part in text.split("=")))
    pairs = [item.partition("=") for item in items]
    meaning = comment if len(pairs) == 1 else ""
    return [Statement(role, line, name, value if equals else "0", comment=meaning) for name, equals, value in pairs]


def _definition(code: str, line: int, comment: str) -> Statement:
    left, equals, right = code.partition("=")
    head = "".join(left.split())
    for role, pattern in _HEADS.items():
        if equals and (found := pattern.fullmatch(head)):
            name = found[1] or found[2]
            arguments = head[len(name) + 1 : -1].split(",") if role is Role.FUNCTION else []
            return Statement(role, line, name, right.strip(), tuple(arguments), comment)
    if foreign := next((character for character in left if not character.isascii()), None):
        raise ModelError(Message("XPPAUT cannot read the character “{sign}”. Retype it.", sign=foreign), line)
    raise ModelError(Message("This is not an XPPAUT statement: “{code}”.", code=code[:40]), line)
