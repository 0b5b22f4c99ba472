"""All curves of equilibria over one sweep: seed, follow, and seed again wherever something changed."""

from collections.abc import Iterator

import numpy as np

from dynamics.allowance import allowance_spent, check_allowance, enforced
from dynamics.analysis.bifurcations.curves import Curve, follow
from dynamics.analysis.bifurcations.diagram import Branch
from dynamics.analysis.bifurcations.equations import equations_of
from dynamics.analysis.bifurcations.events import Change, Event, Scan
from dynamics.analysis.bifurcations.fold_detection import fold_values
from dynamics.analysis.bifurcations.normal_forms import name_event
from dynamics.analysis.bifurcations.pieces import Cut, branches_of, distinct
from dynamics.analysis.bifurcations.seeds import Seeds, floors_of
from dynamics.analysis.bifurcations.sweep import Sweep
from dynamics.analysis.checks import OUT_OF_TIME
from dynamics.analysis.equilibria.problems import whole_problem
from dynamics.analysis.transition import Transition
from dynamics.budget import Budget, OutOfTimeError
from dynamics.kernels import continuation
from dynamics.kernels.arrays import Floats
from dynamics.messages import Message

_MOST_CURVES, _MOST_SEARCHES = 200, 120
_LATE_EVENTS = 20  # So many are still named after the time has run out.
_FEW_ROWS = 8
_ON_CURVE = 1e-7
_SAME_STATE, _SAME_VALUE = 1e-5, 1e-9
_EXTINCTION_BLUR = 1e-3
_BESIDE = np.array([1e-3, -1e-3, 1e-6, -1e-6])
_TOO_MANY = Message("There are too many branches to follow them all.")
_STEADY = (Change.FOLD, Change.BRANCHING)


class BranchSearch:
    """`doubts` say why there may be more; `remarks` explain what there is."""

    def __init__(self, sweep: Sweep, budget: Budget) -> None:
        self._sweep, self._budget = sweep, budget
        self._equations = equations_of(sweep)
        self._seeds = Seeds(sweep)
        self._piecewise = whole_problem(sweep.model).layout.piecewise
        self._scans: list[Scan] = []
        self._lost: list[Floats] = []
        self._folds: list[float] = []
        self.doubts: list[Message] = []
        self.remarks: list[Message] = []
        self.points: list[Transition] = []
        self.branches: list[Branch] = []
        try:
            with enforced(budget):
                self._explore()
        except OutOfTimeError:
            self.doubts.append(OUT_OF_TIME)
        self._assemble()
        self.doubts += self._doubts()

    def _explore(self) -> None:
        check_allowance()
        values = self._seeds.first_values() if self._equations.varying_faces else [self._seeds.typical_value()]
        seeds: list[Floats] = []
        for done, value in enumerate(values):
            self._budget.report(0.6 * done / len(values))
            seeds += self._seeds.at(value)
        size = len(self._sweep.model.variables)
        self._floors = floors_of(seeds or [np.ones(size + 1)], self._sweep.model.system.populations)
        self._follow(seeds)
        self._budget.report(0.7)
        if not self._equations.varying_faces:
            return
        self._folds, certain = fold_values(self._equations, self._sweep)
        self._fill_gaps()
        if not certain or self._face_without_curve():
            for value in self._seeds.more_values():
                self._search(value)
        self._seek_crossing_curves()
        self._fill_gaps()

    def _search(self, value: float) -> bool:
        """Follow what is new at a value. False if there is no work left for that."""
        if len(self._seeds.values) >= _MOST_SEARCHES:
            self.doubts.append(_TOO_MANY)
            return False
        self._follow(self._seeds.at(value))
        return True

    def _fill_gaps(self) -> None:
        while (value := next(self._seeds.unvisited(self._changes()), None)) is not None and self._search(value):
            pass

    def _face_without_curve(self) -> bool:
        """Such a face may hold a short curve that neither turns nor meets another, as from one pole to the next."""
        occupied = {scan.curve.free for scan in self._scans}
        faces = self._equations.varying_faces
        return any(face.free not in occupied and len(face.nodes) == len(face.free) > 0 for face in faces)

    def _seek_crossing_curves(self) -> None:
        """Look right beside each branching point through which only one curve is known."""
        for scan in list(self._scans):
            for event in scan.events:
                value = float(event.point[-1])
                if event.change != Change.BRANCHING or not self._sweep.covers(value):
                    continue
                check_allowance()
                for beside in value + self._sweep.size(value) * _BESIDE:
                    others = (other.curve for other in self._scans if other is not scan)
                    if any(curve.place_of(event.point, _SAME_STATE, crossing=True) is not None for curve in others):
                        break
                    if self._sweep.covers(beside):
                        self._search(beside)

    def _follow(self, seeds: list[Floats]) -> None:
        for seed in seeds:
            check_allowance()
            free = tuple(place for place, value in enumerate(seed[:-1].tolist()) if value)
            face = self._equations.on_face(free)
            if face is None or self._known(seed, free):
                continue
            if len(self._scans) >= _MOST_CURVES:
                self.doubts.append(_TOO_MANY)
                return
            floors = self._floors
            if self._sweep.model.system.populations:
                floors = np.minimum(floors, 1e3 * seed[:-1])
            curve = follow(self._sweep, face, seed, floors)
            if curve and len(curve.rows) > 1:
                new = Scan(self._equations, curve)
                self._scans = [*(scan for scan in self._scans if not _retraces(curve, scan.curve)), new]
            elif not curve and len(face.nodes) == len(free) and self._sweep.covers(seed[-1]):
                self._lost.append(seed)

    def _known(self, seed: Floats, free: tuple[int, ...]) -> bool:
        curves = (scan.curve for scan in self._scans if scan.curve.free == free)
        return any(curve.place_of(seed, _ON_CURVE) is not None for curve in curves)

    def _changes(self) -> list[float]:
        """The values at which the number of equilibria may change."""
        sweep = self._sweep
        values = [event.point[-1] for scan in self._scans for event in scan.events if event.change in _STEADY]
        values += [value for scan in self._scans for value in scan.curve.values[[0, -1]]] + self._folds
        return [sweep.low, sweep.high, *(float(value) for value in values if sweep.low < value < sweep.high)]

    def _assemble(self) -> None:
        cuts: list[list[Cut]] = [[] for _ in self._scans]
        met: list[Event] = []
        late = 0
        for scan, own in zip(self._scans, cuts, strict=True):
            for event in scan.events:
                late += self._budget.spent or allowance_spent()
                if late > _LATE_EVENTS:
                    self.doubts.append(OUT_OF_TIME)
                    break
                if self._sweep.covers(event.point[-1]) and self._sweep.admits(event.point):
                    twin = next((other for other in met if self._same(event, other)), None)
                    if twin is None:
                        met.append(twin := self._report(scan, event))
                    own.append((event.place, twin.point))
        for scan, own in zip(self._scans, cuts, strict=True):
            for event in met:
                if event.change == Change.BRANCHING and not any(point is event.point for _, point in own):
                    place = scan.curve.place_of(event.point, _SAME_STATE, crossing=True)
                    own += [] if place is None else [(place, event.point)]
            self.branches += branches_of(scan, own)
        if self._piecewise:
            self.branches = distinct(self.branches)

    def _same(self, a: Event, b: Event) -> bool:
        if a.change != b.change and not (a.change in _STEADY and b.change in _STEADY):
            return False
        sizes = np.abs(a.point[:-1]) + np.abs(b.point[:-1]) + 1e-2 * self._floors
        near = abs(a.point[-1] - b.point[-1]) <= _SAME_VALUE * self._sweep.size(a.point[-1])
        return bool(near and (np.abs(a.point - b.point)[:-1] <= _SAME_STATE * sizes).all())

    def _report(self, scan: Scan, event: Event) -> Event:
        """Add the event as a point or a remark. It is returned at the very value that the point has."""
        where = self._where(event.point[-1])
        if event.change == Change.JUMP:
            self.remarks.append(
                Message("At {where} an eigenvalue jumps, at a corner or pole of the equations.", where=where)
            )
        elif point := name_event(scan.test_functions.equations, scan.curve, event):
            self.points.append(point)
            return event._replace(point=np.append(event.point[:-1], point.value))
        else:
            self.remarks.append(Message("At {where} there is a whole line of equilibria.", where=where))
        return event

    def _where(self, value: float) -> str:
        return f"{self._sweep.parameter} = {0 if abs(value) < 1e-6 * self._sweep.size(value) else value:.6g}"

    def _doubts(self) -> Iterator[Message]:
        seeds, sweep = self._seeds, self._sweep
        # What is met at one value only is a bifurcation that a search happened to hit.
        if seeds.continua > 1 or seeds.continua == len(seeds.values) > 0:
            yield Message("There are whole lines or surfaces of equilibria. They are not followed.")
        if seeds.multiple > 2 or seeds.multiple == len(seeds.values) > 0:
            yield Message("A branch of double or higher roots is not followed.")
        if seeds.sliding:
            yield Message("Orbits may rest on a switch of the equations. The diagram leaves those points out.")
        if seeds.unfinished:
            yield Message("The search for equilibria was incomplete at some values, so there may be more branches.")
        stops = [seed[-1] for seed in self._lost if not self._on_a_point(seed[-1])]
        for scan in self._scans:
            yield from self._undecided(scan)
            for side, end in enumerate(scan.curve.ends):
                if end == continuation.LEFT_RANGE:
                    continue
                point = scan.curve.points(scan.curve.rows[[-side]])[0]
                value = scan.curve.asymptote(side) if end == continuation.ESCAPED else point[-1]
                inside = min(value - sweep.low, sweep.high - value) > continuation.OVERSHOOT * sweep.size(value)
                inside = inside and sweep.admits(point)
                if inside and end == continuation.ESCAPED:
                    self.remarks.append(
                        Message("A branch runs off to infinity near {where}.", where=self._where(value))
                    )
                elif inside and end == continuation.EXTINCT and not self._on_a_point(value, _EXTINCTION_BLUR):
                    self.remarks.append(
                        Message(
                            "Near {where} an equilibrium reaches the edge, where a population is 0.",
                            where=self._where(value),
                        )
                    )
                elif inside and (end == continuation.TOO_LONG or (end == continuation.STALLED and not self._piecewise)):
                    stops.append(value)  # At a jump, a branch does simply stop.
        for value in stops[:3]:
            yield Message("A branch could not be followed beyond {where}.", where=self._where(value))

    def _undecided(self, scan: Scan) -> Iterator[Message]:
        """What a branch without a Jacobian leaves open. At the origin there is nothing to follow, only to remark."""
        curve, names = scan.curve, self._sweep.model.variables
        absent = [names[place] for place in scan.test_functions.undecided]
        undefined = np.count_nonzero(np.isnan(scan.test_values.tests[:, 0])) > _FEW_ROWS
        if not (absent or undefined) or not self._sweep.admits(curve.middle):
            return
        if np.ptp(curve.values.clip(self._sweep.low, self._sweep.high)) < continuation.OVERSHOOT * self._sweep.floor:
            return  # It lies just past an end of the range.
        if absent and not curve.free:
            self.remarks.append(Message("The equations have no derivative at the origin, so its stability is open."))
        elif absent:
            yield Message(
                "Where {where}, the equations have no derivative, as in 0/0. Transitions there are found with {names} "
                "absent. Stability, and any threshold of invasion, stay undecided.",
                where=" = ".join([*absent, "0"]),
                names=", ".join(absent),
            )
        elif curve.free:
            yield Message("Along part of a branch the equations have no derivative, so a transition may be missing.")

    def _on_a_point(self, value: float, blur: float = 1e-7) -> bool:
        return any(abs(point.value - value) < blur * self._sweep.size(value) for point in self.points)


def _retraces(new: Curve, old: Curve) -> bool:
    """Whether a new curve covers an old one, as when its seed lay past the point where the old one stopped."""
    return new.free == old.free and new.place_of(old.middle, _ON_CURVE) is not None
