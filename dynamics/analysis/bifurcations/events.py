"""Where eigenvalues cross the edge of the stable region along a curve.

Each eigenvalue has a test function of its own, in place of the usual product over pairs. So a neutral saddle is
never a candidate, and two eigenvalues that cross together do not cancel.
"""

from collections.abc import Iterator
from enum import Enum, auto
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dynamics.allowance import check_allowance
from dynamics.analysis.bifurcations.curves import STEEP, Curve
from dynamics.analysis.bifurcations.equations import Equations
from dynamics.analysis.bifurcations.locating import CLEARANCE, sign_change, swaps
from dynamics.analysis.bifurcations.test_functions import TestFunctions, TestValues
from dynamics.kernels import continuation
from dynamics.kernels.arrays import Floats

_REFINEMENTS = 8
_PARTS = 6
_FAINT = 1e-5  # Beside the test's largest value on the curve.
_MOST_DIPS = 200
_SHORTEST_REFINED = 1e-8
_BESIDE_ZERO = 0.01  # Relative to the parameter's size.
PLATEAU = 0.02
"""An eigenvalue that stays on the edge for this length of curve is not counted as crossing it."""


class Change(Enum):
    FOLD = auto()
    """An eigenvalue passes the neutral value while the curve turns back."""
    BRANCHING = auto()
    """The same while the curve runs on."""
    FLIP = auto()
    ROTATION = auto()
    JUMP = auto()
    """An eigenvalue changes sides without meeting the edge: at a corner or a pole."""


class Event(NamedTuple):
    change: Change
    place: float
    point: Floats
    eigenvalue: complex


class Scan:
    """A curve with its test functions and events. Rows are added wherever a pair of events might hide between two."""

    def __init__(self, equations: Equations, curve: Curve) -> None:
        self.test_functions = TestFunctions(equations, curve)
        self._evaluate(curve)
        self.events: list[Event] = []
        if np.isnan(self._signs).all():
            return
        for _ in range(_REFINEMENTS):
            check_allowance()
            if not self._refine():
                break
        self._clear_crossings()
        self._silence_noise()
        events = [*self._events(), *(self._swaps() if self.curve is not curve else ())]
        self.events = sorted(filter(self._credible, events), key=lambda event: event.place)

    def _evaluate(self, curve: Curve) -> None:
        self.curve, self.lengths = curve, curve.step_lengths()
        self.test_values = self.test_functions.evaluate(curve.rows)
        signs = self.test_values.signs
        for row, end in zip((0, -1), curve.ends, strict=True):
            if end == continuation.EXTINCT:  # What happens on the face is found on the face's own curve.
                signs[row] = np.nan
        on_edge = signs[:, 1:] == 0
        self._always_on_edge = int(on_edge[~np.isnan(signs[:, 0])].sum(axis=1).min()) if on_edge.any() else 0
        self._tests, self._signs, _ = self._moving(self.test_values)

    def _moving(self, test_values: TestValues) -> TestValues:
        """Without the eigenvalues that are on the edge all along the curve, as a centre's are."""
        if not self._always_on_edge:
            return test_values
        rows = np.arange(len(test_values.tests))[:, None]
        sureness = np.abs(test_values.tests * test_values.signs)[:, 1:]
        kept = np.sort(sureness.argsort(axis=1)[:, self._always_on_edge :], axis=1)
        columns = np.column_stack([0 * rows, kept + 1])
        return TestValues(
            test_values.tests[rows, columns], test_values.signs[rows, columns], test_values.eigenvalues[rows, kept]
        )

    def _refine(self) -> bool:
        """Divide the steps beside each dip of a test that is steep enough to reach zero between rows."""
        heights, signs, lengths = np.abs(self._tests), self._signs, self.lengths[:, None]
        slopes = (heights[1:] - heights[:-1]) / lengths
        reach = 2 * np.maximum(-slopes[:-1], slopes[1:]) * np.maximum(lengths[:-1], lengths[1:])
        same = signs[:-1] * signs[1:] > 0
        dips = ((slopes[:-1] < 0) & (slopes[1:] >= 0) & (heights[1:-1] < reach) & same[:-1] & same[1:]).any(axis=1)
        if not dips.any():
            return False
        rows = np.flatnonzero(dips)[:_MOST_DIPS]
        steps = np.union1d(rows, rows + 1)
        steps = steps[(self.lengths[steps] > _SHORTEST_REFINED) & ~self._near_crossing(3 * CLEARANCE)[steps]]
        if not len(steps):
            return False
        shares = np.tile(np.arange(1, _PARTS) / _PARTS, len(steps))
        steps = steps.repeat(_PARTS - 1)
        added = self.curve.within(steps, shares)
        found = added[:, -1] != 0
        self._evaluate(self.curve.with_rows(np.insert(self.curve.rows, steps[found] + 1, added[found], axis=0)))
        return bool(found.any())

    def _near_crossing(self, distance: float) -> np.ndarray:
        """Which rows are that near to a short step in which another curve crosses."""
        along = np.append(0.0, self.lengths.cumsum())
        crossings = along[:-1][self.curve.crossings & (self.lengths < distance)]
        return np.asarray((np.abs(along[:, None] - crossings) < distance).any(axis=1))

    def _clear_crossings(self) -> None:
        if self.curve.crossings.any():
            blurred = self._near_crossing(CLEARANCE)
            blurred[[0, -1]] = False
            self._evaluate(self.curve.with_rows(self.curve.rows[~blurred]))

    def _changing(self) -> list[int]:
        """The tests that take both signs."""
        both = np.fmax.reduce(self._signs) * np.fmin.reduce(self._signs) < 0
        return [column for column, changes in enumerate(both.tolist()) if changes]

    def _silence_noise(self) -> None:
        """A stretch of one sign that is faint, or beside an asymptote, counts only if the test is smooth there.

        Where the equations cancel, rounding moves the curve itself, and the Jacobian's own error does not show that.
        """
        asymptote, steep = continuation.ESCAPED in self.curve.ends, np.abs(self.curve.headings) < STEEP
        for column in self._changing():
            signs, heights = self._signs[:, column], np.fmax(np.abs(self._tests[:, column]), 0.0)
            edges = [0, *((signs[1:] != signs[:-1]).nonzero()[0] + 1).tolist(), len(signs)]
            faint = _FAINT * heights.max()
            for first, end in pairwise(edges):
                peak = first + int(heights[first:end].argmax())
                suspect = heights[peak] < faint or (asymptote and steep[first:end].all())
                if abs(signs[first]) == 1 and suspect and self._rough(peak, column):
                    signs[first:end] = 0

    def _rough(self, row: int, column: int) -> bool:
        check_allowance()
        step = min(row, len(self.lengths) - 1)
        rows = self.curve.within(step, np.abs(row - step - np.linspace(0.0, 0.06, 7)))
        tests = self._evaluate_row(rows).tests[:, column]
        return not np.abs(np.diff(tests, 3)).max() < 0.05 * abs(self._tests[row, column])

    def _events(self) -> Iterator[Event]:
        brackets: dict[tuple[int, int], list[int]] = {}
        for column in self._changing():
            signs = self._signs[:, column]
            sure = np.flatnonzero(np.abs(signs) == 1)
            for change in np.flatnonzero(signs[sure[1:]] != signs[sure[:-1]]).tolist():
                first, last = int(sure[change]), int(sure[change + 1])
                if self.lengths[first + 1 : last - 1].sum() < PLATEAU:
                    brackets.setdefault((first, last), []).append(column)
        for (first, last), columns in brackets.items():
            if len(columns) == 2 and columns[0] == 0 and self._only_neutral(first, last, columns[1]):
                columns = [0]
            seen: list[list[float]] = []
            for column in columns:
                ends = self._tests[[first, last], column].tolist()
                # The two of a complex pair have the same test function.
                if ends not in seen and not (column and self._pair_meets_at_zero(first, last, column)):
                    seen.append(ends)
                    yield from self._locate(first, last, column, columns)

    def _swaps(self) -> Iterator[Event]:
        for column in range(1, self._tests.shape[1] - 1):
            for place in swaps(self._tests[:, column], self._tests[:, column + 1], self.lengths):
                check_allowance()
                row = self.curve.row_at(place)
                yield self._event(place, row, column, np.nanmax(np.abs(self._tests[:, column])), Change.BRANCHING)

    def _credible(self, event: Event) -> bool:
        """A curve that runs into 0/0 on a face may seem to turn in its very last step."""
        distances = (event.place, len(self.lengths) - event.place)
        ends = zip(self.curve.ends, distances, strict=True)
        return event.change != Change.FOLD or not any(end == continuation.EXTINCT and far < 2 for end, far in ends)

    def _pair_meets_at_zero(self, first: int, last: int, column: int) -> bool:
        """Whether a pair such as ±i√p turns real as the parameter passes 0, where a rate vanishes.

        That is no Hopf point, and the determinant's test function finds what does happen there.
        """
        before, after = self.curve.values[[first, last]].tolist()
        if before * after > 0 or abs(after - before) > _BESIDE_ZERO * self.curve.sweep.size(0.0):
            return False
        ends = self._moving(TestValues._make(part[[first, last]] for part in self.test_values))
        return bool(np.count_nonzero(ends.eigenvalues[:, column - 1].imag) == 1)

    def _only_neutral(self, first: int, last: int, column: int) -> bool:
        """Whether an eigenvalue's change of sign is the same event as the determinant's."""
        eigenvalues = self._moving(TestValues._make(part[[first, last]] for part in self.test_values)).eigenvalues
        return bool((eigenvalues[:, column - 1].imag == 0).all())

    def _evaluate_row(self, row: Floats) -> TestValues:
        return self._moving(self.test_functions.evaluate(row))

    def _locate(self, first: int, last: int, column: int, changing: list[int]) -> list[Event]:
        """What happens where a test is zero. Of the other `changing` tests, some may be zero there too."""

        def test(row: Floats) -> float:
            return (
                float(self._evaluate_row(row).tests[0, column])
                if self._always_on_edge
                else self.test_functions.test(row, column)
            )

        check_allowance()
        curve = self.curve
        ends = self._tests[[first, last], column]
        place, row = sign_change(curve, test, first, last, ends)
        neutral = curve.sweep.model.kind.neutral
        turned = curve.headings[first] * curve.headings[last] < 0
        steady = Change.FOLD if turned else Change.BRANCHING
        point = curve.points(row)[0]
        if not abs(test(row)) <= 1e-3 * np.abs(ends).max():
            return [Event(Change.FOLD if turned and not column else Change.JUMP, place, point, neutral)]
        if not column:
            return [Event(steady, place, point, neutral)]
        scale, tied = np.abs(ends).max(), [column]
        if curve.sweep.model.kind.discrete and len(changing) > 2:
            # With age classes that breed once, the eigenvalues 1 and −1 leave the unit circle together.
            tests = self._evaluate_row(row).tests[0]
            tied += [other for other in changing if other and abs(tests[other] - tests[column]) < 1e-9 * scale]
        events = (self._event(place, row, each, scale, steady) for each in tied)
        return list({event.change: event for event in events}.values())

    def _event(self, place: float, row: Floats, column: int, scale: float, steady: Change) -> Event:
        """Which part of the edge a test function's eigenvalue is on. `scale` is that function's size nearby."""
        neutral, point = self.curve.sweep.model.kind.neutral, self.curve.points(row)[0]
        if self._always_on_edge:
            eigenvalue = complex(self._evaluate_row(row).eigenvalues[0, column - 1])
        else:
            eigenvalue = self.test_functions.eigenvalue(row, column)
        if abs(eigenvalue - neutral) <= 1e-3 * scale:
            return Event(steady, place, point, neutral)
        rotates = abs(eigenvalue.imag) > 1e-7 * abs(eigenvalue)
        return Event(Change.ROTATION if rotates else Change.FLIP, place, point, eigenvalue)
