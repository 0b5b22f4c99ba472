"""The stable cycles of a flow in three or more variables: those on which the classifier finds that orbits end."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dynamics.analysis.attractors import Attractor, AttractorKind, Classifier
from dynamics.analysis.attractors.result import STOPS
from dynamics.analysis.attractors.thresholds import SURVEY
from dynamics.analysis.cycles.periodic import Chart, close
from dynamics.analysis.cycles.shooting import FAR, Effort, Loop, Shooter
from dynamics.analysis.equilibria.equilibrium import Equilibrium
from dynamics.analysis.stability import Stability
from dynamics.kernels.arrays import Floats
from dynamics.messages import Message
from dynamics.model import Model

_SCATTERED = 10
_PATIENCE = SURVEY._replace(revolutions=512)
_RESTLESS = Message(
    "Some orbits settle neither at an equilibrium nor on a cycle. They may be chaotic, or repeat very slowly."
)


_NOT_CLOSED = Message("An orbit ends on a cycle whose multipliers could not be computed, so it is not listed.")


def typical_sizes(model: Model, equilibria: Sequence[Equilibrium]) -> Floats:
    """A magnitude for each variable: the median among the equilibria, or else that of its start."""
    points = np.abs(np.array([e.point for e in equilibria]).reshape(-1, len(model.variables)))
    columns = [column[column > 1e-12] for column in points.T]
    starts = [abs(value) or 1.0 for value in model.start.values()]
    return np.array(
        [np.median(column) if column.size else start for column, start in zip(columns, starts, strict=True)]
    )


def stable_cycles(model: Model, equilibria: Sequence[Equilibrium], effort: Effort) -> Iterator[tuple[Chart, Loop]]:
    sizes = typical_sizes(model, equilibria)
    rates = np.abs(np.concatenate([[], *(e.eigenvalues for e in equilibria)]))
    pace = 1 / float(np.median(rates[rates > 0])) if rates.any() else 1.0
    shooter, starts = Shooter(model, effort, pace, FAR * sizes.max()), np.array(list(_starts(model, equilibria, sizes)))
    classifier = Classifier(model, starts, equilibria, effort.budget, _PATIENCE)
    seen: list[Attractor] = []
    for start in starts:
        effort.check()
        end = classifier.classify(start)
        if end.kind in (*STOPS, AttractorKind.EQUILIBRIUM) or any(end.same(other) for other in seen):
            continue
        seen.append(end)
        if end.kind != AttractorKind.PERIODIC or end.neutral:
            effort.check()
            effort.doubt(_RESTLESS)
        elif found := _closed(shooter, end, sizes):
            yield found
        else:
            effort.doubt(_NOT_CLOSED)


def _starts(model: Model, equilibria: Sequence[Equilibrium], sizes: Floats) -> Iterator[Floats]:
    """The model's own start, one beside each unstable equilibrium, and some scattered ones. None is symmetric."""
    random, populations = np.random.default_rng(0), model.system.populations
    starts = [np.array(list(model.start.values())) + 1e-3 * sizes * random.random(len(sizes))]
    for each in sorted(equilibria, key=lambda e: -np.count_nonzero(e.point))[:12]:
        if each.stability != Stability.STABLE:
            scale = np.where(each.point != 0, np.abs(each.point), sizes)
            offset = 0.02 * scale * random.uniform(0.3, 1, len(sizes)) * random.choice([-1, 1], len(sizes))
            starts += [each.point + offset] if populations else [each.point + offset, each.point - offset]
    for draw in random.normal(size=(_SCATTERED, len(sizes))):
        starts.append(sizes * (np.exp(1.2 * draw - 0.5) if populations else 1.5 * draw))
    return (np.abs(start) if populations else start for start in starts)


def _closed(shooter: Shooter, cycle: Attractor, sizes: Floats) -> tuple[Chart, Loop] | None:
    """The same cycle as a fixed point of the return map that continuation uses, with all its multipliers."""
    present = cycle.points.any(axis=1) | ~shooter.logarithmic
    chart = Chart(shooter.logarithmic, present, sizes, 0, 1)
    path = chart.coordinates(cycle.points.T).T
    across = int(np.ptp(path, axis=1).argmax())
    above = path[across] >= (path[across].min() + path[across].max()) / 2
    crossings = np.flatnonzero(above & ~np.roll(above, 1))
    return close(shooter, replace(chart, across=across, laps=len(crossings)), path[:, crossings[0]], cycle.period or 0)
