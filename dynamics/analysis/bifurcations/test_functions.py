"""Test functions, whose zeros along a curve are its bifurcations.

They are the Jacobian's determinant, and each eigenvalue's signed distance from the edge of the stable region.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from dynamics.analysis.bifurcations.curves import Curve
from dynamics.analysis.bifurcations.equations import Equations
from dynamics.analysis.equilibria.equilibrium import classify
from dynamics.analysis.equilibria.problems import load
from dynamics.analysis.stability import Stability, spectra
from dynamics.kernels import small_spectra
from dynamics.kernels.arrays import Complexes, Floats
from dynamics.kernels.newton import survey

_DOUBTFUL = 1e-7  # A distance this small beside the Jacobian's entries is compared with its rounding error.
_FEW = 16
_NO_SIGN = 2.0
_POINT_ERROR = 1e-14
_EPSILON = 2.0**-52


class TestValues(NamedTuple):
    """One row for each point. Column 0 is the determinant, and the others are the distances in rising order."""

    tests: Floats
    signs: Floats
    """0 where rounding hides the sign, and NaN where there is no Jacobian."""
    eigenvalues: Complexes
    """In the order of their distances."""


class TestFunctions:
    """Uses the whole model's eigenvalues at rows of a curve, also in the directions that leave its face.

    Where the model is 0/0 on the face, the absent variables that cause that are `undecided`, and are left out.
    """

    def __init__(self, equations: Equations, curve: Curve) -> None:
        self._curve, self._sweep = curve, curve.sweep
        self.equations, self._tape = equations, equations.jacobian
        self.undecided: tuple[int, ...] = ()
        numbers = curve.sweep.model.numbers
        self._program = self._tape.load(numbers)
        middle = curve.middle
        entries = self._program.evaluate(middle)
        if math.isfinite(entries.sum()):
            return
        if (
            math.isnan(entries.sum())
            and not math.isnan(equations.residuals.load(numbers).evaluate(middle).sum())
            and classify(curve.sweep.at(middle[-1]), middle[:-1]).stability != Stability.UNDEFINED
        ):
            self._tape = equations.limit_jacobian(curve.free)
        else:
            self._leave_out(equations, self._program.evaluate_many(curve.points(curve.rows).T))
        self._program = self._tape.load(numbers)

    def _leave_out(self, equations: Equations, entries: Floats) -> None:
        """The absent variables whose own derivative is undefined, or if that is not enough, all absent ones.

        `entries` are those of the Jacobian, with a column for each row of the curve.
        """
        if np.isfinite(entries.sum(axis=0)).any():
            return
        size, free = len(self._sweep.model.variables), self._curve.free
        diagonal, absent = entries[:: size + 1], tuple(place for place in range(size) if place not in free)
        if not free and not (diagonal[:, 0] * diagonal[:, -1] < 0).any():
            self.undecided = absent  # At the origin, nothing happens unless a growth rate changes its sign.
            return
        for places in (tuple(place for place in absent if not np.isfinite(diagonal[place]).all()), absent):
            self.undecided, smaller = places, equations.without(places)
            if (
                smaller
                and np.isfinite(smaller.jacobian.load(self._sweep.model.numbers).evaluate(self._curve.middle)).all()
            ):
                self.equations, self._tape = smaller, smaller.jacobian
                return

    def stabilities(self, signs: Floats) -> list[Stability]:
        """For each row of `TestValues.signs`."""
        if self.undecided:
            return [Stability.UNDEFINED] * len(signs)
        return [_stability(tuple(row)) for row in np.fmin(signs[:, 1:], _NO_SIGN).tolist()]

    def test(self, row: Floats, column: int) -> float:
        """One of `TestValues.tests` at one row, quickly."""
        points = self._curve.points(row)
        _, largest, determinants, shifts = self._spectra(points)
        if math.isnan(largest[0]):
            return math.nan
        return float(sorted(self._distances(shifts, points)[0])[column - 1] if column else determinants[0])

    def eigenvalue(self, row: Floats, column: int) -> complex:
        """The eigenvalue that a test function belongs to."""
        points = self._curve.points(row)
        shifts = self._spectra(points)[3]
        place = self._distances(shifts, points)[0].argsort()[column - 1]
        return complex(shifts[0, place]) + self._sweep.model.kind.neutral

    def evaluate(self, rows: Floats) -> TestValues:
        neutral, points = self._sweep.model.kind.neutral, self._curve.points(rows)
        jacobians, largest, determinants, shifts = self._spectra(points)
        tests = np.empty(points.shape)
        tests[:, 0], tests[:, 1:] = determinants, self._distances(shifts, points)
        tests[np.isnan(largest)] = np.nan
        signs = np.sign(tests)
        nearness = np.abs(tests[:, 1:]).min(axis=1) / (largest + neutral + 1e-300)
        doubtful = nearness <= _DOUBTFUL
        # Rounding can flip a sign only in a stretch of such rows, or very near the edge.
        if np.count_nonzero(doubtful) > _FEW or (nearness[1:-1] <= _DOUBTFUL**2).any() or doubtful.all():
            shifts[doubtful], errors = self._with_errors(points[doubtful], jacobians[doubtful])
            tests[doubtful, 1:] = distances = self._distances(shifts[doubtful], points[doubtful])
            signs[doubtful, 1:] = np.sign(distances) * (np.abs(distances) > errors)
            signs[doubtful, 0] *= (np.abs(shifts[doubtful]) > errors).all(axis=1)
        index, order = np.arange(len(rows))[:, None], tests[:, 1:].argsort(axis=1)
        tests[:, 1:], signs[:, 1:] = tests[:, 1:][index, order], signs[:, 1:][index, order]
        return TestValues(tests, signs, shifts[index, order] + neutral)

    def _spectra(self, points: Floats) -> tuple[Floats, Floats, Floats, Complexes]:
        jacobians, largest, determinants, shifts = small_spectra.jacobians(*self._program, points)
        if jacobians.shape[1] > small_spectra.LARGEST and jacobians.any():
            return jacobians, largest, np.linalg.det(jacobians), np.linalg.eigvals(jacobians).astype(complex)
        return jacobians, largest, determinants, shifts

    def _distances(self, shifts: Complexes, points: Floats) -> Floats:
        model = self._sweep.model
        orders = points[:, -1:] if self._sweep.parameter == model.system.order else model.order
        return np.asarray(model.kind.margins(shifts + model.kind.neutral, orders))

    def _with_errors(self, points: Floats, jacobians: Floats) -> tuple[Complexes, Floats]:
        tape, model = self._tape, self._sweep.model
        loaded = load(tape, np.array(model.numbers, dtype=float))
        errors = survey(tape.code, tape.outputs, *loaded, points, _POINT_ERROR * np.abs(points))[1]
        errors = np.nan_to_num(errors, posinf=0.0).reshape(jacobians.shape)
        # An error as large as a whole Jacobian is the jump at a corner, and no rounding.
        errors[errors > 1e-3 * np.abs(jacobians).max() + 1e-9] = 0.0
        found = spectra(jacobians, errors)
        blurs = np.array([each.errors for each in found]) + 4 * _EPSILON * model.kind.neutral
        return np.array([each.values for each in found]), blurs


@functools.cache
def _stability(signs: tuple[float, ...]) -> Stability:
    if _NO_SIGN in signs:
        return Stability.UNDEFINED
    if 0 in signs:
        return Stability.NON_HYPERBOLIC
    return Stability.STABLE if max(signs) < 0 else Stability.UNSTABLE if min(signs) > 0 else Stability.SADDLE
