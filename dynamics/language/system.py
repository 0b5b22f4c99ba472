"""A checked model text: all that does not depend on parameter values."""

import functools
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from dynamics.kinds import KINDS, TimeKind
from dynamics.language import limits
from dynamics.language import syntax as s
from dynamics.language.derivatives import jacobian
from dynamics.language.evaluation import evaluate
from dynamics.language.expansion import Expander
from dynamics.language.graph import Graph
from dynamics.language.parser import read_source
from dynamics.language.printer import expression_text
from dynamics.language.ranges import divisors, slider_range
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
    place: s.Place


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
    notices: tuple[Message, ...] = ()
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
    _check_declarations(source)
    first = source.equations[0]
    variables = tuple(equation.variable for equation in source.equations)
    graph = Graph()
    symbols = {*variables, *(entry.name for entry in source.parameters), "t"}
    expander = Expander(graph, symbols, source.helpers)
    rates = tuple(expander.expand(equation.right, {}, equation.place) for equation in source.equations)
    constraints = _constraints(source, expander)
    _check_helpers(source, symbols)
    parameters = _parameters(source, graph, rates, constraints)
    notices = tuple(dict.fromkeys(source.notices))
    if len(notices) > limits.NOTICES:
        rest = Message(
            "{count} more readings are not listed. Check the typeset equations.", count=len(notices) - limits.NOTICES
        )
        notices = (*notices[: limits.NOTICES], rest)
    kind = KINDS[first.time]
    return System(text, source, kind, variables, parameters, first.order, graph, rates, constraints, notices)


def _check_declarations(source: s.Source) -> None:
    if not source.equations and source.helpers:
        last = source.helpers[-1]
        reason = Message(
            "There is no equation, and this line only defines {name}. Write x' or x(t+1) left of “=”.", name=last.name
        )
        raise last.place.error(reason)
    if not source.equations:
        raise ModelError(Message("There is no equation. Write one such as “x' = r*x*(1 - x/K)” or “x(t+1) = r*x”."))
    if len(source.parameters) > limits.PARAMETERS:
        reason = Message("A model has at most {limit} parameters.", limit=limits.PARAMETERS)
        raise source.parameters[limits.PARAMETERS].place.error(reason)
    for entry in source.parameters:
        if entry.range and entry.range[0] >= entry.range[1]:
            raise entry.place.error(Message("The range of {name} must run from low to high.", name=entry.name))
    for start in source.starts:
        if source.populations and start.value < 0:
            raise start.place.error(Message("A population cannot start below 0. Add “domain real” if it is none."))
    first = source.equations[0]
    if first.order and all(entry.name != first.order for entry in source.parameters):
        raise first.place.error(Message("The order {name} must be a parameter, given by a number.", name=first.order))


def _check_helpers(source: s.Source, symbols: set[str]) -> None:
    """A helper that no equation uses is still shown and exported, so it must be sound too."""
    expander = Expander(Graph(), symbols, source.helpers)
    for helper in source.helpers:
        expander.expand(s.Call(helper.name, tuple(s.Name("t") for _ in helper.arguments)), {}, helper.place)


def _constraints(source: s.Source, expander: Expander) -> tuple[Constraint, ...]:
    requirements, first = list(source.requirements), source.equations[0]
    if first.order:
        condition = s.Comparison(s.Number(0), (("<", s.Name(first.order)), ("<=", s.Number(1))))
        requirements.append(s.Requirement(condition, first.place))
    parameters = {entry.name for entry in source.parameters}
    constraints, size = [], 0
    for requirement in requirements:
        node = expander.expand(requirement.condition, {}, requirement.place)
        names = expander.graph.symbols([node])
        if others := names - parameters:
            reason = Message("A requirement may use only parameters, and {name} is not one.", name=min(others))
            raise requirement.place.error(reason)
        size += sum(expander.graph[index].op >= 0 for index in expander.graph.reachable([node]))
        if size > limits.REQUIREMENT_OPERATIONS:
            reason = Message("The requirements have more than {limit} operations.", limit=limits.REQUIREMENT_OPERATIONS)
            raise requirement.place.error(reason)
        constraints.append(
            Constraint(expression_text(requirement.condition), node, frozenset(names), requirement.place)
        )
    return tuple(constraints)


def _parameters(
    source: s.Source, graph: Graph, rates: Sequence[int], constraints: Sequence[Constraint]
) -> dict[str, Parameter]:
    defaults = {entry.name: entry.value for entry in source.parameters}
    never_zero = divisors(graph, rates)

    def allows(name: str, value: float) -> bool:
        nodes = [constraint.node for constraint in constraints if name in constraint.names]
        if name in never_zero and (value == 0 or (value < 0) != (defaults[name] < 0)):
            return False
        return not nodes or all(holds == 1 for holds in evaluate(graph, nodes, defaults | {name: value}))

    parameters = {}
    for entry in source.parameters:
        span = entry.range or slider_range(entry.value, functools.partial(allows, entry.name))
        if entry.name == source.equations[0].order and not entry.range:
            span = (max(span[0], 0.5) if entry.value > 0.5 else span[0], max(span[1], 1.0 * allows(entry.name, 1.0)))
        parameters[entry.name] = Parameter(entry.name, entry.value, span, entry.comment)
    return parameters
