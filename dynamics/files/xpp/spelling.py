"""Our names and formulas, as XPPAUT needs them."""

import itertools
import re
from collections.abc import Iterable, Sequence

from dynamics.files import limits
from dynamics.files.names import ascii_words
from dynamics.files.xpp.statements import NAME, NUMBER
from dynamics.files.xpp.vocabulary import FUNCTIONS, RESERVED
from dynamics.language import syntax as s
from dynamics.language.printer import binding, number_text
from dynamics.messages import Message, ModelError

_NAME_CHARACTERS = 9
_FUNCTIONS = 50
_FORMULA_SIZE = 240  # XPPAUT has room for 256 instructions in a function, and does not check.
_TERM, _FACTOR, _ATOM = 2, 3, 4  # As `binding` counts.

_SAME = {ours: theirs for theirs, (ours, _) in FUNCTIONS.items() if theirs not in ("ceil", "mod")}
_INFIX = {"and": "&", "or": "|"}
_MISSING = {
    "asinh": "(z)=sign(z)*ln(abs(z)+sqrt(z^2+1))",
    "acosh": "(z)=ln(z+sqrt(z^2-1))",
    "atanh": "(z)=ln((1+z)/(1-z))/2",
    "ceil": "(z)=-flr(-z)",
    "log2": "(z)=ln(z)/ln(2)",
    "mod": "(a,b)=a-b*flr(a/b)",  # XPPAUT's own differs for a negative b.
}


class Names:
    """XPPAUT's names are short, in ASCII, and the same in capitals and small letters."""

    def __init__(self, names: Iterable[str]) -> None:
        self._taken = set(RESERVED)
        self.spelled: dict[str, str] = {}
        names = list(dict.fromkeys(names))
        for name in names:  # First those that can stay, so that no other takes their place.
            if self._is_free(name):
                self.spelled[name] = self.new(name)
        self.spelled |= {name: self.new(name) for name in names if name not in self.spelled}

    def _is_free(self, name: str) -> bool:
        return len(name) <= _NAME_CHARACTERS and bool(re.fullmatch(NAME, name)) and name.lower() not in self._taken

    def new(self, wish: str) -> str:
        stem = "_".join(ascii_words(wish)).lstrip("0123456789") or "w"
        numbered = (f"{stem[: _NAME_CHARACTERS - 1 - len(str(number))]}_{number}" for number in itertools.count(2))
        name = next(filter(self._is_free, itertools.chain([wish, stem[:_NAME_CHARACTERS]], numbered)))
        self._taken.add(name.lower())
        return name


class Formulas:
    """Writes definitions into `lines`, each after the parts and functions that it turned out to need."""

    def __init__(self, names: Names) -> None:
        self.names = names
        self.lines: list[str] = []
        self._supplied: dict[str, str] = {}
        self._arguments: Sequence[str] = ()
        self._functions = 0

    def text(self, expression: s.Expression, arguments: Sequence[str] = ()) -> str:
        self._arguments = arguments
        return self._text(expression)

    def define(self, name: str, formula: str) -> str:
        """Define a fixed quantity, or a function of the last formula's arguments. Returns how to refer to it."""
        if self._arguments:
            name += f"({','.join(self.names.spelled[argument] for argument in self._arguments)})"
            self._count_function()
        self.lines.append(f"{name}={formula}")
        return name

    def _count_function(self) -> None:
        self._functions += 1
        if self._functions > _FUNCTIONS or len(self._arguments) > limits.ODE_ARGUMENTS:
            reason = Message(
                "XPPAUT takes at most {functions} functions, with at most {arguments} arguments each.",
                functions=_FUNCTIONS,
                arguments=limits.ODE_ARGUMENTS,
            )
            raise ModelError(reason)

    def _text(self, expression: s.Expression, least: int = 0) -> str:
        if binding(expression) < least:
            return f"({self._text(expression)})"
        match expression:
            case s.Number(value):
                return number_text(value)
            case s.Name(name):
                return name if name in ("t", "pi") and name not in self._arguments else self.names.spelled[name]
            case s.Sum(terms):
                return self._chain([(sign, self._text(term, _TERM)) for sign, term in terms])
            case s.Product(factors):
                return self._chain([(sign, self._text(factor, _FACTOR)) for sign, factor in factors])
            case s.Power(base, exponent):
                return "^".join(self._operands([base, exponent], _ATOM))
            case s.Comparison(first, links):
                sides = self._operands([first, *(side for _, side in links)], _ATOM)
                tests = [_test(sides[index], relation, sides[index + 1]) for index, (relation, _) in enumerate(links)]
                return self._chain([("&", f"({test})") for test in tests]) if tests[1:] else tests[0]
            case s.Call(name, arguments):
                return self._call(name, arguments)

    def _call(self, name: str, arguments: Sequence[s.Expression]) -> str:
        if name in _INFIX:
            return f"({self._chain([(_INFIX[name], self._text(argument, _ATOM)) for argument in arguments])})"
        if name == "not":  # XPPAUT's own goes wrong after * or &.
            return f"(0=={self._text(arguments[0], _ATOM)})"
        texts = self._operands(arguments)
        if name == "if":
            return "(if({})then({})else({}))".format(*texts)
        if name in ("min", "max"):
            result = texts[0]
            for text in texts[1:]:
                result = f"{name}({','.join(self._shortened([result, text]))})"
            return result
        if name == "mod" and isinstance(arguments[1], s.Number) and arguments[1].value > 0:
            return f"mod({','.join(texts)})"
        return f"{self.names.spelled.get(name) or _SAME.get(name) or self._supply(name)}({','.join(texts)})"

    def _supply(self, name: str) -> str:
        if name not in _MISSING:
            raise ModelError(Message("XPPAUT has no function like {name}.", name=name))
        if name not in self._supplied:
            self._count_function()
            self._supplied[name] = self.names.new(name)
            self.lines.append(self._supplied[name] + _MISSING[name])
        return self._supplied[name]

    def _operands(self, expressions: Sequence[s.Expression], least: int = 0) -> list[str]:
        return self._shortened([self._text(expression, least) for expression in expressions])

    def _chain(self, links: list[tuple[str, str]]) -> str:
        (sign, text), *rest = links
        text = f"-{text}" if sign == "-" else text
        for sign, operand in rest:
            text = sign.join(self._shortened([text, operand]))
        return text

    def _shortened(self, texts: list[str]) -> list[str]:
        """The same values, with the longest put under names of their own until they fit in one formula."""
        texts = list(texts)
        for index in sorted(range(len(texts)), key=lambda index: -len(texts[index])):
            if sum(map(_size, texts)) > _FORMULA_SIZE:
                texts[index] = self.define(self.names.new("part"), texts[index])
        return texts


def _size(text: str) -> int:
    """At least as many instructions as XPPAUT needs: a number takes three."""
    return len(text) + 2 * len(re.findall(rf"\b{NUMBER}", text))


def _test(left: str, relation: str, right: str) -> str:
    if relation == "==" and left.endswith(")"):  # XPPAUT takes a line with “t+1)=” or “(0)=” for something else.
        return f"0==({left}!={right})"
    if relation == "!=" and re.fullmatch(NUMBER, left):  # It would take the ! for a part of the number.
        left = f"({left})"
    return left + relation + right
