"""Name each event, from exact second and third derivatives.

The coefficients are those of Kuznetsov, Elements of Applied Bifurcation Theory, section 5.4.
"""

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dynamics.analysis.bifurcations.curves import Curve
from dynamics.analysis.bifurcations.equations import Equations
from dynamics.analysis.bifurcations.events import Change, Event
from dynamics.analysis.equilibria.problems import whole_problem
from dynamics.analysis.transition import Transition, TransitionKind
from dynamics.kernels.arrays import Complexes, Floats

_POINT_ERROR = 1e-9  # A coefficient that moves by its own size when the point moves this much is zero.
_ROUNDED_ZERO = 1e-11  # Relative to the parameter's size.
_CANCELLED = 1e-9
_RESONANT = 1e-6
_PROBES = (1e-4, 3e-3, 0.05)  # The higher a term's order, the further out it first shows above rounding.

Terms = list[float]
"""The terms whose sum is a coefficient."""


class _Expansion(NamedTuple):
    """The residuals' derivatives at a point, with the critical eigenvalue of `first` and its eigenvectors."""

    first: Floats
    second: Floats
    third: Floats
    eigenvalue: complex
    right: Complexes
    left: Complexes

    def quadratic(self) -> Terms:
        terms = self.left[:, None, None] * self.second * self.right[:, None] * self.right
        return list(terms.real.ravel().tolist())

    def cubic(self, mean: Complexes, double: Complexes) -> list[complex]:
        """The resonant terms, given how the constant and the doubled mode respond to the quadratic terms."""
        q, conjugate = self.right, self.right.conj()
        parts = [self.third @ q @ q @ conjugate, 2 * self.second @ q @ mean, self.second @ conjugate @ double]
        return list((np.array(parts) * (self.left / (self.left @ q))).ravel().tolist())

    def response(self, shift: complex, other: Complexes) -> Complexes:
        return np.asarray(np.linalg.solve(shift * np.eye(len(other)) - self.first, self.second @ self.right @ other))

    def oscillating(self, doubled: complex) -> list[complex]:
        return self.cubic(self.response(0, self.right.conj()), self.response(doubled, self.right))

    def hopf(self) -> Terms:
        return [term.real / (2 * self.eigenvalue.imag) for term in self.oscillating(2j * self.eigenvalue.imag)]

    def of_map(self) -> Terms:
        """Negative at a supercritical flip or Neimark–Sacker point."""
        multiplier = self.eigenvalue + 1
        return [(term / multiplier).real for term in self.oscillating(multiplier**2 - 1)]

    def pitchfork(self) -> Terms:
        regular = self.first + np.outer(self.right, self.left)
        response = np.asarray(-np.linalg.solve(regular, self.second @ self.right @ self.right), dtype=complex)
        return [term.real for term in self.cubic(response, response)]


class _Neighbourhood:
    def __init__(self, equations: Equations, curve: Curve, event: Event) -> None:
        model = curve.sweep.model
        self._program = equations.expansion.load(model.numbers)
        self._size, self._populations = len(model.variables), model.system.populations
        self._point = event.point
        self.at_zero = abs(event.point[-1]) < _ROUNDED_ZERO * curve.sweep.size(0.0)
        self._eigenvalue = complex(event.eigenvalue.real - model.kind.neutral, abs(event.eigenvalue.imag))
        self._sizes = np.zeros_like(event.point)
        self._sizes[curve.columns] = curve.sizes(event.point[curve.columns])
        self._shifted = event.point + _POINT_ERROR * self._sizes * np.exp(-np.arange(self._size + 1) / 3)
        self._here, self._beside = self._expand(event.point), self._expand(self._shifted)

    def _derivatives(self, point: Floats) -> list[Floats]:
        n, values = self._size, self._program.evaluate(point)
        starts = [0, n, n + n**2, n + n**2 + n**3, len(values)]
        return [values[starts[order] : starts[order + 1]].reshape((n,) * (order + 1)) for order in range(4)]

    def _expand(self, point: Floats) -> _Expansion | None:
        _, first, second, third = self._derivatives(point)
        if not np.isfinite(first).all():
            return None
        values, vectors = np.linalg.eig(np.array([first, first.T]))
        right = np.abs(values[0] - self._eigenvalue).argmin()
        # Of a double eigenvalue's left eigenvectors, only one belongs to this right one.
        left = np.abs(vectors[0, :, right] @ vectors[1]).argmax()
        if abs(vectors[0, :, right] @ vectors[1, :, left]) < _CANCELLED:
            left = np.abs(values[1] - self._eigenvalue).argmin()
        return _Expansion(first, second, third, complex(values[0, right]), vectors[0, :, right], vectors[1, :, left])

    def coefficient(self, terms: Callable[[_Expansion], Terms]) -> float:
        """0 if it cannot be told from zero, and NaN if the model is not smooth enough to have it."""
        if self._here is None or self._beside is None:
            return math.nan
        try:
            here, beside = terms(self._here), terms(self._beside)
        except (np.linalg.LinAlgError, ZeroDivisionError):
            return math.nan
        total = sum(here)
        error = abs(abs(total) - abs(sum(beside))) + _CANCELLED * sum(map(abs, here))
        return math.nan if not math.isfinite(error) else total if abs(total) > error else 0.0

    def drifts(self) -> tuple[float, float]:
        """The rate along the critical direction on its two sides, positive if it leads away. NaN if there is none.

        This needs no derivative at the point, so it holds at a corner and where the first terms vanish.
        """
        for step in _PROBES:
            here, beside = (
                np.array([self._drift(origin, step), self._drift(origin, -step)])
                for origin in (self._point, self._shifted)
            )
            if (np.abs(here) > np.abs(here - beside)).all():
                return float(here[0]), float(here[1])
        return math.nan, math.nan

    def _drift(self, origin: Floats, step: float) -> float:
        """Lyapunov–Schmidt reduction: a step along the critical direction, solving the equations in all the others."""
        if self._here is None:
            return math.nan
        right, left = self._here.right.real, self._here.left.real
        sizes = np.where(self._sizes > 0, self._sizes, 1.0)[:-1]
        point, rate = origin + np.append(step * right / np.abs(right / sizes).max(), 0.0), math.nan
        for _ in range(6):
            residuals, jacobian = self._derivatives(point)[:2]
            bordered = np.block([[jacobian, right[:, None]], [left, 0.0]])
            try:
                *move, rate = np.linalg.solve(bordered, np.append(residuals, 0.0))
            except np.linalg.LinAlgError:
                return math.nan
            point[:-1] -= move
        return rate / step

    def has_two_sides(self) -> bool:
        """Whether the critical direction can be followed both ways without making a population negative."""
        if self._here is None or not self._populations:
            return self._here is not None
        return bool((np.abs(self._here.right[self._point[:-1] == 0]) < _CANCELLED).all())

    def on_line_of_equilibria(self) -> bool:
        """Whether there are equilibria a good step away along the critical direction, at the same parameter value."""
        if self._here is None:
            return False
        direction = self._here.right.real * np.sign(self._here.right.real.sum() or 1.0)
        sizes = np.where(self._sizes > 0, self._sizes, 1.0)[:-1]
        held = int(np.abs(direction / sizes).argmax())
        others = [place for place in range(self._size) if place != held]
        point = self._point.copy()
        point[:-1] += 0.05 * direction * abs(sizes[held] / direction[held])
        for _ in range(8):
            residuals, jacobian = self._derivatives(point)[:2]
            if not np.isfinite(jacobian).all() or not np.isfinite(residuals).all():
                return False
            point[others] -= np.linalg.lstsq(jacobian[:, others], residuals, rcond=1e-9)[0]
        point_beside = point + np.append(0 * sizes, _POINT_ERROR * self._sizes[-1])
        here, beside = (np.abs(self._derivatives(each)[0]).max() for each in (point, point_beside))
        return bool(here <= 0.1 * beside)


def name_event(equations: Equations, curve: Curve, event: Event) -> Transition | None:
    """None where a whole line of equilibria exists for one value, as when a growth rate passes zero."""
    sweep = curve.sweep
    model = sweep.model
    value = min(max(float(event.point[-1]), sweep.low), sweep.high)
    if abs(value) < 1e-15 * sweep.size(value) and sweep.low <= 0 <= sweep.high:
        value = 0.0
    state = dict(zip(model.variables, event.point[:-1].tolist(), strict=True))
    if event.change == Change.FOLD:
        return Transition(TransitionKind.FOLD, value, state)
    if event.change == Change.ROTATION and model.system.order:
        frequency = abs(event.eigenvalue) ** (1 / sweep.at(value).order)
        return Transition(TransitionKind.HOPF, value, state, frequency=frequency)
    near = _Neighbourhood(equations, curve, event)
    if event.change == Change.BRANCHING:
        return _name_branching(near, whole_problem(model).layout.piecewise, value, state)
    if event.change == Change.FLIP:
        return Transition(TransitionKind.FLIP, value, state, _criticality(near.coefficient(_Expansion.of_map)))
    if model.kind.discrete:
        resonant = any(abs(event.eigenvalue**power - 1) < _RESONANT for power in (3, 4))
        criticality = "" if resonant else _criticality(near.coefficient(_Expansion.of_map))
        return Transition(TransitionKind.NEIMARK_SACKER, value, state, criticality, abs(cmath.phase(event.eigenvalue)))
    lyapunov = near.coefficient(_Expansion.hopf)
    known = None if math.isnan(lyapunov) else lyapunov
    return Transition(TransitionKind.HOPF, value, state, _criticality(lyapunov), abs(event.eigenvalue.imag), known)


def _name_branching(near: _Neighbourhood, piecewise: bool, value: float, state: dict[str, float]) -> Transition | None:
    """At a pitchfork both sides drift inwards, or both outwards. At a transcritical point one does each."""
    quadratic = near.coefficient(_Expansion.quadratic)
    if quadratic == 0:
        cubic = near.coefficient(_Expansion.pitchfork)
        # Where a rate vanishes with the parameter, the eigenvalue may be double, and the cubic term mere rounding.
        if (near.at_zero or not abs(cubic) > 0) and near.on_line_of_equilibria():
            return None
        if abs(cubic) > 0 and not piecewise:
            return Transition(TransitionKind.PITCHFORK, value, state, _criticality(cubic))
    elif not (near.has_two_sides() and (piecewise or math.isnan(quadratic))):
        return Transition(TransitionKind.TRANSCRITICAL, value, state)
    ahead, behind = near.drifts()
    if ahead * behind > 0 or (quadratic == 0 and math.isnan(ahead)):
        return Transition(TransitionKind.PITCHFORK, value, state, _criticality(ahead))
    return Transition(TransitionKind.TRANSCRITICAL, value, state)


def _criticality(coefficient: float) -> str:
    return "supercritical" if coefficient < 0 else "subcritical" if coefficient > 0 else ""
