"""A start, a time span and a plot window chosen from the dynamics, for what a scenario leaves open."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dynamics.analysis.equilibria import equilibria
from dynamics.analysis.equilibrium import Equilibrium
from dynamics.kernels.arrays import Floats
from dynamics.model import Model, Scenario
from dynamics.orbit import Orbit, Outcome
from dynamics.simulation import simulate_many

_EFFORT = 0.05
_RUNAWAY = 1e3  # An orbit that ends this many times beyond every landmark is not followed by the window.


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


def complete_scenario(model: Model, scenario: Scenario) -> Scenario:
    """The scenario with starts, a time span and a range for every variable. `model` has its values."""
    starts = tuple(model.start | dict(start) for start in scenario.starts)
    if starts and scenario.until and all(name in scenario.window for name in model.variables):
        return replace(scenario, starts=starts)
    found = list(equilibria(model, effort=_EFFORT)) if model.system.autonomous else []
    found = sorted(found, key=lambda equilibrium: float(np.abs(equilibrium.point).max()))[:12]
    starts = starts or (_start(model, found),)
    until = scenario.until or _time_span(model, found, starts[0])
    orbits = simulate_many(model, starts, until, rtol=1e-4, effort=_EFFORT)
    points = np.column_stack([list(start.values()) for start in starts] + [e.point for e in found])
    low, high = extent(points, orbits)
    window = {
        name: padded(min(low[row], 0.0), high[row], model.system.populations)
        for row, name in enumerate(model.variables)
    }
    return replace(scenario, starts=starts, until=until, window=window | dict(scenario.window))


def extent(landmarks: Floats, orbits: Sequence[Orbit]) -> tuple[list[float], list[float]]:
    """The least and greatest value of each variable, with orbits that run away cut short."""
    reach = np.abs(landmarks).max(axis=1, keepdims=True)
    reach = np.where(reach > 0, reach, reach.max() or 1.0)
    shown = [landmarks]
    for orbit in orbits:
        runs_away = orbit.outcome == Outcome.DIVERGED or (np.abs(orbit.states[:, -1:]) > _RUNAWAY * reach).any()
        shown.append(orbit.states[:, (np.abs(orbit.states) <= 10 * reach).all(axis=0)] if runs_away else orbit.states)
    points = np.hstack(shown)
    return points.min(axis=1).tolist(), points.max(axis=1).tolist()


def _start(model: Model, found: list[Equilibrium]) -> dict[str, float]:
    """The text's own start; else one beside the equilibrium with the most species, so that something happens."""
    given = {entry.name: entry.value for entry in model.system.source.starts}
    if not found:
        return model.start
    centre = max(found, key=lambda e: (np.count_nonzero(e.point), e.stability == "stable", float(e.point.sum())))
    guesses = {name: float(f"{0.6 * value:.2g}") or 0.5 for name, value in centre.state.items()}
    return guesses | given


def _time_span(model: Model, found: list[Equilibrium], start: dict[str, float]) -> float:
    """Long enough to settle, or for a dozen oscillations."""
    if model.kind.discrete:
        return 100.0
    attracting = [equilibrium for equilibrium in found if equilibrium.stability == "stable"]
    count = len(model.variables)
    slopes = model.program(model.system.jacobian).evaluate(list(start.values())).reshape(count, count)
    spectra = [e.eigenvalues for e in attracting or found]
    if not any(np.any(spectrum) for spectrum in spectra) and np.isfinite(slopes).all():
        spectra = [np.linalg.eigvals(slopes).astype(complex)]
    spans = [
        min(8 / abs(z.real) if z.real else math.inf, 12 * math.tau / abs(z.imag) if z.imag else math.inf)
        for spectrum in spectra
        for z in spectrum.tolist()
        if abs(z) > 1e-12 * np.abs(spectrum).max()
    ]
    span = 1.5 * max(spans, default=20.0) * (2 if model.kind.memory else 1) * (1 if model.system.autonomous else 3)
    return round_up(min(max(span, 1e-9), 1e6))
