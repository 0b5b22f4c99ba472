"""The tipping experiment: a parameter goes out and back while the populations run. See docs/methods/tipping.md."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dynamics.analysis.attractors import Attractor, Classifier
from dynamics.analysis.attractors.phase_space import PhaseSpace
from dynamics.analysis.attractors.result import box_of
from dynamics.analysis.attractors.thresholds import ALIKE, GONE, NEAR
from dynamics.analysis.checks import DEFAULT_SECONDS, OUT_OF_TIME
from dynamics.analysis.defaults.framing import complete_scenario
from dynamics.analysis.equilibria.equilibrium import Feature
from dynamics.budget import Budget
from dynamics.kernels import opcodes as op
from dynamics.kernels.arrays import Floats
from dynamics.language.system import Parameter, System
from dynamics.messages import Message, ModelError
from dynamics.model import Model, Scenario, finite_number
from dynamics.orbit import Orbit, Outcome
from dynamics.simulation import start_point, time_span
from dynamics.solvers.fields import logarithmic

_EFFORT, _RTOL = 0.2, 1e-8
_WAITS = (1, 4, 16, 64, 256)
"""Multiples of the usual time to settle, tried in turn."""
_DURATIONS = (4, 32, 256)
"""The same for a ramp whose duration is left open."""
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
        self.classifier = Classifier(model, start[None], budget=budget)
        self.space = self.classifier.space
        self.usual = time_span(model, complete_scenario(model, Scenario(starts=(self._named(start),))).until)
        self.prelude, self.home = self._settle(start)
        self.begin = 0.0 if self.classifier.restarts else float(self.prelude.t[-1])
        self.start = self._last_state(self.prelude) if self.classifier.restarts else start

    def _named(self, point: Floats) -> dict[str, float]:
        return dict(zip(self.model.variables, point.tolist(), strict=True))

    def _solve(self, model: Model, start: Floats, until: float) -> Orbit:
        return model.kind.solver.solve(model, start.copy(), until, _RTOL, _EFFORT)

    def _settle(self, start: Floats) -> tuple[Orbit, Attractor | None]:
        """A run that is long enough to be seen to arrive, and its attractor."""
        best: tuple[Orbit, Attractor | None] | None = None
        for wait in _WAITS:
            orbit = self._solve(self.model, start, wait * self.usual)
            if orbit.outcome != Outcome.COMPLETED:
                return best if best and orbit.outcome == Outcome.TOO_MUCH_WORK else (orbit, None)
            best = orbit, (best and best[1]) or self._end_of(orbit, 0.0)
            if self._has_arrived(*best, 0.0) or self.budget.spent:
                break
        assert best
        return best

    def _underflowed(self, orbit: Orbit) -> np.ndarray:
        """Which variables are 0 at the end only because they became too small to hold."""
        sizes = np.abs(orbit.states)
        tiny = np.where(sizes > 0, sizes, 1.0).min(axis=1) < 1e-100
        if self.model.kind.vector_field:
            tiny[logarithmic(self.model)] = True  # These never reach 0, and one step can take them very deep.
        return np.asarray(tiny & (sizes[:, -1] == 0) & sizes.any(axis=1))

    def _last_state(self, orbit: Orbit) -> Floats:
        """To go on from. A population deep in a trough is still there."""
        return np.asarray(orbit.states[:, -1] + _TINY * self._underflowed(orbit))

    def _end_of(self, orbit: Orbit, since: float) -> Attractor | None:
        """The attractor of a run that has obeyed the model since a time. None unless it is known to last."""
        if self.classifier.restarts:
            end: Attractor | None = self.classifier.classify(self._last_state(orbit))
        else:
            end = self.classifier.confirmed_by(orbit, since)
        return end if end and end.lasts else None

    def _has_arrived(self, orbit: Orbit, end: Attractor | None, since: float) -> bool:
        """Whether the last quarter of a run shows the attractor, and not only the way there."""
        if end is None or not self.classifier.restarts:
            return end is not None
        late = orbit.states[:, np.searchsorted(orbit.t, since + 0.75 * (orbit.t[-1] - since)) - 1 :]
        low, high = end.box
        sizes = np.where(high != 0, np.maximum(np.abs(low), np.abs(high)), self.space.least)
        slack = np.maximum(ALIKE * (high - low), NEAR * self.space.room(high) * sizes)
        return bool((np.abs(box_of(late if end.oscillating else late[:, -1:]) - end.box) <= slack).all())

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
        back, result, end = self.begin + 2 * duration, None, None
        for wait in _WAITS:
            orbit = self._solve(ramped, self.start, back + wait * max(self.prelude.t[-1], duration // 4))
            if result and orbit.outcome == Outcome.TOO_MUCH_WORK:
                break
            run = self._recorded(orbit, self.begin, duration)
            if orbit.outcome == Outcome.COMPLETED and self.home:
                end = end or self._end_of(orbit, back)
            result = self._judged(run, orbit, end)
            if not result.complete or (result.returned is not None and not end):
                return result
            arrived = result.returned is not None and self._has_arrived(orbit, end, back)
            if arrived or orbit.outcome != Outcome.COMPLETED or not self.home or self.budget.spent:
                break
        assert result
        if result.returned is not None:
            return result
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

    def _judged(self, run: Ramp, orbit: Orbit, end: Attractor | None) -> Ramp:
        if orbit.outcome == Outcome.DIVERGED:
            return replace(run, returned=False)
        if orbit.outcome == Outcome.COLLAPSED:
            return replace(run, returned=False, lost=self._populations(np.arange(self.space.count) == orbit.culprit))
        if not (end and self.home):
            return run
        alive = np.isin(self.model.variables, end.survivors)
        if self._returns_by_rounding(run, orbit, alive):
            return replace(run, complete=False, notes=(_TOO_SMALL, *run.notes))
        dipped = run.states.min(axis=1) < GONE * self.home.box[1]
        notes = [_unlikely(name, run.troughs[name]) for name in self._populations(dipped & alive)]
        notes += [_BALANCED] * self._balanced(run)
        return replace(run, returned=self.home.same(end), lost=self._populations(~alive), notes=(*notes, *run.notes))

    def _returns_by_rounding(self, run: Ramp, orbit: Orbit, alive: np.ndarray) -> bool:
        """A map loses a population that underflows. So does any model lose the ratios that decide beside a 0/0."""
        if self.model.kind.discrete and (self._underflowed(orbit) & alive).any():
            return True
        singular = [each.point == 0 for each in self.space.equilibria if each.feature == Feature.SINGULAR]
        passed = (zero.sum() > 1 and (np.abs(run.states[zero]) < _TINY).all(axis=0).any() for zero in singular)
        return any(passed) and not self._populations(~alive)

    @cached_property
    def _space_at_turn(self) -> PhaseSpace:
        return Classifier(self.at_turn, self.start[None]).space

    def _balanced(self, run: Ramp) -> bool:
        """Whether the run has lagged so far behind a loss of stability that it has not yet shown it."""
        space, state = self._space_at_turn, run.states[:, run.turn]
        for each in space.equilibria:
            near = np.abs(state - each.point) <= 1e-3 * np.abs(run.states).max(axis=1)
            if near.all() and space.repels(each, space.live(each.point) if space.populations else space.everything):
                return True
        return False

    def _populations(self, chosen: np.ndarray) -> tuple[str, ...]:
        """The names of those chosen that are populations, and were there before the ramp."""
        before = self.home.survivors if self.home else self.model.variables
        names = zip(self.model.variables, chosen & self.model.system.populations, strict=True)
        return tuple(name for name, taken in names if taken and name in before)


def _unlikely(name: str, trough: float) -> Message:
    return Message(
        "{name} comes back only from {trough:.1g} or less. A real population that small would have died out.",
        name=name,
        trough=max(trough, _TINY),
    )
