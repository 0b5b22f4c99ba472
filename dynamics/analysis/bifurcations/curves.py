"""One connected curve of equilibria on one face."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import qr

from dynamics.analysis.bifurcations.equations import FaceEquations
from dynamics.analysis.bifurcations.sweep import Sweep
from dynamics.kernels import arclength, continuation
from dynamics.kernels.arrays import Floats, Integers
from dynamics.language.tape import Program

_MOST_ROWS = 10_000
STEEP = 0.02
"""Where the parameter's share of the tangent is below this, a curve may be nearing a vertical asymptote."""
_FLAT = 1e-11  # Relative to the parameter's size: a change that Newton's method does not resolve.
_FAR = 100  # Times a variable's floor.
_NOISY_FLIPS = 3


@dataclass(frozen=True, eq=False)
class Curve:
    """A *place* on the curve is a row's number plus a share of the way to the next row.

    A *point* holds all the variables and then the parameter; a row is as the arclength kernel describes.
    """

    sweep: Sweep
    free: tuple[int, ...]
    program: Program
    floors: Floats
    rows: Floats
    ends: tuple[int, int] = (continuation.STALLED, continuation.STALLED)

    @cached_property
    def columns(self) -> Integers:
        """Where a row's coordinates stand in a point."""
        return np.array([*self.free, -1])

    @property
    def coordinates(self) -> Floats:
        return self.rows[:, :-2]

    @property
    def values(self) -> Floats:
        return self.rows[:, -3]

    @property
    def headings(self) -> Floats:
        """Positive where the parameter grows along the curve."""
        return self.rows[:, -2]

    @cached_property
    def crossings(self) -> np.ndarray:
        """For each step, whether another curve of this face crosses there."""
        return np.asarray(self.rows[1:, -1] * self.rows[:-1, -1] < 0)

    @property
    def middle(self) -> Floats:
        return np.asarray(self.points(self.rows[None, len(self.rows) // 2])[0])

    def sizes(self, coordinates: Floats) -> Floats:
        sizes = np.abs(coordinates) + self.floors[:-1]
        sizes[..., -1] = np.minimum(4 * sizes[..., -1], self.floors[-1])
        return sizes

    def step_lengths(self) -> Floats:
        coordinates = self.coordinates
        steps = (coordinates[1:] - coordinates[:-1]) / self.sizes(coordinates[:-1])
        return np.asarray(np.sqrt((steps * steps).sum(axis=1)))

    def points(self, rows: Floats) -> Floats:
        points = np.zeros((len(rows), len(self.sweep.model.variables) + 1))
        points[:, self.columns] = rows[:, :-2]
        return points

    def settle(self, guesses: Floats, normals: Floats) -> Floats:
        return arclength.settle(*self.program, self.floors, guesses, normals)

    def within(self, step: int | np.ndarray, shares: Floats) -> Floats:
        """The rows at some shares of a step."""
        first = self.coordinates[step]
        chord = self.coordinates[step + 1] - first
        guesses = first + shares[:, None] * chord
        return self.settle(guesses, chord + 0 * guesses)

    def row_at(self, place: float) -> Floats:
        step = int(place)
        return self.rows[step : step + 1] if step == place else self.within(step, np.array([place - step]))

    def with_rows(self, rows: Floats) -> "Curve":
        return replace(self, rows=rows)

    def reversed(self) -> "Curve":
        rows = self.rows[::-1].copy()
        rows[:, -2:] *= -1
        return replace(self, rows=rows, ends=self.ends[::-1])

    def asymptote(self, side: int) -> float:
        """The value that the parameter tends to at the first end (0) or the last (1), if the state grows like 1/p."""
        before, last = self.coordinates[[-2, -1] if side else [1, 0]]
        runaway = np.abs(last[:-1] / self.floors[:-2]).argmax()
        growth = last[runaway] / before[runaway] - 1
        value = last[-1] + (last[-1] - before[-1]) / growth if growth > 0 else last[-1]
        return float(value) if abs(value) > 0.6 * abs(last[-1]) else 0.0

    def place_of(self, point: Floats, tolerance: float, crossing: bool = False) -> float | None:
        """Where the curve passes through a point, if it does. At a `crossing`, Newton's method cannot confirm it."""
        target = point[self.columns]
        if np.count_nonzero(point) > np.count_nonzero(target):
            return None
        place = arclength.place_of(*self.program, self.floors, self.rows, target, tolerance, 0.02 if crossing else 0.0)
        return None if place < 0 else place


def follow(sweep: Sweep, face: FaceEquations, seed: Floats, floors: Floats) -> Curve | None:
    """The curve through a point, in both directions. `floors` are the magnitudes below which a variable is small."""
    program = face.tape.load(sweep.model.numbers)
    start = seed[[*face.free, -1]]
    floors = np.array([*floors[list(face.free)], sweep.floor, sweep.width])
    curve = Curve(sweep, face.free, program, floors, np.empty((0, len(start) + 2)))
    surplus = len(face.nodes) > len(face.free)
    if surplus:
        curve = replace(curve, program=_independent(program, start, curve.sizes(start)))
    ahead, last = _trace(curve, start, 1.0)
    if last == continuation.CLOSED:
        # The seed may be a fold, which a loop that is cut open there would hide.
        ahead, last = _trace(curve, ahead[2, :-2].copy(), 1.0)
        start = ahead[0, :-2].copy() if len(ahead) else start
    behind, first = (ahead[:0], last) if last == continuation.CLOSED else _trace(curve, start, -1.0)
    behind[:, -2:] *= -1
    curve = replace(curve, rows=np.concatenate([behind[:0:-1], ahead]), ends=(first, last))
    if len(curve.rows) < 2 or (surplus and not _all_hold(program, curve)):
        return None
    if min(abs(curve.headings[0]), abs(curve.headings[-1])) < STEEP:
        return _without_noisy_tail(_without_noisy_tail(curve).reversed()).reversed()
    return curve


def _without_noisy_tail(curve: Curve) -> Curve:
    """End a curve that runs to infinity where rounding takes over. It may have no rows left.

    Towards a vertical asymptote, either the parameter stops changing within its precision, or the Jacobian turns
    singular within its own, and the orientation flips at random. Both would pass for bifurcations.
    """
    if len(curve.rows) < 2 or curve.ends[1] in (continuation.CLOSED, continuation.EXTINCT) or not curve.free:
        return curve
    if abs(curve.headings[-1]) >= STEEP:
        return curve
    distances = np.abs(curve.coordinates[:, :-1] / curve.floors[:-2]).max(axis=1)
    tail = _last_run(np.abs(curve.headings) < STEEP)
    end = len(curve.rows)
    if distances[-1] > 1.5 * distances[tail] or (tail == 0 and distances[-1] >= distances[0]):
        flat = _last_run(np.abs(curve.values - curve.values[-1]) < _FLAT * curve.sweep.size(curve.values[-1]))
        end = flat if distances[-1] > 1.1 * distances[flat] or flat == 0 else end
    flips = tail + np.flatnonzero(curve.crossings[tail:] & (distances[tail + 1 :] > _FAR))
    if len(flips) >= _NOISY_FLIPS or (distances[-1] > _FAR and curve.ends[1] == continuation.STALLED):
        blurred = distances[flips].min() if len(flips) else distances[-1]
        end = min(end, tail + _last_run(distances[tail:] > blurred / 3))
    if end == len(curve.rows):
        return curve
    return replace(curve, rows=curve.rows[:end], ends=(curve.ends[0], continuation.ESCAPED))


def _last_run(holds: np.ndarray) -> int:
    """The first index from which a condition holds to the end."""
    return len(holds) - int(np.append(holds[::-1], False).argmin())


def _trace(curve: Curve, start: Floats, direction: float) -> tuple[Floats, int]:
    sweep = curve.sweep
    rows = np.empty((_MOST_ROWS, len(start) + 2))
    count, end = continuation.trace(
        *curve.program, curve.floors, start, direction, sweep.low, sweep.high, sweep.model.system.populations, rows
    )
    return rows[:count], end


def _independent(program: Program, start: Floats, sizes: Floats) -> Program:
    """Of more equations than variables, those that fix the variables best."""
    k = len(start) - 1
    jacobian = np.nan_to_num(program.evaluate(start).reshape(-1, k + 2)[:, :k] * sizes[:k], posinf=0, neginf=0)
    chosen = qr(jacobian.T, mode="r", pivoting=True)[1][:k] if k else []
    return program._replace(outputs=program.outputs.reshape(-1, k + 2)[chosen].ravel())


def _all_hold(program: Program, curve: Curve) -> bool:
    """Surplus equations mostly hold at one value only, where a curve of another face touches this one."""
    coordinates = curve.coordinates
    table = program.evaluate_many(coordinates.T).reshape(-1, coordinates.shape[1] + 1, len(coordinates))
    reach = (np.abs(table[:, :-1]) * curve.sizes(coordinates).T).sum(axis=1)
    return bool((np.abs(table[:, -1]) <= 1e-10 * reach).all(axis=0).mean() > 0.9)
