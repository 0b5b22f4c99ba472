"""Orbits of Caputo systems.

A first pass chooses steps that follow the solution. Later passes halve them all, and extrapolate, until the
result stops changing. docs/methods/caputo.md has the method and its limits.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from dynamics.kernels import caputo as kernel
from dynamics.kernels.arrays import Floats, Integers
from dynamics.messages import Message, ModelError
from dynamics.model import Model
from dynamics.orbit import Orbit, Outcome
from dynamics.solvers import flow
from dynamics.solvers.memory import exponential_sum
from dynamics.solvers.outcomes import explain, thinned, too_large
from dynamics.solvers.stalls import diagnose

MOST_POINTS = 4000
_FEWEST_STEPS = 256
_MOST_EXPLORED = 400_000
_MOST_HALVINGS = 12
_LEVELS = 36, 600
_FIRST_TURN = 0.25
"""The angle in radians by which the orbit may bend in one step of the first pass."""
_SMALLEST_ORDER = 1e-12
"""Lower orders give the same orbit to rounding, and overflow the weights."""


def solve(model: Model, start: Floats, until: float, rtol: float, effort: float) -> Orbit:
    """The orbit to an estimated error of 5000·rtol, or with a message that says how far it falls short."""
    rates = model.program(model.system.rates).evaluate([*start, 0.0])
    if not np.isfinite(rates).all():
        message = explain(Outcome.UNDEFINED, model.variables[int(np.argmin(np.isfinite(rates)))], 0.0)
        return Orbit(model.variables, np.zeros(1), start[:, None].copy(), Outcome.UNDEFINED, message)
    target = min(max(5000 * rtol, 1e-9), 1e-2)
    if model.order == 1:
        return _with_warning(_thinned(_without_memory(model, start, until, rtol, effort)), target)
    stepper = _Stepper(model, start, until, _FEWEST_STEPS, _deepest_level(model, start, until / _FEWEST_STEPS))
    stepper.allow(effort)
    return _with_warning(_thinned(_converge(stepper, target)), target)


def solve_fixed(model: Model, start: Floats, until: float, steps: int) -> Orbit:
    """Every one of `steps` equal steps, with no error estimate. A step that cannot be taken ends the orbit."""
    if steps < 1:
        raise ModelError(Message("{name} must be above 0.", name="steps"), subject="steps")
    stepper = _Stepper(model, np.asarray(start, dtype=float), until, steps, 0)
    path = stepper.follow(np.zeros(steps, dtype=np.int64), 0, steps)
    outcome = Outcome.COMPLETED if len(path) > steps else Outcome.TOO_MUCH_WORK
    return stepper.orbit(np.arange(len(path), dtype=float), path, outcome)


def _without_memory(model: Model, start: Floats, until: float, rtol: float, effort: float) -> Orbit:
    """Order 1 is a flow. Its troughs can be far deeper than with memory, and only the flow solver resolves them."""
    fine = flow.solve(model, start, until, rtol, effort)
    if fine.outcome is not Outcome.COMPLETED:
        return fine
    coarse = flow.solve(model, start, until, min(rtol * 2**flow.ORDER, 0.2), effort)  # Steps twice as long.
    change = np.abs(fine.states[:, -1] - coarse.states[:, -1]) / (np.abs(fine.states).max(axis=1) + 1e-300)
    return replace(fine, error=float(change.max()))


@dataclass(frozen=True)
class _Pass:
    """The steps that a first pass chose, and where they led."""

    status: int
    fault: int
    levels: Integers
    path: Floats

    @property
    def ticks(self) -> Floats:
        return np.concatenate([[0.0], np.cumsum(np.ldexp(1.0, -self.levels))])

    @property
    def stalled(self) -> bool:
        return self.status not in (kernel.DONE, kernel.OUT_OF_STEPS)


class _Stepper:
    """One initial value problem and its remaining steps. Time is counted in ticks, `span` of them up to `until`."""

    def __init__(self, model: Model, start: Floats, until: float, span: int, deepest: int) -> None:
        self.model, self.start, self.until, self.span, self.deepest = model, start, until, span, deepest
        system, tick, order = model.system, until / span, max(model.order, _SMALLEST_ORDER)
        self.problem = (*model.program(system.rates + system.jacobian), system.populations, tick)
        decays, weights = exponential_sum(order, 0.5**deepest, span)
        levels = deepest + _MOST_HALVINGS + 1
        self.memory = decays, weights * tick**order, np.empty((levels, 3, len(decays) + 1)), np.zeros(levels, bool)
        self.steps_left = 0

    def allow(self, effort: float) -> None:
        """About a second's worth of steps at effort 1."""
        size = len(self.start)
        nanoseconds = 60 + 8 * len(self.problem[0]) + 10 * size**2 + 0.5 * size * len(self.memory[0])
        self.steps_left = int(min(effort, 1e6) * 1e9 / nanoseconds) + 7

    def explore(self, turn: float, tries: int) -> _Pass:
        room = min(tries, _MOST_EXPLORED)
        levels, path = np.empty(room, dtype=np.int64), self._path(room)
        status, fault, count, tried = kernel.explore(
            self.problem, self.memory, float(self.span), self.deepest, turn, tries, levels, path
        )
        self.steps_left -= tried + 1
        return _Pass(status, fault, levels[:count], path[: count + 1])

    def follow(self, levels: Integers, halvings: int, rows: int) -> Floats:
        path = self._path(rows)
        self.steps_left -= len(levels) << halvings
        return path[: kernel.follow(self.problem, self.memory, levels, halvings, path) + 1]

    def _path(self, rows: int) -> Floats:
        path = np.empty((rows + 1, len(self.start)))
        path[0] = self.start
        return path

    def orbit(self, ticks: Floats, path: Floats, outcome: Outcome, fault: int = 0, error: float | None = None) -> Orbit:
        times, names = ticks / self.span * self.until, self.model.variables
        return Orbit(names, times, path.T.copy(), outcome, explain(outcome, names[fault], float(times[-1])), error)


def _deepest_level(model: Model, start: Floats, tick: float) -> int:
    """The level of the first step. The solution starts like t^α, so it must be far shorter at a low order."""
    jacobian = model.program(model.system.jacobian).evaluate([*start, 0.0]).tolist()
    fastest = max((abs(entry) for entry in jacobian if math.isfinite(entry)), default=0.0)
    bits = 10 + max(0.0, math.log2(fastest or 1.0) + model.order * math.log2(tick or 1.0))
    return int(min(max(bits / model.order, _LEVELS[0]), _LEVELS[1]))


def _converge(stepper: _Stepper, target: float) -> Orbit:
    """Refine a first pass. A stall is reported only if a finer pass stalls too."""
    turn, earlier = _FIRST_TURN, None
    # Two halvings cost six times the first pass.
    latest = stepper.explore(turn, stepper.steps_left // 7)
    while True:
        error = None
        if not latest.stalled:
            if orbit := _refined(stepper, latest, target):
                return orbit
        elif earlier is not None and earlier.stalled:
            error = _disagreement(earlier, latest)
            if error <= target or 5 * len(latest.levels) > min(stepper.steps_left, _MOST_EXPLORED) or turn < 1e-3:
                return _stopped(stepper, latest, error)
        if stepper.steps_left <= len(latest.levels) or turn < 1e-3:
            return stepper.orbit(latest.ticks, latest.path, Outcome.TOO_MUCH_WORK)
        turn /= 4
        earlier, latest = latest, stepper.explore(turn, stepper.steps_left)
        if error is not None and latest.status == kernel.OUT_OF_STEPS:
            return _stopped(stepper, earlier, error)


def _refined(stepper: _Stepper, first: _Pass, target: float) -> Orbit | None:
    """Halve the steps until the extrapolated result settles. None if finer steps stall, or work allows no estimate."""
    count, orbit = len(first.levels), None
    coarse, best = first.path, first.path
    for halvings in range(1, _MOST_HALVINGS + 1):
        if not 0 < count << halvings <= stepper.steps_left:
            break
        fine = stepper.follow(first.levels, halvings, 2 * count)
        if len(fine) <= 2 * count:
            return None
        shared = fine[::2] if halvings == 1 else fine
        # Richardson extrapolation for order 2. It is not used where it would make a population negative.
        better = shared + (shared - coarse) / 3
        if stepper.model.system.populations:
            better = np.where(better > 0, better, shared)
        change = np.abs((better[::2] if halvings == 2 else better) - best).T.copy()
        coarse, best = fine, better
        sizes = np.abs(better.T.copy()).max(axis=1) + 1e-300
        error = float((change.max(axis=1) / sizes).max())
        ticks = first.ticks if halvings == 1 else _with_middles(first.ticks)
        outcome = Outcome.COMPLETED if first.status == kernel.DONE else Outcome.TOO_MUCH_WORK
        orbit = stepper.orbit(ticks, better, outcome, error=error)
        end_error = (change[:, -1] / (np.abs(better[-1]) + 1e-4 * sizes)).max()
        if halvings > 1 and error <= target and end_error <= 2 * target:
            break
    return orbit


def _with_middles(ticks: Floats) -> Floats:
    return np.interp(np.arange(2 * len(ticks) - 1) / 2, np.arange(len(ticks)), ticks)


def _disagreement(coarse: _Pass, fine: _Pass) -> float:
    """The relative difference of two stalled passes, in their end times and in their states up to 90% of that."""
    ticks, others = coarse.ticks, fine.ticks
    sooner, later = sorted((ticks[-1], others[-1]))
    _, here, there = np.intersect1d(ticks[ticks <= 0.9 * sooner], others, assume_unique=True, return_indices=True)
    change = np.abs(coarse.path[here] - fine.path[there]) / (np.abs(fine.path).max(axis=0) + 1e-300)
    return float(max((later - sooner) / (later or 1.0), change.max()))


def _stopped(stepper: _Stepper, last: _Pass, error: float) -> Orbit:
    ticks, path = last.ticks, last.path
    time = float(ticks[-1]) / stepper.span * stepper.until
    outcome, fault = {
        kernel.TOO_LARGE: (Outcome.DIVERGED, last.fault),
        kernel.CROSSED: (Outcome.COLLAPSED, last.fault),
    }.get(last.status) or diagnose(
        stepper.model, time, path, last.fault if last.status == kernel.NOT_A_NUMBER else None
    )
    if outcome is Outcome.COLLAPSED and len(path) > 1:
        path[-1, fault] = 0.0
    orbit = stepper.orbit(ticks, path, outcome, fault, error)
    if last.status == kernel.TOO_LARGE:
        return replace(orbit, message=too_large(orbit.variables[fault], time))
    return orbit


def _thinned(orbit: Orbit) -> Orbit:
    """Drop the first steps, which are too short to see, and keep evenly spaced rows of the rest."""
    states, count = orbit.states, len(orbit.t)
    moved = (np.abs(states - states[:, :1]) > 1e-3 * np.abs(states).max(axis=1, keepdims=True)).any(axis=0)
    first = int(np.argmax(moved | (orbit.t >= 1e-4 * orbit.t[-1])))
    rows = np.linspace(first, count - 1, min(count - first, MOST_POINTS - 1)).round().astype(int)
    times = orbit.t[rows]
    rows = np.concatenate([[0], rows[(times > 0) & (np.diff(times, append=math.inf) > 0)]])
    thin = replace(orbit, t=orbit.t[rows], states=states.take(rows, axis=1))
    if count > 2 * MOST_POINTS and not orbit.message and _cuts_corners(thin, orbit):
        return replace(thin, message=thinned(round(count / MOST_POINTS)))
    return thin


def _cuts_corners(thin: Orbit, full: Orbit) -> bool:
    return any(
        np.abs(np.interp(full.t, thin.t, kept) - values).max() > 0.05 * np.abs(values).max()
        for kept, values in zip(thin.states, full.states, strict=True)
    )


def _with_warning(orbit: Orbit, target: float) -> Orbit:
    if orbit.error is None or orbit.error <= (target if orbit.outcome is Outcome.COMPLETED else max(target, 1e-2)):
        return orbit
    if orbit.error < 0.5:
        warning = Message(
            "This orbit may be off by {percent:.2g} % of its size. Try a shorter time span.", percent=100 * orbit.error
        )
    else:
        warning = Message("The later part of this orbit may be far from the true one. Try a shorter time span.")
    if orbit.message:
        warning = Message("{reason} {warning}", reason=orbit.message, warning=warning)
    return replace(orbit, message=warning)
