"""The equilibria at one pair of parameter values, as places where orbits start and end."""

from collections.abc import Iterator, Sequence

import numpy as np

from dynamics.analysis.equilibria import Equilibrium, Stability
from dynamics.kernels.arrays import Floats
from dynamics.model import Model

_TRAP = 0.01
"""An orbit this near a stable equilibrium, as a share of each coordinate, is taken to end there."""
_SINGULAR_TRAP = 1e-60
"""Orbits may pass very near a singular origin and leave again, so its trap is far smaller."""
_MOST_SEEDED = 12
_SKEW = 1 + 1e-3 * np.sqrt([2.0, 3.0, 5.0, 7.0, 11.0, 13.0])
"""Moves a start off any line of symmetry, which could lead it to a saddle."""


class Landscape:
    def __init__(self, model: Model, found: Sequence[Equilibrium], starts: Floats) -> None:
        self.model, self.equilibria, self._starts = model, found, starts
        self.populations = model.system.populations
        self.points = np.array([each.point for each in found]).reshape(len(found), starts.shape[1])
        sizes = np.abs(np.concatenate([self.points, starts]))
        largest = sizes.max(axis=0)
        self.scales = np.where(largest > 0, largest, 1.0)
        self.least = np.where(sizes > 0, sizes, self.scales).min(axis=0)
        """The smallest size above 0 that each variable is known to take."""
        self.units = np.broadcast_to(self.scales, self.points.shape)
        """What counts as a large move from each equilibrium."""
        if self.populations:
            self.units = np.where(self.points > 0, self.points, self.least)
        self.stable = [place for place, each in enumerate(found) if each.stability == Stability.STABLE]
        self.doubtful = [
            place
            for place, each in enumerate(found)
            if each.stability in (Stability.NON_HYPERBOLIC, Stability.UNDEFINED)
        ]
        """Equilibria whose eigenvalues do not say whether they attract."""
        self.singular_origin = next((place for place in self.doubtful if not self.points[place].any()), None)
        self.trapped = list(self.stable)
        """The equilibrium in each of `traps`."""
        radii = _TRAP * self.units[self.stable]
        if self.singular_origin is not None:
            self.trapped.append(self.singular_origin)
            radii = np.concatenate([radii, _SINGULAR_TRAP * self.least[None]])
        self.traps = self.points[self.trapped][:, None] + radii[:, None] * [[-1.0], [1.0]]
        self.oscillations: list[tuple[Floats, np.ndarray]] = []
        """The range of each one found so far, and which variables it keeps alive."""

    def survivors(self, alive: np.ndarray) -> tuple[str, ...]:
        names = self.model.variables
        return tuple(name for name, lives in zip(names, alive, strict=True) if lives or not self.populations)

    def starts(self) -> Iterator[Floats]:
        """The given starts, and one beyond every equilibrium, for a cycle that surrounds them all."""
        yield from map(self._generic, self._starts)
        yield self._generic(2 * self.scales)

    def sectors(self) -> Iterator[Floats]:
        """Starts close to a singular origin. It may attract only a narrow sector, which then lies along an axis."""
        if self.singular_origin is not None:
            rates = self.model.program(self.model.system.rates)
            for axis, start in enumerate(self.least * np.where(np.eye(len(self.least)), 1e-3, 1e-8)):
                if rates.evaluate(start)[axis] < self.model.kind.neutral * start[axis]:
                    yield start

    def departures(self, offset: float, spirals_only: bool = False) -> Iterator[Floats]:
        """Starts on the ways out of the equilibria that repel, `offset` units away from them."""
        kind, order = self.model.kind, self.model.order
        repelling = [place for place in range(len(self.points)) if place not in self.stable + self.doubtful]
        repelling.sort(key=lambda place: -np.count_nonzero(self.points[place]))
        for place in repelling[:_MOST_SEEDED]:
            equilibrium, unit = self.equilibria[place], self.units[place]
            values = equilibrium.eigenvalues.tolist()
            outward = [index for index, value in enumerate(values) if kind.margin(value, order) > 0]
            index = max(outward, key=lambda index: (values[index].imag != 0, kind.margin(values[index], order)))
            spirals = values[index].imag != 0
            if spirals_only and not spirals:
                continue
            direction = equilibrium.eigenvectors[:, index] / unit
            step = offset * unit * (direction / direction[np.abs(direction).argmax()]).real
            absent = step[equilibrium.point == 0] if self.populations else step[:0]
            # Where a missing species invades, only one side is a population.
            for side in (1.0,) if spirals or absent.any() else (1.0, -1.0):
                inward = -side if absent.sum() < 0 else side
                yield self._generic(equilibrium.point + inward * step * _SKEW[: len(step)], skew=False)

    def _generic(self, point: Floats, skew: bool = True) -> Floats:
        """A start with every species present: what attracts only while one is missing is no attractor."""
        point = point * _SKEW[: len(point)] if skew else point
        return np.where(point > 0 if self.populations else point != 0, point, 1e-3 * self.least)
