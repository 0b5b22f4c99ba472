"""Starts whose orbits should between them reach every attractor."""

from collections.abc import Iterator

import numpy as np

from dynamics.analysis.attractors.phase_space import PhaseSpace
from dynamics.analysis.equilibria import Stability
from dynamics.kernels.arrays import Floats, incommensurate
from dynamics.kernels.sizes import VARIABLES

_MOST_EQUILIBRIA = 12
_SKEW = 1 + 1e-3 * incommensurate(VARIABLES)
"""Moves a start off any line of symmetry, which could lead it to a saddle."""
_UNDECIDED = (Stability.NON_HYPERBOLIC, Stability.UNDEFINED)


def trial_starts(space: PhaseSpace, given: Floats, restarts: bool) -> list[list[Floats]]:
    """The ways out of the equilibria that repel, the given starts, and one beyond, for a cycle round them all.

    Each entry lists alternatives. The last is followed to its end, unless a short run from another oscillates.
    """
    others = [[start * _SKEW[: space.count]] for start in (*given, 2 * space.scales)]
    if restarts:
        starts = [[point + 0.03 * step] for point, step in _departures(space)] + others
    else:
        # Orbits with memory are dear, so they are followed only where the equilibria leave something open.
        # A small oscillation takes very long to grow, but shows at once as an orbit from outside closes in on it.
        starts = [[point + offset * step for offset in (1, 3, 8, 0.1)] for point, step in _departures(space, True)]
        stabilities = {each.stability for each in space.equilibria}
        if not stabilities.isdisjoint(_UNDECIDED) or not (starts or Stability.STABLE in stabilities):
            starts += others
    return [[_generic(space, start, given[0]) for start in alternatives] for alternatives in starts]


def _generic(space: PhaseSpace, start: Floats, given: Floats) -> Floats:
    """With every species present, since what attracts only while one is missing is no attractor."""
    if not min(start.tolist()) > 0:
        start = np.where(start > 0 if space.populations else start != 0, start, 1e-3 * space.least)
    return _on_level(space, start, given) if len(space.totals) else start


def beside_axes(space: PhaseSpace) -> Iterator[Floats]:
    """Starts close to an origin whose eigenvalues do not decide. It may attract only a narrow sector along an axis."""
    if any(each.stability in _UNDECIDED and not each.point.any() for each in space.equilibria):
        rates = space.model.program(space.model.system.rates)
        for axis, start in enumerate(space.least * np.where(np.eye(space.count), 1e-3, 1e-8)):
            if rates.evaluate(start)[axis] < space.model.kind.neutral * start[axis] and not len(space.totals):
                yield start


def _departures(space: PhaseSpace, spirals_only: bool = False) -> Iterator[tuple[Floats, Floats]]:
    """Equilibria, each with a direction that leads away and is as long as the equilibrium is large."""
    kind, order = space.model.kind, space.model.order
    repelling = [each for each in space.equilibria if each.stability in (Stability.SADDLE, Stability.UNSTABLE)]
    for equilibrium in sorted(repelling, key=lambda each: -np.count_nonzero(each.point))[:_MOST_EQUILIBRIA]:
        values, sizes = equilibrium.eigenvalues.tolist(), space.sizes(equilibrium.point)
        outward = [index for index, value in enumerate(values) if kind.margin(value, order) > 0]
        if not outward:
            continue  # A rest on a switch can repel without an eigenvalue to show it.
        index = max(outward, key=lambda index: (values[index].imag != 0, kind.margin(values[index], order)))
        spirals = values[index].imag != 0
        if spirals_only and not spirals:
            continue
        direction = equilibrium.eigenvectors[:, index] / sizes
        step = sizes * (direction / direction[np.abs(direction).argmax()]).real
        absent = step[equilibrium.point == 0] if space.populations else step[:0]
        # Where a missing species invades, only one side is a population.
        for side in (1.0,) if spirals or absent.any() else (1.0, -1.0):
            yield equilibrium.point, (-side if absent.sum() < 0 else side) * step * _SKEW[: space.count]


def _on_level(space: PhaseSpace, start: Floats, given: Floats) -> Floats:
    """A nearby start with the same conserved totals as the given one."""
    for _ in range(40):
        sizes = start if space.populations else space.scales
        shares = np.linalg.lstsq(space.totals * sizes, space.totals @ (given - start))[0]
        start = start + sizes * (shares.clip(min=-0.5) if space.populations else shares)
        if np.abs(shares).max() < 1e-14:
            break
    return start
