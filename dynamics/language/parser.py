"""Model text → syntax tree."""

import math
import re
from typing import NamedTuple

from dynamics.language import limits
from dynamics.language import syntax as s
from dynamics.messages import Message, ModelError

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>[A-Za-z_][A-Za-z0-9_]*)"
    r"|(?P<sign><=|>=|==|!=|[-+*/^()\[\],='<>])|(?P<stray>\S)"
)
_RELATIONS = ("<", "<=", ">", ">=", "==", "!=")


class Token(NamedTuple):
    kind: str
    text: str
    place: s.Place


def read_source(text: str) -> s.Source:
    if len(text) > limits.CHARACTERS:
        raise ModelError(Message("The text is longer than {limit} characters.", limit=limits.CHARACTERS))
    source = s.Source()
    for number, line in enumerate(text.splitlines(), 1):
        code, _, comment = line.partition("#")
        if code.strip():
            _Line(code, number, comment.strip()).read_into(source)
    return source


class _Line:
    def __init__(self, code: str, number: int, comment: str) -> None:
        self.tokens = [Token(m.lastgroup or "", m[0], s.Place(number, m.start() + 1)) for m in _TOKEN.finditer(code)]
        self.tokens.append(Token("end", "", s.Place(number, len(code.rstrip()) + 1)))
        self.comment = comment
        self.index = self.depth = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def take(self, *texts: str) -> str | None:
        if self.next.text not in texts:
            return None
        self.index += 1
        return self.tokens[self.index - 1].text

    def match(self, pattern: str) -> list[str] | None:
        """Consume the words of the pattern if they all come next; "@" stands for a name and is returned."""
        words = pattern.split()
        ahead = list(zip(words, self.tokens[self.index :], strict=False))
        if len(ahead) < len(words) or any(t.kind != "name" if w == "@" else t.text != w for w, t in ahead):
            return None
        self.index += len(words)
        return [token.text for word, token in ahead if word == "@"]

    def expected(self, what: str) -> ModelError:
        found = f"“{self.next.text}”" if self.next.text else Message("the end of the line")
        return self.next.place.error(Message("Expected {what}, but found {found}.", what=what, found=found))

    def need(self, text: str) -> None:
        if not self.take(text):
            raise self.expected(f"“{text}”")

    def name(self) -> str:
        if found := self.match("@"):
            return found[0]
        raise self.expected(Message("a name"))

    def read_into(self, source: s.Source) -> None:
        place = self.next.place
        keyword = self.next.text if self.tokens[1].kind != "sign" else ""
        if self.match("domain real") is not None:
            source.populations = False
        elif keyword in ("par", "init"):
            self.index += 1
            (source.parameters if keyword == "par" else source.starts).extend(self.declarations())
        elif keyword == "require":
            self.index += 1
            source.requirements.append(s.Requirement(self.comparison(), place))
        elif head := self.equation_head():
            variable, time, order = head
            source.equations.append(s.Equation(variable, time, self.condition(), order, self.comment, place))
        elif self.declares_number():
            source.parameters.extend(self.declarations())
        else:
            source.helpers.append(self.helper())
        if self.next.kind != "end":
            raise self.expected(Message("the end of the line"))

    def equation_head(self) -> tuple[str, str, str | None] | None:
        if names := self.match("@ ' ="):
            return names[0], "flow", None
        if re.match("d.", self.next.text) and (names := self.match("@ / dt =")):
            return names[0][1:], "flow", None
        if names := self.match("@ ( t + 1 ) ="):
            return names[0], "map", None
        if names := self.match("D ^ @ @ ="):
            return names[1], "caputo", names[0]
        return None

    def declares_number(self) -> bool:
        rest = [token for token in self.tokens[2:] if token.text not in ("+", "-")]
        return self.tokens[1].text == "=" and rest[0].kind == "number" and rest[1].text in ("", ",", "in")

    def declarations(self) -> list[s.Declaration]:
        found: list[s.Declaration] = []
        while not found or self.take(","):
            place, name = self.next.place, self.name()
            self.need("=")
            value, span = self.signed_number(), None
            if self.match("in [") is not None:
                low = self.signed_number()
                self.need(",")
                span = (low, self.signed_number())
                self.need("]")
            found.append(s.Declaration(name, value, span, self.comment, place))
        return found

    def signed_number(self) -> float:
        return (-1.0 if self.take("+", "-") == "-" else 1.0) * self.number()

    def number(self) -> float:
        token = self.next
        if token.kind != "number":
            raise self.expected(Message("a number"))
        if not math.isfinite(float(token.text)):
            raise token.place.error(Message("This number is too large."))
        self.index += 1
        return float(token.text)

    def helper(self) -> s.Helper:
        place, name = self.next.place, self.name()
        arguments: list[str] = []
        if self.take("("):
            while not arguments or self.take(","):
                arguments.append(self.name())
            self.need(")")
        self.need("=")
        return s.Helper(name, tuple(arguments), self.condition(), place)

    def comparison(self) -> s.Comparison:
        first, links = self.sum(), []
        while relation := self.take(*_RELATIONS):
            links.append((relation, self.sum()))
        if not links:
            raise self.expected("<, <=, >, >=")
        return s.Comparison(first, tuple(links))

    def condition(self) -> s.Expression:
        first, links = self.sum(), []
        while relation := self.take(*_RELATIONS):
            links.append((relation, self.sum()))
        return s.Comparison(first, tuple(links)) if links else first

    def sum(self) -> s.Expression:
        terms = [(self.take("+", "-") or "+", self.product())]
        while sign := self.take("+", "-"):
            terms.append((sign, self.product()))
        return terms[0][1] if len(terms) == 1 and terms[0][0] == "+" else s.Sum(tuple(terms))

    def product(self) -> s.Expression:
        factors = [("*", self.factor())]
        while sign := self.take("*", "/"):
            factors.append((sign, self.factor()))
        return factors[0][1] if len(factors) == 1 else s.Product(tuple(factors))

    def factor(self) -> s.Expression:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise self.next.place.error(Message("Nested more than {limit} levels deep.", limit=limits.NESTING))
        result: s.Expression
        if self.take("-"):
            result = s.Sum((("-", self.factor()),))
        else:
            result = self.atom()
            if self.take("^"):
                result = s.Power(result, self.factor())
        self.depth -= 1
        return result

    def atom(self) -> s.Expression:
        token = self.next
        if token.kind == "number":
            return s.Number(self.number())
        if self.take("("):
            inner = self.condition()
            self.need(")")
            return inner
        if not self.match("@"):
            raise self.expected(Message("a number, a name or a bracket"))
        if not self.take("("):
            return s.Name(token.text, token.place)
        arguments = [self.condition()]
        while self.take(","):
            arguments.append(self.condition())
        self.need(")")
        return s.Call(token.text, tuple(arguments), token.place)
