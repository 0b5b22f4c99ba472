"""What a run has settled into by its end, and whether two runs have settled into the same thing."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dynamics.analysis.equilibria.equilibrium import Equilibrium
from dynamics.analysis.fate import fate
from dynamics.kernels.arrays import Floats
from dynamics.model import Model
from dynamics.orbit import Orbit

_GONE = 1e-9
"""Of a variable's largest size."""
_STEADY, _ALIKE = 2e-3, 0.1
"""Changes of a range, as shares of its width. The extremes of chaos repeat only roughly."""


@dataclass(frozen=True, eq=False)
class Settled:
    ranges: Floats
    """(2, variables): the least and the greatest values."""
    gone: np.ndarray
    """True for the variables that tend to 0."""
    drift: float = 0.0
    equilibrium: Equilibrium | None = None

    @property
    def steady(self) -> bool:
        return self.drift < _STEADY


def settled(model: Model, orbit: Orbit, since: float, equilibria: Sequence[Equilibrium]) -> Settled | None:
    """Reads a completed orbit that has obeyed `model` since a time. None if it is still on its way."""
    middle, late = np.searchsorted(orbit.t, since + (orbit.t[-1] - since) * np.array([0.5, 0.75]))
    present = _present(model, orbit)
    # The whole run shows how large each variable can be.
    if rest := fate(Orbit(orbit.variables, orbit.t - since, orbit.states), equilibria).equilibrium:
        if repels(model, rest, present):
            return None
        return Settled(np.array([rest.point, rest.point]), rest.point == 0, equilibrium=rest)
    if not middle < late < len(orbit.t):
        return None
    gone = np.abs(orbit.states[:, middle:]).max(axis=1) <= _GONE * np.abs(orbit.states).max(axis=1)
    if (gone & present & _can_invade(model, orbit, middle)).any():
        return None
    earlier, later, both = (
        np.array([part.min(axis=1), part.max(axis=1)]) * ~gone
        for part in (orbit.states[:, middle:late], orbit.states[:, late:], orbit.states[:, middle:])
    )
    drift = _gap(earlier, later, 1e-6)
    return Settled(both, gone, drift) if drift < _ALIKE else None


def repels(model: Model, equilibrium: Equilibrium, present: np.ndarray) -> bool:
    """Whether an equilibrium is unstable to changes of the variables that are present."""
    slopes = equilibrium.jacobian[np.ix_(present, present)]
    if not slopes.size or not np.isfinite(slopes).all():
        return False
    values = np.linalg.eigvals(slopes)
    return bool(max(model.kind.margin(value, model.order) for value in values) > 1e-9 * np.abs(values).max())


def same(before: Settled, after: Settled) -> bool | None:
    """None for oscillations that overlap but differ, of which one may yet turn into the other."""
    if before.equilibrium and after.equilibrium:
        return before.equilibrium is after.equilibrium
    if (before.gone != after.gone).any():
        return False
    if _gap(before.ranges, after.ranges, 1e-3) < _ALIKE:
        return True
    apart = (before.ranges[0] > after.ranges[1]) | (after.ranges[0] > before.ranges[1])
    return False if apart.any() and after.steady else None


def _gap(one: Floats, other: Floats, narrowest: float) -> float:
    """How far two sets of ranges differ, in widths. None counts as narrower than a share of its size."""
    widths = np.maximum(np.ptp([one, other], axis=1).max(axis=0), narrowest * np.abs([one, other]).max(axis=(0, 1)))
    return float((np.abs(one - other) / (widths + np.finfo(float).tiny)).max())


def _present(model: Model, orbit: Orbit) -> np.ndarray:
    """Which variables are not truly 0 at the end, though they may be too small to hold."""
    sizes = np.abs(orbit.states)
    if model.kind.discrete:  # A step can wipe a population out exactly.
        return (sizes[:, -1] > 0) | (np.where(sizes > 0, sizes, 1.0).min(axis=1) < 1e-100)
    return sizes.max(axis=1) > 0


def _can_invade(model: Model, orbit: Orbit, first: int) -> np.ndarray:
    """Which variables, if rare, would grow on average from this point on."""
    times, own_slopes = orbit.t[first:], model.system.jacobian[:: len(model.variables) + 1]
    slopes = model.program(own_slopes).evaluate_many(np.vstack([orbit.states[:, first:], times]))
    return np.asarray(np.trapezoid(np.log(np.abs(slopes)) if model.kind.discrete else slopes, times)) > 0
