"""Orbits of one model from a start to a section, and the closed ones among them."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dynamics.allowance import allowance_spent
from dynamics.analysis.cycles.troughs import was_cut_short
from dynamics.analysis.stability import Stability
from dynamics.budget import Budget, OutOfTimeError
from dynamics.kernels import orbits, returns, stepping
from dynamics.kernels.arrays import Complexes, Floats
from dynamics.kernels.field import LOGARITHMIC
from dynamics.messages import Message
from dynamics.model import Model
from dynamics.solvers.fields import load_field, new_stepper

FAR = 1e8
"""So many times further out than the equilibria, an orbit has left for good."""
_WORK = 1e8
"""For one orbit. Work is counted by the stepper, roughly in nanoseconds."""
_CALL = 5e4
_LOOSE = 1e-7
"""A tolerance at which an orbit that was too costly is tried again, to see whether it comes back at all."""
_LONGEST_WAIT = 1e10
"""In units of the model's own time scale."""
_TOO_HARD = Message("Some orbits took too much work to follow, so a cycle may be missing.")


class Effort:
    """The budget of one search, and its reasons to doubt that it found everything.

    The cap on `work` ends a hopeless search at the same point on every machine, however busy. With infinite
    `work`, nothing stops it: that is for drawing a cycle that has been found.
    """

    def __init__(self, budget: Budget, work: float) -> None:
        self.budget, self.work = budget, work
        self.doubts: Counter[Message] = Counter()

    def check(self) -> None:
        if self.work < math.inf and (self.budget.spent or allowance_spent()):
            self.doubt(Message("The search for cycles ran out of time, so there may be more."))
            raise OutOfTimeError
        if self.work < 0:
            self.doubt(Message("The search for cycles reached its limit of work, so there may be more."))
            raise OutOfTimeError

    def charge(self, work: float) -> None:
        self.work -= work

    def doubt(self, note: Message) -> None:
        self.doubts[note] += 1


class Section(NamedTuple):
    """See `returns.SECTION`."""

    across: int
    along: int
    level: float
    foot: float = 0.0
    side: float = 0.0
    sense: int = 1
    revolutions: int = 1


class Shot(NamedTuple):
    end: Floats
    low: Floats
    high: Floats
    time: float
    growth: float
    """The logarithm of the factor by which volumes have grown, in the solver's coordinates."""
    slowing: float
    """The rate across the section at the start, over that at the end."""
    smooth: bool
    """If not, `growth` means nothing: the rates jump on the way, or their derivatives overflow."""


@dataclass(frozen=True, eq=False)
class Loop:
    """A closed orbit through `start`. It was found in reversed time if `backward`."""

    start: Floats
    low: Floats
    high: Floats
    period: float
    multipliers: Complexes
    stability: Stability
    backward: bool = False

    @property
    def extent(self) -> Floats:
        return self.high - self.low

    def spans(self, point: Floats) -> bool:
        """Whether each variable's range holds the point's value."""
        slack = 0.05 * self.extent + 1e-3 * self.extent.max() * (self.extent < 1e-2 * self.extent.max())
        return bool(((self.low - slack <= point) & (point <= self.high + slack)).all())

    def apart(self, other: "Loop") -> float:
        """How far the extremes of two loops differ, as a share of their size."""
        size = np.maximum(self.extent, other.extent)
        size = np.maximum(size, 1e-6 * np.abs(self.high) + 1e-9 * size.max()) + 1e-300
        return float((np.maximum(np.abs(self.low - other.low), np.abs(self.high - other.high)) / size).max())

    def same(self, other: "Loop") -> bool:
        return self.stability == other.stability and self.apart(other) < 1e-4


class Shooter:
    """`pace` is a typical time of the model, and beyond `far` an orbit has left for good."""

    def __init__(self, model: Model, effort: Effort, pace: float, far: float) -> None:
        self.model, self.effort, self.pace, self.far = model, effort, pace, far
        self._field = load_field(model)
        self._size = len(model.variables)
        self._blank = new_stepper(model, np.zeros(self._size), _LONGEST_WAIT * pace, 1.0, _WORK)
        self._blank["slide_step"] = 1e-3 * pace
        self.logarithmic = self._blank["modes"][0, : self._size] == LOGARITHMIC
        self._stopped = self._blank[0]

    def shoot(
        self, start: Floats, section: Section, rtol: float, backward: bool = False, until: float = math.inf
    ) -> Shot | None:
        """None if the orbit does not come to the section."""
        self.effort.check()
        steppers = np.frombuffer(bytearray(self._blank.data), self._blank.dtype)
        s = steppers[0]
        s["x"][: self._size], s["rtol"], s["direction"] = start, max(rtol, 2e-15), -1.0 if backward else 1.0
        if until < math.inf:
            s["until"] = until
        sections = np.array([(*section, 1e-3 * self.pace, self.far)], returns.SECTION)
        found = np.empty((3, self._size))
        status, time, growth, slowing, jumps = returns.shoot(self._field, steppers, sections, found)
        self.effort.charge(_CALL + _WORK - s["work"])
        if status == returns.EXHAUSTED and (rtol >= _LOOSE or self.shoot(start, section, _LOOSE, backward, until)):
            self.effort.doubt(_TOO_HARD)
        if status != returns.RETURNED:
            self._stopped = s
            return None
        return Shot(found[0], found[1], found[2], time, growth, slowing, not jumps and math.isfinite(growth))

    def was_cut_short(self) -> bool:
        """Whether the last orbit that did not come to its section was stopped by the limits of the solver."""
        return was_cut_short(self.model, self._stopped, self.pace)

    def record(self, start: Floats, until: float, rtol: float, backward: bool = False) -> tuple[Floats, bool]:
        """Rows of t and the variables, and whether the orbit can go on. One with very many points ends early."""
        self.effort.check()
        steppers = new_stepper(self.model, start, until, rtol, _WORK, backward)
        points, ranges = np.empty((self._size + 1, 2**15)), np.empty((2, self._size + 1))
        status, used = orbits.follow(self._field, steppers, points, 0, ranges)
        self.effort.charge(_CALL + _WORK - steppers[0]["work"])
        if status == stepping.EXHAUSTED:
            self.effort.doubt(_TOO_HARD)
        return points[:, :used], status in (stepping.STEPPED, stepping.FINISHED)
