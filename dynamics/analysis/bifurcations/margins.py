"""How far each eigenvalue along a curve is from the edge of the stable region, and on which side."""

from typing import NamedTuple

import numpy as np

from dynamics.analysis.bifurcations.curves import Curve
from dynamics.analysis.bifurcations.equations import Equations
from dynamics.analysis.equilibrium import classify
from dynamics.analysis.problems import load
from dynamics.analysis.stability import Stability, spectra
from dynamics.kernels.arrays import Complexes, Floats
from dynamics.kernels.newton import survey

_DOUBTFUL = 1e-7  # A margin this small beside the Jacobian's entries is compared with its rounding error.
_POINT_ERROR = 1e-14
_EPSILON = 2.0**-52


class Readings(NamedTuple):
    """One row for each point. Column 0 is the determinant, and the others are the margins in rising order."""

    tests: Floats
    signs: Floats
    """0 where rounding hides the sign, and NaN where there is no Jacobian."""
    eigenvalues: Complexes
    """In the order of their margins."""


class Gauge:
    """Reads the whole model's eigenvalues at rows of a curve, also in the directions that leave its face."""

    def __init__(self, equations: Equations, curve: Curve) -> None:
        self._curve, self._sweep = curve, curve.sweep
        self._tape = equations.slopes
        model = curve.sweep.model
        self._program = self._tape.load(model.numbers)
        middle = curve.points(curve.rows[None, len(curve.rows) // 2])[0]
        unwritten = np.isnan(self._program.evaluate(middle)).any()
        if unwritten and classify(curve.sweep.at(middle[-1]), middle[:-1]).stability != Stability.UNDEFINED:
            self._tape = equations.limit_slopes(curve.free)
            self._program = self._tape.load(model.numbers)

    def determinant(self, row: Floats) -> float:
        size = len(self._sweep.model.variables)
        return float(np.linalg.det(self._program.evaluate(self._curve.points(row)[0]).reshape(size, size)))

    def read(self, rows: Floats, careful: bool = True) -> Readings:
        """Unless `careful`, signs are taken as they are computed."""
        model, points = self._sweep.model, self._curve.points(rows)
        size = len(model.variables)
        slopes = self._program.evaluate_many(points.T).T.reshape(-1, size, size)
        largest = np.abs(slopes).max(axis=(1, 2))
        undefined = ~np.isfinite(largest)
        slopes[undefined] = 0.0
        shifts = np.linalg.eigvals(slopes).astype(complex)
        margins = self._margins(shifts, points)
        errors = np.zeros_like(margins)
        if careful:
            doubtful = np.abs(margins).min(axis=1) <= _DOUBTFUL * (largest + model.kind.neutral)
            if (doubtful := doubtful & ~undefined).any():
                shifts[doubtful], errors[doubtful] = self._with_errors(points[doubtful], slopes[doubtful])
                margins[doubtful] = self._margins(shifts[doubtful], points[doubtful])
        order = np.arange(len(rows))[:, None], margins.argsort(axis=1)
        tests = np.column_stack([np.linalg.det(slopes), margins[order]])
        hidden = np.column_stack([(np.abs(shifts) <= errors).any(axis=1), (np.abs(margins) <= errors)[order]])
        tests[undefined] = np.nan
        return Readings(tests, np.sign(tests) * ~hidden, shifts[order] + model.kind.neutral)

    def _margins(self, shifts: Complexes, points: Floats) -> Floats:
        model = self._sweep.model
        varied = self._sweep.parameter == model.system.order
        orders = points[:, -1].repeat(shifts.shape[1]).tolist() if varied else [model.order] * shifts.size
        margins = map(model.kind.margin, (shifts + model.kind.neutral).ravel().tolist(), orders)
        return np.fromiter(margins, float, shifts.size).reshape(shifts.shape)

    def _with_errors(self, points: Floats, slopes: Floats) -> tuple[Complexes, Floats]:
        tape, model = self._tape, self._sweep.model
        loaded = load(tape, np.array(model.numbers, dtype=float))
        errors = survey(tape.code, tape.outputs, *loaded, points, _POINT_ERROR * np.abs(points))[1]
        errors = np.nan_to_num(errors, posinf=0.0).reshape(slopes.shape)
        # An error as large as a whole Jacobian is the jump at a corner, and no rounding.
        errors[errors > 1e-3 * np.abs(slopes).max() + 1e-9] = 0.0
        found = spectra(slopes, errors)
        blurs = np.array([each.errors for each in found]) + 4 * _EPSILON * model.kind.neutral
        return np.array([each.values for each in found]), blurs


def stabilities(signs: Floats) -> list[Stability]:
    """For each row of `Readings.signs`."""
    margins = signs[:, 1:]
    cases = [np.isnan(margins[:, 0]), (margins == 0).any(axis=1), margins[:, -1] < 0, margins[:, 0] > 0]
    names = [Stability.UNDEFINED, Stability.NON_HYPERBOLIC, Stability.STABLE, Stability.UNSTABLE, Stability.SADDLE]
    return [names[case] for case in np.argmax([*cases, np.ones(len(signs), bool)], axis=0).tolist()]
