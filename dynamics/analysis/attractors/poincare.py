"""The Poincaré map along one orbit of a flow, and its fixed points by Newton's method."""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dynamics.analysis.attractors.phase_space import Mask, PhaseSpace
from dynamics.analysis.attractors.result import Attractor, AttractorKind
from dynamics.analysis.attractors.thresholds import NEAR
from dynamics.analysis.equilibria import Equilibrium
from dynamics.kernels import revolutions, stepping
from dynamics.kernels.arrays import Floats
from dynamics.kernels.field import LOGARITHMIC, STEPPER, Field, Stepper
from dynamics.kernels.revolutions import END, HIGH, LOW, ROWS, TIME
from dynamics.solvers.fields import load_field, new_stepper

_BLANK_TRACKER = np.int64(-1).tobytes().ljust(revolutions.TRACKER.itemsize, b"\0")
"""With no section chosen."""
_WORK = 3e8
_PATH_LENGTHS = (2**15, 2**20)
"""Points for an oscillation. The second is for a period that does not fit in the first, and is thinned."""
_NEWTON_STEPS = 8
_ROUGH, _FINE = (1e-9, 1e-5, 2e-2), (1e-13, 1e-4, 2e-6)
"""The tolerance of the steps, the offset for differences, and how far inside the unit circle multipliers must be."""
_BURIED = 100.0
"""A dying population is put so much lower, in its logarithm, to confirm that it goes on falling."""
_OFFSET = 200
"""Of the neighbouring orbit that measures stretching, in tolerances of the steps."""


class _Setting(NamedTuple):
    """What the orbits of one phase space share."""

    field: Field
    region: revolutions.Region
    owners: list[Equilibrium]
    """Of the ellipsoids."""
    blank_stepper: bytes


def _setting(space: PhaseSpace, live: Mask, rtol: float) -> _Setting:
    owners, ellipsoids = space.traps(live)
    slowest = [max(each.eigenvalues.tolist(), key=lambda z: z.real, default=0j) for each in owners]
    spirals = np.array([(z.real, abs(z.imag)) for z in slowest]).reshape(-1, 2)
    steppers = new_stepper(space.model, space.scales, 50 * revolutions.LAST_HORIZON * space.pace, rtol, 1)
    steppers[0]["slide_step"] = 3e-3 * space.pace
    region = revolutions.Region(ellipsoids, spirals, space.far, space.gone, space.pace, rtol)
    return _Setting(load_field(space.model), region, owners, steppers.tobytes())


class PoincareMap:
    """`rows` are revolutions as the kernel describes them, in its coordinates."""

    def __init__(self, space: PhaseSpace, start: Floats, live: Mask, rtol: float) -> None:
        self.space, self.live, self.rtol = space, live, rtol
        self.planar = int(np.count_nonzero(live)) - len(space.totals) <= 2
        self._field, self._region, self._owners, blank = space.kept(_setting, live, rtol)
        # Bytes are copied far quicker than records.
        self._bytes = bytearray(blank), bytearray(_BLANK_TRACKER)
        self._steppers = np.frombuffer(self._bytes[0], STEPPER)
        self.stepper: Stepper = self._steppers[0]
        self.stepper["x"][: space.count] = start
        self._trackers = np.frombuffer(self._bytes[1], revolutions.TRACKER)
        self._spare, self._no_path = np.empty((2, ROWS, space.count)), np.empty((space.count + 1, 0))

    @cached_property
    def logarithmic(self) -> Mask:
        """Once the orbit has set out. A population that is absent has no logarithm."""
        return np.asarray(self.stepper["modes"][: self.space.count] == LOGARITHMIC)

    @property
    def state(self) -> Floats:
        return np.array(self.stepper["x"][: self.space.count])

    @property
    def trap(self) -> Equilibrium:
        return self._owners[int(self._trackers[0]["trap"])]

    @property
    def clock(self) -> float:
        return float(self._trackers[0]["clock"])

    @property
    def first_swing(self) -> float:
        return float(self._trackers[0]["first_swing"])

    def follow(self, count: int, tolerance: float, work: float) -> tuple[int, Floats, float]:
        """The status, the last revolutions that followed each other, and the work used."""
        rows, self.stepper["work"] = np.empty((count, ROWS, self.space.count)), work
        options = self.planar, len(self.space.totals) > 0, tolerance
        status = revolutions.follow(
            self._field, self._steppers, self._region, self._trackers, *options, rows, self._spare, self._no_path
        )
        if status == stepping.EXHAUSTED:
            self.stepper["slide_step"] /= 4  # Coarse zigzags along a switch may be what keeps the orbit from resting.
        return status, rows[: self._trackers[0]["count"]], work - float(self.stepper["work"])

    def _range(self, rows: Floats) -> tuple[Floats, Floats]:
        return rows[:, LOW].min(axis=0), rows[:, HIGH].max(axis=0)

    def _extremes(self, rows: Floats) -> Floats:
        ends = np.array(self._range(rows))
        return np.where(self.logarithmic, np.exp(ends), ends)

    def alive(self, rows: Floats) -> Mask:
        return np.asarray(np.abs(self._extremes(rows)).max(axis=0) > self.space.gone)

    def box(self, rows: Floats) -> Floats:
        """In the variables themselves, with 0 for those that have died out."""
        ends = self._extremes(rows)
        return np.asarray(ends * (np.abs(ends).max(axis=0) > self.space.gone))

    def _sizes(self, rows: Floats) -> Floats:
        """The change of each coordinate that is as large as its variable."""
        return np.where(self.logarithmic, 1.0, np.maximum(np.abs(self._range(rows)).max(axis=0), self.space.gone))

    def _swings(self, rows: Floats) -> Floats:
        """Of each variable, as a share of its size."""
        low, high = self._range(rows)
        return (high - low) / self._sizes(rows)

    def swing(self, rows: Floats) -> float:
        return min(float(self._swings(rows)[self._trackers[0]["across"]]), 1.0)

    def units(self, rows: Floats) -> Floats:
        """What counts as a large move along the section, for each coordinate."""
        low, high = self._range(rows)
        widths = np.where(self.logarithmic, np.minimum(high - low, 1 + high - rows[-1, END]), high - low)
        return np.asarray(np.maximum(widths, 1e-3 * self.swing(rows) * self._sizes(rows)))

    def centre_on(self, rows: Floats) -> None:
        """Move the section to the middle of some revolutions, since one chosen in a transient may only graze them."""
        low, high = self._range(rows)
        tracker = self._trackers[0]
        across, level = int(tracker["across"]), float(tracker["level"])
        best = revolutions.section_level(low[across], high[across], bool(self.logarithmic[across]))
        if abs(level - best) < 0.4 * (high[across] - best) and self.swing(rows) > 0.1 * min(
            self._swings(rows).max(), 1
        ):
            return
        across = int((self._swings(rows) * self.alive(rows)).argmax())
        level = revolutions.section_level(low[across], high[across], bool(self.logarithmic[across]))
        tracker["across"], tracker["level"] = across, level

    def _scratch(self, rtol: float) -> tuple[Field, Stepper, revolutions.Region, revolutions.Tracker]:
        """The kernels' first arguments, with copies that leave the orbit itself where it is."""
        steppers = np.frombuffer(bytearray(self._bytes[0]), STEPPER)
        steppers[0]["rtol"], steppers[0]["work"] = rtol, _WORK
        trackers = np.frombuffer(bytearray(self._bytes[1]), revolutions.TRACKER)
        return self._field, steppers, self._region, trackers

    def _image(self, point: Floats, crossings: int, rtol: float) -> Floats | None:
        rows = np.empty((crossings, ROWS, len(point)))
        status = revolutions.return_map(*self._scratch(rtol), point, rows, self._no_path)
        return rows if status == stepping.STEPPED else None

    def stretches(self, rows: Floats) -> Floats:
        """The logarithm of the factor by which each revolution stretches a small offset."""
        units = _OFFSET * self.rtol * self.units(rows) * self.alive(rows)
        units[self._trackers[0]["across"]] = 0.0
        offset, logs = (units > 0) / math.sqrt(np.count_nonzero(units) or 1), np.empty(len(rows) - 1)
        arguments = self._scratch(self.rtol)
        arguments[1][0]["work"] = math.inf  # It costs what the revolutions themselves did.
        revolutions.stretch(*arguments, rows, units, offset, np.empty_like(self._spare), self._no_path, logs)
        return logs

    def oscillation(self, kind: AttractorKind, rows: Floats, shown: int | None = None) -> Attractor | None:
        """The motion that goes on from the last of `rows`. None if a population that seems gone is not falling."""
        space, alive = self.space, self.alive(rows)
        rare = self.logarithmic & ~alive
        if len(rows) > 1 and (rows[-1, END] >= rows[0, END])[rare].any():
            return None
        start = rows[-1, END].copy()
        for room in _PATH_LENGTHS:
            arguments, path = self._scratch(1e-9 * self.swing(rows)), np.empty((space.count + 1, room))
            revolutions.return_map(*arguments, start, np.empty((shown or len(rows), ROWS, space.count)), path)
            if (used := int(arguments[3][0]["used"])) < room - 4 or shown:
                break
        first = np.where(self.logarithmic, np.exp(start), start)
        points = np.column_stack([first, path[1:, :used]]) * alive[:, None]
        t = np.append(0.0, path[0, :used].cumsum())
        if used > _PATH_LENGTHS[0]:
            kept = np.union1d(np.arange(0, used, 32), [*points.argmin(axis=1), *points.argmax(axis=1), used])
            points, t = points[:, kept], t[kept]
        return Attractor(kind, space.model.variables, points, space.survivors(alive), oscillating=True, t=t)

    def closed(self, rows: Floats, crossings: int, neutral: bool = False) -> Attractor | None:
        """The stable periodic orbit that crosses the section so many times, and that the last of `rows` is beside.

        With `neutral`, it may be one of a family of closed orbits.
        """
        if neutral and not self.space.degenerate:
            return None
        for rtol, offset, margin in (_FINE,) if neutral else (_ROUGH, _FINE):
            solved = self._fixed_point(rows[-crossings:], max(rtol * self.swing(rows), 2e-14), offset, neutral)
            if solved is None:
                return None
            period, multiplier = solved
            if multiplier > 1 + margin:
                return None
            if crossings > 1 and (shorter := self._least_period(period)) < crossings:
                return self.closed(period, shorter, neutral)
            if (multiplier < 1 - margin or neutral) and (found := self.oscillation(AttractorKind.PERIODIC, period)):
                time = float(period[:, TIME, 0].sum())
                # Differences cannot resolve a very small multiplier.
                exponent = math.log(multiplier) / time if multiplier > 1e-3 else math.nan
                return replace(found, period=time, lyapunov=exponent, neutral=multiplier > 1 - margin)
        return None

    def _least_period(self, period: Floats) -> int:
        gaps = (np.abs(period[:, END] - period[-1, END]) / self.units(period))[:, self.alive(period)].max(axis=1)
        return int((gaps < 1e-4).argmax()) + 1

    def _fixed_point(self, period: Floats, rtol: float, offset: float, neutral: bool) -> tuple[Floats, float] | None:
        """The revolutions of the periodic orbit, and the modulus of its largest multiplier."""
        crossings, units, totals = len(period), self.units(period), len(self.space.totals)
        rare = self.logarithmic & ~self.alive(period)
        free = np.flatnonzero(self.live & ~rare & (np.arange(len(units)) != self._trackers[0]["across"]))
        point, derivative = period[-1, END] - _BURIED * rare, None
        guess, before = point.copy(), math.inf
        for _ in range(_NEWTON_STEPS if free.size else 0):
            if (image := self._image(point, crossings, rtol)) is None:
                return None
            gap = (image[-1, END] - point)[free] / units[free]
            if before > 1e-4:
                derivative = self._derivative(point, image, free, offset * units, rtol)
            if derivative is None:
                return None
            matrix = np.eye(len(free)) - derivative
            left, values, right = np.linalg.svd(matrix)
            # Along a family of closed orbits there is nothing to solve for, and the orbit must close by itself.
            solvable = (values > (1e-5 if neutral else 1e-9)) & (np.arange(len(values)) < len(values) - totals)
            step = right[solvable].T @ ((left.T @ gap)[solvable] / values[solvable])
            length = float(np.abs(step).max(initial=0.0))
            # Just past a fold of cycles, Newton's steps also stay short, but the gap stays above the solver's error.
            at_noise = (np.abs(gap) * units[free] < 300 * rtol * self._sizes(period)[free]).all()
            if length < 1e-7 or (at_noise and length < 1e-5):
                # A spiral at a Hopf point misses by the square of its swing.
                closes = np.abs(gap - matrix @ step).max() < (
                    min(1e-8, 1e-4 * self.swing(period) ** 2) if neutral else 1e-6
                )
                falls = (image[-1, END] < point)[rare].all()
                # Each conserved total has a multiplier of 1, which says nothing about the orbit's own level.
                multipliers = sorted(np.linalg.eigvals(derivative).tolist(), key=lambda z: abs(z - 1))[totals:]
                return (image, max(map(abs, multipliers), default=0.0)) if closes and falls else None
            point[free] += step * units[free]
            if not (length < before and (np.abs(point - guess) <= NEAR * units).all()):
                return None
            before = length
        return None

    def _derivative(
        self, point: Floats, image: Floats, free: np.ndarray, offsets: Floats, rtol: float
    ) -> Floats | None:
        columns = []
        for index in free.tolist():
            moved = point.copy()
            moved[index] += offsets[index]
            if (beside := self._image(moved, len(image), rtol)) is None:
                return None
            columns.append((beside[-1, END] - image[-1, END])[free] / offsets[free])
        derivative = np.array(columns).T
        return derivative if np.isfinite(derivative).all() else None
