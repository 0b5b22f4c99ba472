"""How long a model should run for its first picture: guessed from eigenvalues, then read off an orbit."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dynamics.analysis.equilibria.equilibrium import Equilibrium
from dynamics.kernels import opcodes as op
from dynamics.kernels.arrays import Complexes, Floats
from dynamics.language.derivatives import differentiate
from dynamics.language.system import System
from dynamics.model import Model
from dynamics.orbit import Orbit, Outcome

_E_FOLDINGS = 12
_FEWEST_TURNS, _MOST_TURNS = 8, 20
_WITHOUT_A_CLUE = 10.0
_BAND = 0.02  # An orbit has settled once it stays this close, as a share of its range, to what it does at the end.
_TAIL = 2 / 3  # The share of the time after which the end begins.
_RUNAWAY, _FOLLOWED = 30, 10  # Growth that goes on past the first multiple of every landmark is shown up to the second.


class Reading(NamedTuple):
    """The time that shows what an orbit does. Unless that is `final`, a longer run may show more."""

    time: float
    final: bool = True
    oscillates: bool = False
    runs_away: bool = False


def eigenvalues_at(model: Model, state: Mapping[str, float]) -> Complexes:
    """Of the Jacobian at t = 0; none where it is not finite."""
    count = len(model.variables)
    slopes = model.program(model.system.jacobian).evaluate([*state.values(), 0]).reshape(count, count)
    if not (np.abs(slopes) < 1e150).all():
        return np.empty(0, dtype=complex)
    return np.linalg.eigvals(slopes).astype(complex)


def forcing_rate(model: Model) -> float:
    """The angular frequency of the slowest sine or cosine of t, or 0 without one."""
    nodes = model.system.derived(_phase_speeds)
    if not nodes:
        return 0.0
    speeds = np.abs(model.program(nodes).evaluate([*model.start.values(), 0])).tolist()
    return min((speed for speed in speeds if 0 < speed < math.inf), default=0.0)


def _phase_speeds(system: System) -> tuple[int, ...]:
    if system.autonomous:
        return ()
    graph = system.graph
    phases = [graph[node].a for node in graph.reachable(system.rates) if graph[node].op in (op.SIN, op.COS)]
    return differentiate(graph, phases, "t")


def first_guess(model: Model, found: Sequence[Equilibrium], start: Mapping[str, float]) -> float:
    """Time for the slowest direction to die away or to turn often enough, by the linearised model."""
    attracting = [equilibrium for equilibrium in found if equilibrium.stability == "stable"]
    spans = [span for equilibrium in attracting or found for span in _spans(model, equilibrium.eigenvalues)]
    spans = spans or _spans(model, eigenvalues_at(model, start))
    if rate := forcing_rate(model):
        spans.append(_FEWEST_TURNS * math.tau / rate)
    return max(spans, default=_WITHOUT_A_CLUE)


def _spans(model: Model, eigenvalues: Complexes) -> list[float]:
    rates = [model.kind.exponent(z) for z in eigenvalues.tolist() if z]
    fastest = max(map(abs, rates), default=0)
    return [
        1 / max(abs(rate.real) / _E_FOLDINGS, abs(rate.imag) / (_FEWEST_TURNS * math.tau))
        for rate in rates
        if abs(rate) > max(1e-12 * fastest, 1e-100)
    ]


def read_orbit(orbit: Orbit, reach: Floats) -> Reading:
    """`reach` is the size, in each variable, of the starts and equilibria."""
    t, states, end = orbit.t, orbit.states, float(orbit.t[-1])
    tail = max(int(np.searchsorted(t, _TAIL * end, side="right")) - 1, 0)
    if tail == 0:
        return Reading(end)
    sizes = np.abs(states) / reach[:, None]
    early, late = sizes[:, :tail].max(axis=1), sizes[:, tail:].max(axis=1)
    growing = (late > 1.2 * early) & (late > 1)
    if (late[growing] > _RUNAWAY).any() or any(_swells(series) for series in sizes if series.max() > _RUNAWAY):
        largest = sizes.max(axis=0)
        beyond = int((largest > _FOLLOWED).argmax())
        leaves = float(np.interp(_FOLLOWED, largest[beyond - 1 : beyond + 1], t[beyond - 1 : beyond + 1]))
        return Reading(leaves, final=orbit.outcome != Outcome.COMPLETED, runs_away=True)
    if orbit.outcome != Outcome.COMPLETED:
        return Reading(end if orbit.outcome == Outcome.TOO_MUCH_WORK else 1.2 * end)

    low, high = states[:, tail:].min(axis=1, keepdims=True), states[:, tail:].max(axis=1, keepdims=True)
    band = _BAND * np.ptp(states, axis=1, keepdims=True) + 1e-9 * np.abs(high)
    outside = np.flatnonzero(((states < low - band) | (states > high + band)).any(axis=0))
    settled = float(t[outside[-1] + 1]) if outside.size else 0.0
    moving = (high - low > band)[:, 0]
    if not moving.any():
        return Reading(2 * settled or end)
    turns = min(_turns(series) for series in states[moving, tail:])
    if turns < 1:
        return Reading(end, final=False)
    period = (end - float(t[tail])) / turns
    # An oscillation that swells has not settled before it first comes near its full size.
    full = (np.abs(states - (low + high) / 2) >= 0.4 * (high - low))[moving].argmax(axis=1).max()
    wanted = max(settled, float(t[full])) + _FEWEST_TURNS * period / 2
    most = _MOST_TURNS * period + (settled if settled < end / 2 else 0)  # A swing that only creeps is not waited for.
    time = min(max(wanted, _FEWEST_TURNS * period), most)
    return Reading(time, final=time <= 1.5 * end and not growing.any(), oscillates=True)


def _swells(series: Floats) -> bool:
    """Whether a row of ever higher peaks leads up to the highest, which dwarfs all others."""
    inner = series[1:-1]
    peaks = inner[(inner > series[:-2]) & (inner >= series[2:]) & (inner > 1)]
    return bool(len(peaks) >= 3 and peaks.argmax() >= 2 and peaks.max() > 2 * np.sort(peaks)[-2])


def _turns(series: Floats) -> float:
    """How many times the series goes up and down, counted where it crosses the middle of its range."""
    above = series > (series.min() + series.max()) / 2
    return np.count_nonzero(above[1:] != above[:-1]) / 2
