"""The tipping experiment: a parameter goes out and back while the populations run. See docs/methods/basins.md."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from dynamics.analysis.checks import DEFAULT_SECONDS, OUT_OF_TIME
from dynamics.analysis.defaults.framing import complete_scenario
from dynamics.analysis.equilibria import equilibria
from dynamics.analysis.equilibria.equilibrium import Feature
from dynamics.analysis.settling import Settled, repels, same, settled
from dynamics.budget import Budget
from dynamics.kernels import opcodes as op
from dynamics.kernels.arrays import Floats
from dynamics.language.system import Parameter, System
from dynamics.messages import Message, ModelError
from dynamics.model import Model, Scenario, finite_number
from dynamics.orbit import Orbit, Outcome
from dynamics.simulation import start_point, time_span

_EFFORT, _RTOL = 0.2, 1e-8
_WAITS = (1, 4, 16, 64, 256)
"""Multiples of the usual time to settle, tried in turn."""
_DURATIONS = (4, 32, 256)
"""The same for a ramp whose duration is left open."""
_ABSURD = 1e-9
"""Of a population's size before the ramp."""
_TINY = 1e-300
_TREMOR = 1e-13
"""Each step of a map is disturbed by this share. Rounding would else lock it onto a point, even once that repels."""
_SCHEDULE = ("ramp high", "ramp begin", "ramp duration")
"""With the spaces, no model can have these names."""

_NEVER_SETTLED = Message("The populations did not settle before the ramp, so there is no state to return to.")
_BALANCED = Message(
    "At the turn the populations sit on an equilibrium that is unstable there. Any disturbance would move them off."
)
_TOO_SMALL = Message("The populations become too small to compute. Their return in this run may be an artefact.")
_UNDECIDED = Message("The populations had not clearly settled by the end, so it is open whether they return.")


@dataclass(frozen=True, eq=False)
class Ramp:
    """From the moment the parameter starts to move. The clock reads 0 then, unless the past or the date matters."""

    parameter: str
    duration: float
    """The time for each way."""
    t: Floats
    values: Floats
    states: Floats
    """(variables, points)."""
    turn: int
    """The point at `high`, or the last if the run stopped before."""
    before: dict[str, float]
    after: dict[str, float]
    troughs: dict[str, float]
    outcome: Outcome
    returned: bool | None = None
    """Whether the run ends on the attractor that it left; None if that cannot be told."""
    lost: tuple[str, ...] = ()
    """The populations that were there before, and are gone at the end."""
    complete: bool = True
    notes: tuple[str, ...] = ()


def ramp(
    model: Model,
    parameter: str,
    low: float,
    high: float,
    start: Mapping[str, float] | None = None,
    duration: float | None = None,
    *,
    budget: Budget | None = None,
) -> Ramp:
    """Settle at `low`, go to `high` in the time `duration`, come back as fast, and wait at `low`.

    Without a duration, ever slower ramps are tried. The first that tips is returned, or else the quickest.
    """
    if parameter == model.system.order:
        reason = Message("The order {name} weighs the whole past, so it cannot change during a run.", name=parameter)
        raise ModelError(reason, subject=parameter)
    low, high = finite_number(low, "low"), finite_number(high, "high")
    if not 0 < abs(high - low) < math.inf:
        raise ModelError(Message("A ramp needs two different values of {name}.", name=parameter), subject=parameter)
    for value in (low, high, *np.linspace(low, high, 17)):
        model.at(**{str(parameter): value})  # Raises if the model does not allow it.
    duration = None if duration is None else time_span(model, duration)
    budget = budget or Budget(DEFAULT_SECONDS)
    with np.errstate(all="ignore"):
        experiment = _Experiment(model.at(**{parameter: low}), parameter, high, start_point(model, start), budget)
        result = experiment.run(duration) if duration else experiment.run_slowly_enough()
    budget.report(1.0)
    return result


def _ramped(system: System, parameter: str) -> System:
    """The system with a tent in t in place of the parameter, whose own value is now the foot of the tent."""
    graph = system.graph
    low, high, begin, duration, time = (graph.symbol(name) for name in (parameter, *_SCHEDULE, "t"))
    out = graph.div(graph.sub(time, begin), duration)
    share = graph.make(op.MAX, graph.zero, graph.make(op.MIN, out, graph.sub(graph.constant(2), out)))
    value = graph.add(graph.mul(low, graph.sub(graph.one, share)), graph.mul(high, share))
    parameters = {**system.parameters, **{name: Parameter(name, 0.0, (0.0, 1.0), "") for name in _SCHEDULE}}
    rates = graph.substitute(system.rates, {low: value})
    if system.kind.discrete:
        waves = [graph.make(op.SIN, graph.mul(time, graph.constant(1 + math.sqrt(row)))) for row in range(len(rates))]
        factors = [graph.add(graph.one, graph.mul(graph.constant(_TREMOR), wave)) for wave in waves]
        rates = tuple(map(graph.mul, rates, factors))
    return replace(system, rates=rates, parameters=parameters, _derived={})


class _Experiment:
    def __init__(self, model: Model, parameter: str, high: float, start: Floats, budget: Budget) -> None:
        self.model, self.parameter, self.high, self.budget = model, parameter, high, budget
        self.at_turn = model.at(**{parameter: high})
        self.equilibria, self.equilibria_at_turn = (
            list(equilibria(each, effort=_EFFORT)) if model.system.autonomous else [] for each in (model, self.at_turn)
        )
        self.usual = time_span(model, complete_scenario(model, Scenario(starts=(self._named(start),))).until)
        self.prelude, self.home = self._settle(start)
        restartable = model.system.autonomous and model.kind.restarts
        self.begin = 0.0 if restartable else float(self.prelude.t[-1])
        self.start = self.prelude.states[:, -1] if restartable else start

    def _named(self, point: Floats) -> dict[str, float]:
        return dict(zip(self.model.variables, point.tolist(), strict=True))

    def _solve(self, model: Model, start: Floats, until: float) -> Orbit:
        return model.kind.solver.solve(model, start.copy(), until, _RTOL, _EFFORT)

    def _settle(self, start: Floats) -> tuple[Orbit, Settled | None]:
        best: tuple[Orbit, Settled | None] | None = None
        for wait in _WAITS:
            orbit = self._solve(self.model, start, wait * self.usual)
            if orbit.outcome != Outcome.COMPLETED:
                return best if best and orbit.outcome == Outcome.TOO_MUCH_WORK else (orbit, None)
            home = settled(self.model, orbit, 0.0, self.equilibria)
            best = orbit, home
            if (home and home.steady) or self.budget.spent:
                break
        return orbit, home

    def run_slowly_enough(self) -> Ramp:
        """A quick ramp can pass a threshold and be back before the populations have noticed."""
        quickest = self.run(_DURATIONS[0] * self.usual)
        for done, factor in enumerate(_DURATIONS[1:] if quickest.returned else (), 1):
            self.budget.report(done / len(_DURATIONS))
            if self.budget.spent:
                return replace(quickest, complete=False, notes=(*quickest.notes, OUT_OF_TIME))
            slower = self.run(factor * self.usual)
            if slower.returned is False:
                return slower
            if slower.returned is None:
                break
        return quickest

    def run(self, duration: float) -> Ramp:
        """Each longer wait repeats the whole run: a restart would lose the memory, and populations below 1e-308."""
        if self.prelude.outcome != Outcome.COMPLETED:
            stopped = self._recorded(self.prelude, 0.0, math.inf)
            return replace(stopped, duration=duration, complete=False, notes=(_NEVER_SETTLED, *stopped.notes))
        system = self.model.system.derived(_ramped, self.parameter)
        ramped = Model(system, (*self.model.numbers, self.high, self.begin, duration))
        back, result = self.begin + 2 * duration, None
        for wait in _WAITS:
            orbit = self._solve(ramped, self.start, back + wait * max(self.prelude.t[-1], duration // 4))
            if result and orbit.outcome == Outcome.TOO_MUCH_WORK:
                break
            result = self._judged(self._recorded(orbit, self.begin, duration), orbit, back)
            if result.returned is not None or not result.complete:
                return result
            if orbit.outcome != Outcome.COMPLETED or not self.home or self.budget.spent:
                break
        assert result
        reason = OUT_OF_TIME if self.budget.spent else _UNDECIDED if self.home else _NEVER_SETTLED
        return replace(result, complete=False, notes=(reason, *result.notes))

    def _recorded(self, orbit: Orbit, begin: float, duration: float) -> Ramp:
        corners = np.array([begin, begin + duration, begin + 2 * duration])
        times = np.union1d(orbit.t[orbit.t >= begin], np.minimum(corners, orbit.t[-1]))
        states = np.array([np.interp(times, orbit.t, row) for row in orbit.states])
        low = self.model.values[self.parameter]
        return Ramp(
            self.parameter,
            duration,
            times,
            np.interp(times, corners, (low, self.high, low)),
            states,
            min(int(np.searchsorted(times, corners[1])), len(times) - 1),
            self._named(states[:, 0]),
            self._named(states[:, -1]),
            self._named(states.min(axis=1)),
            orbit.outcome,
            notes=(orbit.message,) if orbit.message else (),
        )

    def _judged(self, run: Ramp, orbit: Orbit, back: float) -> Ramp:
        if orbit.outcome == Outcome.DIVERGED:
            return replace(run, returned=False)
        if orbit.outcome == Outcome.COLLAPSED:
            return replace(run, returned=False, lost=self._populations(self._emptied(run)))
        end = settled(self.model, orbit, back, self.equilibria) if orbit.outcome == Outcome.COMPLETED else None
        if not (end and self.home):
            return run
        if self._underflowed_at_singularity(run) and (self.home.gone | ~end.gone).all():
            return replace(run, complete=False, notes=(_TOO_SMALL, *run.notes))
        dipped = run.states.min(axis=1) < _ABSURD * self.home.ranges[1]
        notes = [_unlikely(name, run.troughs[name]) for name in self._populations(dipped & ~end.gone)]
        notes += [_BALANCED] * self._balanced(run)
        return replace(run, returned=same(self.home, end), lost=self._populations(end.gone), notes=(*notes, *run.notes))

    def _underflowed_at_singularity(self, run: Ramp) -> bool:
        """Beside a 0/0 the ratio of the populations decides, and it is lost once all of them are too small to hold."""
        singular = [each.point == 0 for each in self.equilibria if each.feature == Feature.SINGULAR]
        return any(zero.sum() > 1 and (np.abs(run.states[zero]) < _TINY).all(axis=0).any() for zero in singular)

    def _balanced(self, run: Ramp) -> bool:
        """Whether the run has lagged so far behind a loss of stability that it has not yet shown it."""
        state = run.states[:, run.turn]
        for each in self.equilibria_at_turn:
            present = each.point != 0 if self.model.system.populations else np.full(len(state), True)
            near = np.abs(state - each.point) <= 1e-3 * np.abs(run.states).max(axis=1)
            if near.all() and repels(self.at_turn, each, present):
                return True
        return False

    def _populations(self, chosen: np.ndarray) -> tuple[str, ...]:
        """The names of those chosen that are populations, and were there before the ramp."""
        chosen = chosen & self.model.system.populations & (~self.home.gone if self.home else True)
        return tuple(name for name, taken in zip(self.model.variables, chosen, strict=True) if taken)

    def _emptied(self, run: Ramp) -> np.ndarray:
        """The orbit of a map stops one step short of a negative population."""
        if not self.model.kind.discrete:
            return run.states[:, -1] == 0
        step = self.model.program(self.model.system.rates, (self.parameter,))
        return step.evaluate([*run.states[:, -1], run.values[-1], run.t[-1]]) < 0


def _unlikely(name: str, trough: float) -> Message:
    return Message(
        "{name} comes back only from {trough:.1g} or less. A real population that small would have died out.",
        name=name,
        trough=max(trough, _TINY),
    )
