"""Orbits of any model: checks what was asked for, then hands it to the solver of the model's kind of time."""

from collections.abc import Iterable, Mapping

import numpy as np

from dynamics.kernels.arrays import Floats
from dynamics.messages import Message, ModelError
from dynamics.model import Model, finite_number
from dynamics.orbit import Orbit

DEFAULT_UNTIL = 100.0
_TIGHTEST, _LOOSEST = 1e-14, 0.1
_HURRIED = 1e-8
"""The default tolerance where the effort is cut, so that the orbit still gets to its end."""


def simulate(
    model: Model,
    start: Mapping[str, float] | None = None,
    until: float | None = None,
    *,
    rtol: float | None = None,
    effort: float = 1.0,
) -> Orbit:
    """The orbit from `start` at t = 0 to t = `until`, which counts steps for a map.

    What `start` leaves out comes from the model's text. `effort` scales the work allowed before the orbit
    ends as too-much-work: about a second at 1.
    """
    return simulate_many(model, [start], until, rtol=rtol, effort=effort)[0]


def simulate_many(
    model: Model,
    starts: Iterable[Mapping[str, float] | None],
    until: float | None = None,
    *,
    rtol: float | None = None,
    effort: float = 1.0,
) -> list[Orbit]:
    """One orbit for each start, as from `simulate`. Each is allowed the whole `effort`."""
    points = [start_point(model, start) for start in starts]
    until = time_span(model, until)
    effort = _positive(effort, "effort")
    if rtol is None:
        rtol = model.kind.default_rtol if effort >= 1 else _HURRIED
    rtol = finite_number(rtol, "rtol")
    if not _TIGHTEST <= rtol <= _LOOSEST:
        reason = Message("rtol must lie between {low:g} and {high:g}.", low=_TIGHTEST, high=_LOOSEST)
        raise ModelError(reason, subject="rtol")
    solve = model.kind.solver.solve
    return [solve(model, point, until, rtol, effort) for point in points]


def start_point(model: Model, start: Mapping[str, float] | None) -> Floats:
    """A checked start, in the order of the model's variables."""
    if start is not None and not hasattr(start, "items"):
        reason = Message("A start gives each value with its variable, such as {name} = 1.", name=model.variables[0])
        raise ModelError(reason, subject="start")
    values = model.start
    for name, value in () if start is None else start.items():
        if name not in values:
            raise unknown_variable(model, name)
        values[name] = finite_number(value, name) + 0.0  # Adding 0 turns −0 into 0.
        if values[name] < 0 and model.system.populations:
            reason = Message(
                "{name} is a population, so it cannot start below 0. Add “domain real” if it is none.", name=name
            )
            raise ModelError(reason, subject=name)
    return np.array(list(values.values()), dtype=float)


def unknown_variable(model: Model, name: object) -> ModelError:
    known = ", ".join(model.variables)
    reason = Message("There is no variable {name}. The variables are: {known}.", name=str(name), known=known)
    return ModelError(reason, subject=str(name))


def time_span(model: Model, until: float | None) -> float:
    """A checked end time; without one, that of the model's first scenario."""
    if until is None:
        scenarios = model.about.scenarios
        until = (scenarios[0].until if scenarios else None) or DEFAULT_UNTIL
    until = finite_number(until, "until")
    if until <= 0:
        raise ModelError(Message("The time span must be above 0, not {value:g}.", value=until), subject="until")
    if model.kind.discrete and not until.is_integer():
        reason = Message("A map takes a whole number of steps, not {value}.", value=until)
        raise ModelError(reason, subject="until")
    return until


def _positive(value: float, name: str) -> float:
    number = finite_number(value, name)
    if number <= 0:
        raise ModelError(Message("{name} must be above 0.", name=name), subject=name)
    return number
