"""The syntax tree: a model as it was written, with helpers not yet expanded."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from dynamics.messages import Message, ModelError


class Place(NamedTuple):
    line: int = 1
    column: int = 1

    def error(self, reason: str) -> ModelError:
        return ModelError(reason, self.line, self.column)


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Name:
    name: str
    place: Place = field(default=Place(), compare=False)


@dataclass(frozen=True)
class Call:
    name: str
    arguments: tuple["Expression", ...]
    place: Place = field(default=Place(), compare=False)


@dataclass(frozen=True)
class Sum:
    """Terms with their signs, "+" or "-". A lone term is a negation."""

    terms: tuple[tuple[str, "Expression"], ...]


@dataclass(frozen=True)
class Product:
    """Factors, left to right, each with "*" or "/". The first has "*"."""

    factors: tuple[tuple[str, "Expression"], ...]


@dataclass(frozen=True)
class Power:
    base: "Expression"
    exponent: "Expression"


@dataclass(frozen=True)
class Comparison:
    """A chain such as 0 <= m < 1, worth 1 where it holds and 0 elsewhere."""

    first: "Expression"
    links: tuple[tuple[str, "Expression"], ...]


Expression = Number | Name | Call | Sum | Product | Power | Comparison


def parts(expression: Expression) -> list[Expression]:
    """The expressions directly inside this one, in the order written."""
    match expression:
        case Name() | Number():
            return []
        case Sum(signed) | Product(signed):
            return [part for _, part in signed]
        case Call(_, arguments):
            return list(arguments)
        case Power(base, exponent):
            return [base, exponent]
        case Comparison(first, links):
            return [first, *(side for _, side in links)]


def with_parts(expression: Expression, new: Sequence[Expression]) -> Expression:
    """The same operation on other `parts`."""
    match expression:
        case Name() | Number():
            return expression
        case Sum(signed) | Product(signed):
            return type(expression)(tuple(zip((sign for sign, _ in signed), new, strict=True)))
        case Call(name, _, place):
            return Call(name, tuple(new), place)
        case Power():
            return Power(*new)
        case Comparison(_, links):
            return Comparison(new[0], tuple(zip((relation for relation, _ in links), new[1:], strict=True)))


@dataclass(frozen=True)
class Equation:
    """`time` is "flow", "map" or "caputo"; only the last has an `order`, a parameter's name."""

    variable: str
    time: str
    right: Expression
    order: str | None = None
    comment: str = ""
    place: Place = field(default=Place(), compare=False)


@dataclass(frozen=True)
class Declaration:
    name: str
    value: float
    range: tuple[float, float] | None = None
    comment: str = ""
    place: Place = field(default=Place(), compare=False)


@dataclass(frozen=True)
class Helper:
    name: str
    arguments: tuple[str, ...]
    body: Expression
    place: Place = field(default=Place(), compare=False)


@dataclass(frozen=True)
class Requirement:
    condition: Comparison
    place: Place = field(default=Place(), compare=False)


@dataclass
class Source:
    """All the statements of one model text."""

    equations: list[Equation] = field(default_factory=list)
    parameters: list[Declaration] = field(default_factory=list)
    starts: list[Declaration] = field(default_factory=list)
    helpers: list[Helper] = field(default_factory=list)
    requirements: list[Requirement] = field(default_factory=list)
    populations: bool = True
    notices: list[Message] = field(default_factory=list, compare=False)
    """The readings that whoever typed the text should check."""
