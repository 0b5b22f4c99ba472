"""Where an orbit ends."""

import math
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from dynamics.analysis.attractors.thresholds import ALIKE, NEAR, SAME
from dynamics.analysis.equilibria import Equilibrium
from dynamics.kernels.arrays import Floats
from dynamics.messages import Message

if TYPE_CHECKING:
    import pandas as pd


class AttractorKind(StrEnum):
    EQUILIBRIUM = "equilibrium"
    PERIODIC = "periodic"
    QUASI_PERIODIC = "quasi-periodic"
    CHAOTIC = "chaotic"
    HETEROCLINIC = "heteroclinic"
    DIVERGED = "diverged"
    COLLAPSED = "collapsed"
    UNDEFINED = "undefined"
    UNRESOLVED = "unresolved"


STOPS = (AttractorKind.DIVERGED, AttractorKind.COLLAPSED, AttractorKind.UNDEFINED)


@dataclass(frozen=True, eq=False)
class Attractor:
    """Each kind but `unresolved` has been confirmed. For that one, `notes` says what stood in the way."""

    kind: AttractorKind
    variables: tuple[str, ...]
    points: Floats
    """(variables, n): the equilibrium, one period, or the last stretch of the orbit. It may be empty."""
    survivors: tuple[str, ...] = ()
    """The populations that do not tend to 0, or under `domain real` all variables. Empty if the orbit stops."""
    oscillating: bool = False
    """A lasting oscillation is confirmed. That can be so while its kind is still unresolved."""
    t: Floats | None = None
    """The times of `points`, unless they are the steps of a map or one equilibrium."""
    period: float | None = None
    lyapunov: float = math.nan
    """The largest exponent per unit of time, leaving out the 0 along a cycle. NaN where it was not measured."""
    lyapunov_error: float = 0.0
    equilibrium: Equilibrium | None = None
    """The one that the orbit tends to, or that a collapse reaches in a finite time."""
    culprit: str | None = None
    """The variable that stops the orbit."""
    neutral: bool = False
    """It is one of a family, as on a line of equilibria or round a centre, so neighbouring starts end beside it."""
    notes: tuple[Message, ...] = ()

    @property
    def complete(self) -> bool:
        return self.kind != AttractorKind.UNRESOLVED

    @property
    def lasts(self) -> bool:
        """Whether `survivors` is known to persist, at rest or in oscillation."""
        return self.oscillating or self.kind == AttractorKind.EQUILIBRIUM

    @cached_property
    def box(self) -> Floats:
        """(2, variables): the least and the greatest values."""
        return box_of(self.points)

    @property
    def state(self) -> dict[str, float]:
        """The equilibrium, or the mean over time of an oscillation. Empty for any other end."""
        if not self.lasts:
            return {}
        t = self.t
        mean = self.points.mean(axis=1) if t is None else np.trapezoid(self.points, t) / (t[-1] - t[0])
        return dict(zip(self.variables, mean.tolist(), strict=True))

    def same(self, other: "Attractor") -> bool | None:
        """None if either is not known to last, or for oscillations whose ranges overlap but differ."""
        if not (self.lasts and other.lasts):
            return None
        if (self.survivors, self.oscillating) != (other.survivors, other.oscillating):
            return False
        one, two = self.box, other.box
        if not self.oscillating:
            return bool((np.abs(one - two) <= 100 * SAME * np.abs([one, two]).max(axis=0)).all())
        exact = self.kind == other.kind == AttractorKind.PERIODIC and not (self.notes or other.notes)
        if box_gap(one, two) < (NEAR if exact else ALIKE):
            return True
        return False if exact or ((one[0] > two[1]) | (two[0] > one[1])).any() else None

    def to_frame(self) -> "pd.DataFrame":
        """A row for each of `points`, with its time from the first."""
        import pandas as pd

        t = np.arange(self.points.shape[1], dtype=float) if self.t is None else self.t - self.t[0]
        return pd.DataFrame({"t": t} | dict(zip(self.variables, self.points, strict=True)))

    def __repr__(self) -> str:
        period = f", period {self.period:.6g}" if self.period else ""
        return f"Attractor({self.kind}{period}, survivors: {' '.join(self.survivors) or 'none'})"


def box_of(points: Floats) -> Floats:
    return np.array([points.min(axis=1), points.max(axis=1)])


def box_gap(one: Floats, other: Floats) -> float:
    """How far two boxes differ, in widths. A variable that stands still counts as 1% of its size wide."""
    widths = np.maximum(one[1] - one[0], other[1] - other[0])
    sizes = np.maximum(np.abs(one), np.abs(other)).max(axis=0) + 1e-300
    floor = 1e-2 * min(float((widths / sizes).max()), 1.0) * sizes + 1e-300
    return float((np.abs(one - other) / np.maximum(widths, floor)).max(initial=0.0))
