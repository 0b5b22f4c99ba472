"""Starts for a model whose text gives none: one for each way that orbits can end."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from dynamics.analysis.equilibria.equilibrium import Equilibrium
from dynamics.kernels.arrays import Floats
from dynamics.model import Model
from dynamics.orbit import Orbit, Outcome

MOST_STARTS = 4
_OFFSETS = (0.4, 0.1, 0.01)  # From an equilibrium, as a share of its size. Far starts show more, so they come first.
_ARRIVED = 0.05
_STOPPED, _ELSEWHERE = -1, -2

Probe = Callable[[Floats], Orbit]


def choose_starts(model: Model, found: Sequence[Equilibrium], probe: Probe) -> list[Floats]:
    """`probe` runs one orbit for about as long as the model needs to settle."""
    given = {entry.name for entry in model.system.source.starts}
    written = np.array(list(model.start.values()), dtype=float)
    if len(given) == len(model.variables):
        return [written]
    if not found:
        return [written if given else _surviving(written, probe)]
    scale = scales(np.column_stack([equilibrium.point for equilibrium in found]))
    centre = max(found, key=_interest if model.system.populations else _plainness)
    if given:
        return [np.where([name in given for name in model.variables], written, _beside(centre.point, scale, 0.4))]
    if len(model.variables) == 1 and not model.kind.discrete:
        return _between(sorted(float(e.point[0]) for e in found), float(scale[0]), model.system.populations)
    return _one_in_each_basin(model, found, centre, scale, probe)


def scales(points: Floats) -> Floats:
    """The size of each variable among some points. One that is always 0 borrows from the others."""
    size = np.abs(points).max(axis=1)
    return np.where(size > 0, size, size.max() or 1.0)


def _interest(equilibrium: Equilibrium) -> tuple[int, bool, bool, float]:
    """Most species first. Orbits stay near a sink or circle a source, but only pass a saddle."""
    species, stability = int(np.count_nonzero(equilibrium.point)), equilibrium.stability
    return species, stability == "stable", stability != "saddle", float(equilibrium.point.sum())


def _plainness(equilibrium: Equilibrium) -> tuple[bool, bool, float]:
    """Where 0 is no extinction, the equilibrium nearest to it is the usual subject."""
    stability = equilibrium.stability
    return stability == "stable", stability != "saddle", -float(np.abs(equilibrium.point).max())


def _rounded(point: Floats, digits: int = 2) -> Floats:
    return np.array([float(f"{value:.{digits}g}") for value in np.clip(point, -1e300, 1e300)])


def _beside(point: Floats, scale: Floats, offset: float) -> Floats:
    """Nearer to 0 than the point, but with some of every absent species."""
    return _rounded(np.where(point != 0, (1 - offset) * point, offset * scale), 2 if offset > 0.05 else 3)


def _surviving(start: Floats, probe: Probe) -> Floats:
    """With no equilibrium to give a scale: the first multiple of the start whose orbit lasts."""
    trials = (factor * start for factor in (1, 100, 0.01, 1e4))
    return next((trial for trial in trials if probe(trial).outcome in (Outcome.COMPLETED, Outcome.DIVERGED)), start)


def _between(levels: list[float], scale: float, populations: bool) -> list[Floats]:
    """On a line, equilibria are the only borders between basins: start between each two, and beyond them."""
    if populations and levels[0] > 0:
        levels = [0.0, *levels]
    values = [] if populations else [levels[0] - 0.5 * scale]
    values += [low + 0.25 * (high - low) for low, high in pairwise(levels)]
    values += [levels[-1] + 0.5 * scale]
    starts = []
    for value in values[: MOST_STARTS + 1]:
        gap = min(abs(value - level) for level in levels)
        roundings = (_rounded(np.array([value]), digits) for digits in range(2, 18))
        starts.append(next((each for each in roundings if abs(each[0] - value) <= gap / 4), np.array([value])))
    return starts


def _one_in_each_basin(
    model: Model, found: Sequence[Equilibrium], centre: Equilibrium, scale: Floats, probe: Probe
) -> list[Floats]:
    sinks = [equilibrium for equilibrium in found if equilibrium.stability == "stable"]
    by_ending: dict[int, Floats] = {}

    def look_for(ending: int, trials: Iterator[Floats]) -> None:
        while ending not in by_ending and (trial := next(trials, None)) is not None:
            by_ending.setdefault(_ending(probe(trial), sinks, scale), trial)

    def approaching(point: Floats) -> Iterator[Floats]:
        if model.system.populations and point.any() and not point.all():
            # Many of the survivors and few of the rest: such an orbit has a way to go.
            yield from (_rounded(np.where(point != 0, 1.2, offset) * scale) for offset in _OFFSETS)
        yield from (_beside(point, scale, offset) for offset in _OFFSETS)

    # A centre that is no sink may have a cycle round it, which only orbits from close by reach.
    main = sinks.index(centre) if centre in sinks else _ELSEWHERE
    trials: Iterator[Floats] = (_beside(centre.point, scale, offset) for offset in _OFFSETS)
    if centre.stability == "unstable":
        trials = (_beside(centre.point, scale, offset) for offset in _OFFSETS[1:])
    elif centre.stability == "saddle" and sinks:
        trials = iter([_beside(centre.point, scale, _OFFSETS[0])])
    look_for(main, trials)
    for ending, sink in list(enumerate(sinks))[:MOST_STARTS]:
        look_for(ending, approaching(sink.point))
    if len(by_ending) > 1 and not model.system.populations:
        by_ending.pop(_STOPPED, None)  # A collapse is worth showing; a trial that merely blew up is not.
    return [by_ending[ending] for ending in sorted(by_ending, key=lambda ending: ending != main)][:MOST_STARTS]


def _ending(orbit: Orbit, sinks: Sequence[Equilibrium], scale: Floats) -> int:
    """The place in `sinks` of where the orbit ends, or one of the two other endings."""
    if orbit.outcome not in (Outcome.COMPLETED, Outcome.TOO_MUCH_WORK):
        return _STOPPED
    for place in np.argsort([np.abs((orbit.states[:, -1] - sink.point) / scale).max() for sink in sinks])[:1]:
        gaps = np.abs((orbit.states[:, [0, -1]].T - sinks[place].point) / scale).max(axis=1)
        if gaps[1] < max(_ARRIVED, 0.3 * gaps[0]):
            return int(place)
    return _ELSEWHERE
