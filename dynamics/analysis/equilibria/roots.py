"""All roots of a model's equilibrium equations: the search of every face, and the merging of what it finds."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from dynamics.allowance import check_allowance, share_of_allowance
from dynamics.analysis.equilibria import degeneracy
from dynamics.analysis.equilibria.problems import Problem, problems, reach, whole_problem
from dynamics.budget import OutOfTimeError
from dynamics.kernels.arrays import Floats
from dynamics.kernels.newton import DEGENERATE, NO_ROOT, SIMPLE
from dynamics.model import Model

_WORK = 16_000_000  # Tape rows at an effort of 1.
_FIRST_BOXES, _FIRST_WORK = 400, 2_000_000
_WORK_BETWEEN_CHECKS = 4_000_000
_ALLOWANCE_SHARE = 0.4  # The rest is for the orbits and the picture.
_MOST_ROOTS, _MOST_PERIODIC_ROOTS = 1000, 60
_MOST_MULTIPLE_ROOTS = 30
_EDGES = (7.0, 20.0, 100.0, 1e3, 1e5)
_MOST_STARTS, _MOST_ROWS_OF_STARTS = 200, 200_000
_MOST_PLATEAUS = 12
_MOST_IN_PAIRS = 40


class Root(NamedTuple):
    """The true root lies within `radius` of `point`. `dimension` is that of the continuum it stands for, if any."""

    point: list[float]
    radius: list[float]
    degenerate: bool = False
    dimension: int = 0


class Continuum(NamedTuple):
    problem: Problem
    samples: Floats
    """Points in all the variables, one a row."""
    dimension: int


@dataclass
class Findings:
    roots: list[Root] = field(default_factory=list)
    continua: list[Continuum] = field(default_factory=list)
    out_of_work: bool = False
    too_many: bool = False
    crowded: bool = False
    """A continuum kept its face from being searched to the end."""
    plateau: bool = False
    """Somewhere the equations are too near zero to tell."""


def find_roots(model: Model, effort: float, fractions: int = 0) -> Findings:
    """The last `fractions` variables are sought between 0 and 1 only, though Newton's method may lead outside."""
    return _Search(model, fractions).run(effort * _WORK)


class _Neighbours:
    """Finds the roots near a given one in a single array operation, when there are too many to compare in pairs."""

    def __init__(self, count: int, size: int) -> None:
        self._needed = count > _MOST_IN_PAIRS
        if self._needed:
            self._points, self._radii = np.empty((2, count, size))

    def put(self, place: int, root: Root) -> None:
        if self._needed:
            self._points[place], self._radii[place] = root.point, math.inf if root.degenerate else root.radius

    def near(self, root: Root, count: int) -> Iterable[int]:
        """Which of the first `count` may be the same as `root`."""
        if not self._needed or root.degenerate:
            return range(count)
        apart = np.abs(self._points[:count] - root.point) > self._radii[:count] + root.radius
        return np.flatnonzero(~apart.any(axis=1)).tolist()


class _Search:
    def __init__(self, model: Model, fractions: int) -> None:
        self._model, self._fractions = model, fractions
        self._found = Findings()
        self._plateaus: list[list[float]] = []

    def run(self, work: float) -> Findings:
        try:
            with share_of_allowance(_ALLOWANCE_SHARE):
                self._search(work)
        except OutOfTimeError:
            self._found.out_of_work = True
        self._merge()
        return self._found

    def _search(self, work: float) -> None:
        """Every face gets a short search. Those that need more share the rest of the work."""
        extent = reach(self._model)
        unfinished = []
        for problem in problems(self._model):
            if problem.layout.free:
                cost = problem.cost
                first = min(_FIRST_BOXES, math.ceil(_FIRST_WORK / cost))
                pending, used = self._advance(problem, self._first_boxes(problem), extent, first)
                work -= used * cost
                unfinished += [(problem, pending)] if len(pending) else []
            elif not len(problem.layout.tape.outputs) or problem.vanishing(np.empty((1, 0))).all():
                self._add(problem, [], [])
        for done, (problem, pending) in enumerate(unfinished):
            work -= self._finish(problem, pending, work / (len(unfinished) - done))

    def _first_boxes(self, problem: Problem) -> Floats:
        boxes = problem.layout.orthants
        if self._fractions:
            bounded = np.array(problem.layout.free) >= len(self._model.variables) - self._fractions
            boxes = boxes[(boxes[:, bounded, 0] > 0).all(axis=1)]
            boxes[:, bounded, 1] = 1.001
        return boxes

    def _advance(self, problem: Problem, start: Floats, extent: float, limit: int) -> tuple[Floats, int]:
        """Search up to `limit` boxes, in portions, since a kernel cannot be interrupted."""
        room = _MOST_PERIODIC_ROOTS if problem.layout.periodic else _MOST_ROOTS
        portion = _FIRST_BOXES if limit <= _FIRST_BOXES else max(_WORK_BETWEEN_CHECKS // problem.cost, _FIRST_BOXES)
        pending, used, parts = start, 0, []
        for done in range(0, max(limit, 1), portion):
            check_allowance()
            roots, undecided, pending, count = problem.search(pending, extent, min(portion, limit - done), room)
            for point, radius in roots.transpose(0, 2, 1).tolist():
                self._add(problem, point, radius)
            parts.append(undecided)
            used, room, extent = used + count, room - len(roots), math.inf
            if not (len(pending) and room):
                break
        undecided = np.concatenate(parts) if len(parts) > 1 else undecided
        if len(undecided):
            self._settle(problem, undecided)
            for point in degeneracy.spaced(degeneracy.cusps_in(problem, undecided), _MOST_STARTS):
                self._add(problem, point.tolist(), (degeneracy.CUSP_BLUR * np.abs(point)).tolist())
        self._found.too_many |= not room and len(pending) > 0
        return pending, used

    def _finish(self, problem: Problem, pending: Floats, work: float) -> int:
        """Boxes along a continuum never run out, so its face gets only a little more work."""
        limit = int(max(work, 0) / problem.cost)
        if problem.layout.periodic:
            limit //= 2
            if self._endless(problem, pending, limit):
                self._found.too_many = True
                return limit * problem.cost
        else:
            self._settle(problem, degeneracy.spaced(pending, 16), certain=False)
        if problem.layout.linear and self._has_continuum(problem):
            return 0  # Linear equations have no other roots.
        limit = min(limit, 2 * _FIRST_BOXES) if self._has_continuum(problem) else limit
        left, used = self._advance(problem, pending, math.inf, limit)
        if len(left):
            # A sample of the many boxes left can miss a root, so also start from the few of the first pass.
            for boxes in () if self._found.too_many else (left, pending):
                self._settle(problem, boxes, certain=False)
            self._found.crowded |= self._has_continuum(problem)
            self._found.out_of_work |= not self._has_continuum(problem)
        return used * problem.cost

    def _endless(self, problem: Problem, pending: Floats, limit: int) -> bool:
        """Search outwards, so that it is the smallest of infinitely many roots that are found."""
        before = len(self._found.roots)
        for edge in _EDGES:
            near = pending[(np.abs(pending).min(axis=2) < edge).all(axis=1)].clip(-edge, edge)
            self._advance(problem, near, math.inf, limit // len(_EDGES))
            distinct = {tuple(f"{value:.6g}" for value in root.point) for root in self._found.roots[before:]}
            if len(distinct) >= _MOST_MULTIPLE_ROOTS:
                return True
        return False

    def _has_continuum(self, problem: Problem) -> bool:
        return any(continuum.problem is problem for continuum in self._found.continua)

    def _settle(self, problem: Problem, boxes: Floats, certain: bool = True) -> None:
        """Follow Newton's method from some boxes. Unless `certain`, they are boxes that the search has not reached."""
        check_allowance()
        count = min(_MOST_STARTS, math.ceil(_MOST_ROWS_OF_STARTS / problem.cost))
        points, verdicts, radii, pivots = problem.solve(degeneracy.starts_in(boxes, count))
        if self._model.system.populations:
            points[(points < 0) & (points >= -radii)] = 0.0
            verdicts[(points < 0).any(axis=1)] = NO_ROOT
        for point, radius in zip(points[verdicts == SIMPLE].tolist(), radii[verdicts == SIMPLE].tolist(), strict=True):
            self._add(problem, point, radius)
        points, pivots = points[verdicts == DEGENERATE], pivots[verdicts == DEGENERATE]
        if not len(points):
            return
        check_allowance()
        flat = degeneracy.on_plateau(problem, points)
        if certain:
            self._plateaus += self._embed(problem, degeneracy.spaced(points[flat], _MOST_PLATEAUS)).tolist()
        points, pivots = points[~flat], pivots[~flat]
        dimensions = degeneracy.dimensions(problem, points, pivots)
        if dimensions.any() and not self._has_continuum(problem):
            self._add_continuum(problem, points[dimensions > 0], int(np.median(dimensions[dimensions > 0])))
        for count, cluster in enumerate(degeneracy.clusters(problem, points[dimensions == 0])):
            if count == _MOST_MULTIPLE_ROOTS:
                self._found.too_many = True
                break
            check_allowance()
            point, radius = degeneracy.polish(problem, cluster)
            self._add(problem, point.tolist(), radius.tolist(), degenerate=True)

    def _add_continuum(self, problem: Problem, seeds: Floats, dimension: int) -> None:
        model = self._model
        start = np.array(list(model.start.values()))[list(problem.layout.free)]
        samples = degeneracy.sample_continuum(problem, seeds, start, model.system.populations)
        self._found.continua.append(Continuum(problem, self._embed(problem, samples), dimension))

    def _embed(self, problem: Problem, points: Floats) -> Floats:
        whole = np.zeros((len(points), len(self._model.variables)))
        whole[:, list(problem.layout.free)] = points
        return whole

    def _add(self, problem: Problem, point: list[float], radius: list[float], degenerate: bool = False) -> None:
        size = len(self._model.variables)
        root = Root([0.0] * size, [0.0] * size, degenerate)
        for place, value, error in zip(problem.layout.free, point, radius, strict=True):
            # What rounding cannot tell from zero is zero: this root meets one of a lower face.
            root.point[place], root.radius[place] = (value if abs(value) > error else 0.0), error
        if not (self._model.system.populations and min(root.point) < 0):
            self._found.roots.append(root)

    def _merge(self) -> None:
        found = self._found
        kept: list[Root] = []
        neighbours = _Neighbours(len(found.roots), len(self._model.variables))
        for root in sorted(found.roots, key=lambda root: (-root.point.count(0.0), root.degenerate)):
            twin = next((place for place in neighbours.near(root, len(kept)) if self._same(root, kept[place])), None)
            if twin is None:
                neighbours.put(len(kept), root)
                kept.append(root)
            elif root.degenerate and root.point.count(0.0) == kept[twin].point.count(0.0):
                kept[twin] = kept[twin]._replace(degenerate=True)
                neighbours.put(twin, kept[twin])
        found.roots = kept
        found.plateau = any(not any(self._joined(point, root.point) for root in kept) for point in self._plateaus)

    def _same(self, a: Root, b: Root) -> bool:
        apart = False
        for x, y, r, s in zip(a.point, b.point, a.radius, b.radius, strict=True):
            if abs(x - y) > r + s:
                # A multiple root's error is unknown, so try any root within 1%, or with a coordinate near zero.
                if not (a.degenerate or b.degenerate) or min(abs(x), abs(y), abs(x - y) / abs(x or 1)) > 0.01:
                    return False
                apart = True
        return not apart or self._joined(a.point, b.point)

    def _joined(self, a: list[float], b: list[float]) -> bool:
        return bool(degeneracy.joined(whole_problem(self._model), np.array([a]), np.array(b))[0])
