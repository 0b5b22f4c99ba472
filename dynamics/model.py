"""A model: a system of equations with a value for each parameter."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from dynamics.kinds import TimeKind
from dynamics.language.evaluation import evaluate
from dynamics.language.printer import number_text
from dynamics.language.symbols import plain_name
from dynamics.language.system import Constraint, Parameter, System, read_system
from dynamics.messages import Message, ModelError

if TYPE_CHECKING:
    from dynamics.language.tape import Program, Tape

Window = Mapping[str, tuple[float, float]]
"""The range shown of each variable."""


@dataclass(frozen=True)
class Scenario:
    """A named setting. `values` and each of `pinned` hold only what differs from the model's text."""

    id: str = "default"
    title: str = ""
    note: str = ""
    values: Mapping[str, float] = field(default_factory=dict)
    starts: tuple[Mapping[str, float], ...] = ()
    until: float | None = None
    window: Window = field(default_factory=dict)
    pinned: tuple[Mapping[str, float], ...] = ()


@dataclass(frozen=True)
class About:
    """What a model file says beside the equations. The first scenario is the default."""

    id: str = ""
    title: str = ""
    summary: str = ""
    citation: str = ""
    group: str = ""
    headline: str = ""
    scenarios: tuple[Scenario, ...] = ()


@dataclass(frozen=True)
class Model:
    system: System = field(repr=False)
    numbers: tuple[float, ...]
    about: About = field(default_factory=About, compare=False, repr=False)

    @property
    def text(self) -> str:
        return self.system.text

    @property
    def kind(self) -> TimeKind:
        return self.system.kind

    @property
    def variables(self) -> tuple[str, ...]:
        return self.system.variables

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        return self.system.parameters

    @property
    def values(self) -> dict[str, float]:
        return dict(zip(self.parameters, self.numbers, strict=True))

    @property
    def order(self) -> float:
        """The order of the time derivative: 1 unless this is a Caputo system."""
        return self.values[self.system.order] if self.system.order else 1.0

    @property
    def headline(self) -> str | None:
        """The parameter to try first."""
        return self.about.headline or self.system.order or next(iter(self.parameters), None)

    @property
    def start(self) -> dict[str, float]:
        """The text's `init` values, and 1 for a variable without one."""
        return dict.fromkeys(self.variables, 1.0) | {entry.name: entry.value for entry in self.system.source.starts}

    def __repr__(self) -> str:
        values = "".join(f", {name}={number_text(value)}" for name, value in self.values.items())
        return f"Model({self.about.id or self.kind.name}: {' '.join(self.variables)}{values})"

    def at(self, /, **changes: float) -> "Model":
        """The same model with other parameter values. They must meet its requirements, but not its slider ranges."""
        changes = {plain_name(name): value for name, value in changes.items()}
        for name in changes:
            if name not in self.parameters:
                known = ", ".join(self.parameters) or "–"
                reason = Message("There is no parameter {name}. The parameters are: {known}.", name=name, known=known)
                raise ModelError(reason, subject=name)
        values = self.values | {name: finite_number(value, name) for name, value in changes.items()}
        model = replace(self, numbers=tuple(values.values()))
        if broken := model._broken_constraint(changes):
            subject = next((name for name in (*changes, *values) if name in broken.names), None)
            raise ModelError(_unmet(broken, values), subject=subject)
        return model

    def _broken_constraint(self, changed: Collection[str] = ()) -> Constraint | None:
        """Of those on the `changed` parameters, or else of all."""
        constraints = [c for c in self.system.constraints if not changed or any(name in changed for name in c.names)]
        holds = evaluate(self.system.graph, [constraint.node for constraint in constraints], self.values)
        return next((constraint for constraint, value in zip(constraints, holds, strict=True) if value != 1), None)

    def program(self, roots: Sequence[int], free: Sequence[str] = ()) -> "Program":
        """The tape of some graph nodes at these values. Its inputs are the variables, the `free` parameters, then t."""
        return self.system.derived(_tape, tuple(roots), tuple(free)).load(self.numbers)


def _unmet(constraint: Constraint, values: Mapping[str, float]) -> Message:
    condition = constraint.text.replace("<=", "≤").replace(">=", "≥")
    given = ", ".join(f"{name} = {number_text(value)}" for name, value in values.items() if name in constraint.names)
    if not given:
        return Message("This model needs {condition}, which never holds.", condition=condition)
    return Message("This model needs {condition}, but {given}.", condition=condition, given=given)


def _tape(system: System, roots: tuple[int, ...], free: tuple[str, ...]) -> "Tape":
    from dynamics.language.tape import lower  # Loads numba.

    return lower(system.graph, roots, (*system.variables, *free, "t"), tuple(system.parameters))


def finite_number(value: Any, name: str) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        reason = Message("{name} must be a finite number, not “{value}”.", name=name, value=str(value)[:40])
        raise ModelError(reason, subject=name)
    return number


def parse(text: str) -> Model:
    """Read model text. Nothing in it is ever executed."""
    system = read_system(text)
    model = Model(system, tuple(parameter.default for parameter in system.parameters.values()))
    if broken := model._broken_constraint():
        subject = next((name for name in system.parameters if name in broken.names), None)
        raise ModelError(_unmet(broken, model.values), *broken.place, subject=subject)
    return model
