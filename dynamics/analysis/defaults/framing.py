"""Starts, a time span and a plot window chosen from the dynamics, for what a scenario leaves open."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dynamics.analysis.defaults.starts import choose_starts, scales
from dynamics.analysis.defaults.time_span import first_guess, forcing_rate, read_orbit
from dynamics.analysis.equilibria import equilibria
from dynamics.analysis.equilibria.equilibrium import Equilibrium
from dynamics.kernels.arrays import Floats
from dynamics.model import Model, Scenario, Window
from dynamics.orbit import Orbit, Outcome
from dynamics.simulation import simulate, start_point

_SEARCH_EFFORT, _ORBIT_EFFORT = 0.01, 0.008
_RUNAWAY = 1e3  # An orbit that ends this many times beyond every landmark is not followed by the window.
_MOST_LANDMARKS, _OF_ENDLESSLY_MANY = 12, 3
_LONGER, _MOST_RUNS = 4, 4
_FEWEST_STEPS, _MOST_STEPS = 20, 5000
_STEPS_OF_A_CYCLE, _STEPS_OF_A_CURVE = 50, 300  # An oscillating map needs more points to fill a plane than a line.
# How many times beyond the orbits an equilibrium is still shown. A carrying capacity matters even when it is far.
_FAR_POPULATION, _FAR = 20, 2
_HEADROOM = 1.12  # For labels, and for a slider to move things without their leaving at once.


def round_up(value: float, steps: Sequence[float] = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)) -> float:
    """The next round number at or above a positive value."""
    exponent = math.floor(math.log10(value))
    return next(round_ for step in steps if (round_ := float(f"{step}e{exponent}")) >= value * (1 - 1e-12))


def padded(low: float, high: float, populations: bool) -> tuple[float, float]:
    """A range with round ends that holds [low, high] with a little room."""
    low, high = max(low, -1e300), min(high, 1e300)
    width = max(high - low, 1e-300) if high - low > 1e-9 * abs(high) else abs(high) or 1.0
    unit = round_up(width / 12, (1, 2, 5, 10))
    bottom, top = math.floor((low - 0.04 * width) / unit) * unit, math.ceil((high + 0.04 * width) / unit) * unit
    return float(f"{max(bottom, 0) if populations else bottom:.12g}"), float(f"{top:.12g}")


def landmarks(model: Model) -> list[Equilibrium]:
    """The equilibria that a quick search finds, nearest to the origin first."""
    if not model.system.autonomous:
        return []
    found = sorted(equilibria(model, effort=_SEARCH_EFFORT), key=lambda e: float(np.abs(e.point).max()))
    return found if len(found) <= _MOST_LANDMARKS else found[:_OF_ENDLESSLY_MANY]


def complete_scenario(model: Model, scenario: Scenario) -> Scenario:
    """The scenario with starts, a time span and a range for every variable. `model` has its values."""
    starts = tuple(model.start | dict(start) for start in scenario.starts)
    if starts and scenario.until and all(name in scenario.window for name in model.variables):
        return replace(scenario, starts=starts)
    with np.errstate(all="ignore"):
        found = landmarks(model)
        guess = _bounded(model, first_guess(model, found, starts[0] if starts else model.start))
        runs = _Runs(model)
        points = [start_point(model, start) for start in starts]
        points = points or choose_starts(model, found, lambda point: runs.orbit(point, guess))
        until = scenario.until or _time_span(runs, found, points, guess)
        window = _window(model, found, [runs.orbit(point, until) for point in points], until)
    starts = tuple(runs.named(point) for point in points)
    return replace(scenario, starts=starts, until=until, window=dict(window) | dict(scenario.window))


class _Runs:
    """Rough orbits of one model, each kept for as long as it reaches far enough."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._longest: dict[bytes, tuple[float, Orbit]] = {}

    def named(self, point: Floats) -> dict[str, float]:
        return dict(zip(self.model.variables, point.tolist(), strict=True))

    def orbit(self, point: Floats, until: float) -> Orbit:
        """From the point to `until` or further."""
        key = point.tobytes()
        if key not in self._longest or self._longest[key][0] < until:
            rtol = self.model.kind.sketch_rtol
            self._longest[key] = until, simulate(self.model, self.named(point), until, rtol=rtol, effort=_ORBIT_EFFORT)
        return self._longest[key][1]


def _bounded(model: Model, time: float) -> float:
    if model.kind.discrete:
        return float(math.ceil(min(max(time, _STEPS_OF_A_CYCLE), _MOST_STEPS)))
    return min(max(time, 1e-100), 1e100)


def _time_span(runs: _Runs, found: Sequence[Equilibrium], points: Sequence[Floats], guess: float) -> float:
    """Long enough for every orbit to settle, or to show that it keeps oscillating."""
    model = runs.model
    reach = scales(np.column_stack([*points, *(equilibrium.point for equilibrium in found)]))
    readings = []
    for point in points:
        # An orbit with memory creeps for ever, so a longer run would only squeeze its beginning.
        for count in range(_MOST_RUNS if model.kind.restarts else 2):
            reading = read_orbit(runs.orbit(point, _bounded(model, guess * _LONGER**count)), reach)
            if reading.final:
                break
        readings.append(reading)
    lasting = [reading for reading in readings if not reading.runs_away]
    time = max(reading.time for reading in lasting or readings) or guess
    if lasting and (rate := forcing_rate(model)):
        time = max(time, min(guess, 3 * math.tau / rate))
    if not model.kind.discrete:
        return round_up(_bounded(model, time))
    fewest = _FEWEST_STEPS if lasting else _FEWEST_STEPS // 4
    if any(reading.oscillates for reading in readings):
        fewest = _STEPS_OF_A_CYCLE if len(model.variables) == 1 else _STEPS_OF_A_CURVE
    return float(math.ceil(round_up(min(max(time, fewest), _MOST_STEPS))))


def _window(model: Model, found: Sequence[Equilibrium], orbits: Sequence[Orbit], until: float) -> Window:
    marks = [orbit.states[:, 0] for orbit in orbits] + [equilibrium.point for equilibrium in found]
    reach = scales(np.column_stack(marks))
    parts = []
    for orbit in orbits:
        reading = read_orbit(orbit, reach)
        last = min(reading.time, until) if reading.runs_away else until
        parts += [orbit.states[:, orbit.t <= last], np.array([np.interp(last, orbit.t, row) for row in orbit.states])]
    visited = np.column_stack([*marks[: len(orbits)], *parts])
    near = (_FAR_POPULATION if model.system.populations else _FAR) * scales(visited)
    shown = np.column_stack([visited, *(e.point for e in found if (np.abs(e.point) <= near).all())])
    return {name: _range(values, model.system.populations) for name, values in zip(model.variables, shown, strict=True)}


def _range(values: Floats, populations: bool) -> tuple[float, float]:
    """It holds 0, unless that would flatten a quantity that is no population."""
    low, high = np.clip([values.min(), values.max()], -1e300, 1e300).tolist()
    if populations or not 1e-6 * abs(high) < high - low < 0.2 * abs(high):
        low, high = min(low, 0.0), max(high, 0.0)
    return padded(low, high * _HEADROOM if populations else high, populations)


def extent(marks: Floats, orbits: Sequence[Orbit]) -> tuple[list[float], list[float]]:
    """The least and greatest value of each variable, with orbits that run away cut short."""
    points = np.concatenate([marks, *(orbit.states for orbit in orbits)], axis=1)
    least, most = points.min(axis=1).tolist(), points.max(axis=1).tolist()
    sizes = [max(map(abs, row)) for row in marks.tolist()]
    if all(-10 * size <= low and high <= 10 * size for low, high, size in zip(least, most, sizes, strict=True)):
        return least, most
    reach = scales(marks)[:, None]
    shown = [marks]
    for orbit in orbits:
        runs_away = orbit.outcome == Outcome.DIVERGED or (np.abs(orbit.states[:, -1:]) > _RUNAWAY * reach).any()
        shown.append(orbit.states[:, (np.abs(orbit.states) <= 10 * reach).all(axis=0)] if runs_away else orbit.states)
    points = np.hstack(shown)
    return points.min(axis=1).tolist(), points.max(axis=1).tolist()
