"""A checked model text: all that does not depend on parameter values."""

import functools
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from dynamics.kinds import KINDS, TimeKind
from dynamics.language import limits
from dynamics.language import syntax as s
from dynamics.language.derivatives import jacobian
from dynamics.language.expansion import Expander
from dynamics.language.functions import FUNCTIONS
from dynamics.language.graph import Graph
from dynamics.language.parser import read_source
from dynamics.language.printer import expression_text
from dynamics.messages import Message, ModelError

Derived = TypeVar("Derived")


@dataclass(frozen=True)
class Parameter:
    """`range` is where its slider runs, and limits no value."""

    name: str
    default: float
    range: tuple[float, float]
    meaning: str


@dataclass(frozen=True)
class Constraint:
    """A condition on the parameters; `node` is 1 where it holds."""

    text: str
    node: int
    names: frozenset[str]


@dataclass(frozen=True, eq=False)
class System:
    text: str
    source: s.Source
    kind: TimeKind
    variables: tuple[str, ...]
    parameters: Mapping[str, Parameter]
    order: str | None
    graph: Graph
    rates: tuple[int, ...]
    constraints: tuple[Constraint, ...]
    notices: tuple[str, ...] = ()
    _derived: dict[Hashable, Any] = field(default_factory=dict, repr=False)

    @property
    def populations(self) -> bool:
        """False under `domain real`."""
        return self.source.populations

    @functools.cached_property
    def autonomous(self) -> bool:
        return "t" not in self.graph.symbols(self.rates)

    @functools.cached_property
    def residuals(self) -> tuple[int, ...]:
        """The nodes that vanish at an equilibrium."""
        pairs = zip(self.rates, self.variables, strict=True)
        return tuple(self.kind.residual(self.graph, rate, variable) for rate, variable in pairs)

    @functools.cached_property
    def jacobian(self) -> tuple[int, ...]:
        """The derivatives of the right-hand sides, row by row."""
        return jacobian(self.graph, self.rates, self.variables)

    def derived(self, build: Callable[..., Derived], *arguments: Hashable) -> Derived:
        """`build(self, *arguments)`, kept as long as this system is. The arguments must come from a small set."""
        key = (build, arguments)
        if key not in self._derived:
            self._derived[key] = build(self, *arguments)
        return self._derived[key]

    def __reduce__(self) -> tuple[Callable[[str], "System"], tuple[str]]:
        return read_system, (self.text,)


@functools.lru_cache(maxsize=128)
def read_system(text: str) -> System:
    source = read_source(text)
    _check_equations(source)
    _check_names(source)
    first = source.equations[0]
    variables = tuple(equation.variable for equation in source.equations)
    parameters = {entry.name: _parameter(entry, first.order) for entry in source.parameters}
    graph = Graph()
    expander = Expander(graph, {*variables, *parameters, "t"}, source.helpers)
    rates = tuple(expander.expand(equation.right, {}) for equation in source.equations)
    notices = []
    for name, place in expander.undeclared.items():
        source.parameters.append(s.Declaration(name, 1.0, place=place))
        parameters[name] = _parameter(source.parameters[-1], first.order)
        notices.append(Message("{name} has no value, so it is a parameter set to 1.", name=name))
    requirements = list(source.requirements)
    if first.order:
        condition = s.Comparison(s.Number(0), (("<", s.Name(first.order, first.place)), ("<=", s.Number(1))))
        requirements.append(s.Requirement(condition, first.place))
    constraints = tuple(_constraint(requirement, expander, parameters) for requirement in requirements)
    return System(
        text, source, KINDS[first.time], variables, parameters, first.order, graph, rates, constraints, tuple(notices)
    )


def _check_equations(source: s.Source) -> None:
    if not source.equations:
        raise ModelError(Message("There is no equation. Write one such as “x' = r*x*(1 - x/K)”."))
    first = source.equations[0]
    for count, equation in enumerate(source.equations, 1):
        if (equation.time, equation.order) != (first.time, first.order):
            reason = Message(
                "This equation has another kind of time than the one on line {line}. Write them all alike.",
                line=first.place.line,
            )
            raise equation.place.error(reason)
        if count > limits.VARIABLES:
            raise equation.place.error(Message("A model has at most {limit} variables.", limit=limits.VARIABLES))
    if len(source.parameters) > limits.PARAMETERS:
        raise ModelError(Message("A model has at most {limit} parameters.", limit=limits.PARAMETERS))


def _check_names(source: s.Source) -> None:
    variables = [(equation.place, equation.variable) for equation in source.equations]
    others: list[s.Declaration | s.Helper] = [*source.parameters, *source.helpers]
    lines: dict[str, int] = {}
    for place, name in sorted(variables + [(entry.place, entry.name) for entry in others]):
        if name in ("t", "pi") or name in FUNCTIONS:
            raise place.error(Message("The name {name} is reserved. Choose another.", name=name))
        if name in lines:
            raise place.error(Message("{name} is already defined on line {line}.", name=name, line=lines[name]))
        lines[name] = place.line
    for start in source.starts:
        if start.name not in [name for _, name in variables]:
            raise start.place.error(Message("{name} has no equation, so it takes no start.", name=start.name))
        if source.populations and start.value < 0:
            raise start.place.error(Message("A population cannot start below 0. Add “domain real” if it is none."))


def _parameter(entry: s.Declaration, order: str | None) -> Parameter:
    if entry.range and entry.range[0] >= entry.range[1]:
        raise entry.place.error(Message("The range of {name} must run from low to high.", name=entry.name))
    around = (0.0, 2 * entry.value or 1.0) if entry.value >= 0 else (2 * entry.value, -entry.value)
    usual = (min(0.5, entry.value), 1.0) if entry.name == order else around
    return Parameter(entry.name, entry.value, entry.range or usual, entry.comment)


def _constraint(requirement: s.Requirement, expander: Expander, parameters: Mapping[str, Parameter]) -> Constraint:
    node = expander.expand(requirement.condition, {})
    names = expander.graph.symbols([node])
    if not names <= parameters.keys():
        raise requirement.place.error(Message("A requirement may use only parameters."))
    return Constraint(expression_text(requirement.condition), node, frozenset(names))
