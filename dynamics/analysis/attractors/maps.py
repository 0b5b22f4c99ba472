"""Where an orbit of a map ends. It is followed in runs that double."""

import math
from dataclasses import replace

import numpy as np

from dynamics.analysis.attractors import flows, recurrence
from dynamics.analysis.attractors.periodic_points import IteratedMap, reached
from dynamics.analysis.attractors.phase_space import BALANCED, UNSETTLED, Mask, PhaseSpace
from dynamics.analysis.attractors.result import Attractor, AttractorKind, box_gap, box_of
from dynamics.analysis.attractors.thresholds import ALIKE, STEADY, Patience
from dynamics.analysis.checks import OUT_OF_TIME
from dynamics.budget import Budget
from dynamics.kernels import iteration
from dynamics.kernels.arrays import Floats
from dynamics.messages import Message

_FIRST_RUN, _SHORTEST_JUDGED, _LONGEST_KEPT = 128, 512, 2**17
_FEWEST_NEWTON = 2**15
_CREEPING = 1e-2
"""The largest step, as a share of each variable, that a flow can stand in for."""
_MOST_POINTS = 4096
_MOST_OPERATIONS = 40
"""A longer model gets fewer steps."""
_STOPS = {
    iteration.NEGATIVE: AttractorKind.COLLAPSED,
    iteration.OVERFLOWED: AttractorKind.DIVERGED,
    iteration.UNDEFINED: AttractorKind.UNDEFINED,
}

_NUDGED = Message("The exact start lands on a state that repels. This is where its neighbours end.")
_WIPED_OUT = Message("The orbit lands exactly on a state that repels its neighbours.")
_ROUNDED = Message("Rounding puts the orbit onto a state that repels, so its true course cannot be computed.")


def follow(
    space: PhaseSpace, start: Floats, live: Mask, patience: Patience, budget: Budget, known: list[Attractor]
) -> Attractor:
    found = _Orbit(space, live, patience, budget, known).follow(start)
    if BALANCED not in found.notes:
        return found
    # A round start can land exactly on a repeller, as ½ does in the logistic map at r = 4.
    neighbour = _Orbit(space, live, patience, budget, known)
    nudged = neighbour.follow(start * (1 - 1e-5 / np.sqrt(np.arange(len(start)) + math.pi)))
    if BALANCED not in nudged.notes:
        return replace(nudged, notes=(*nudged.notes, _NUDGED))
    if not neighbour.map.flattens(start, _MOST_POINTS):
        return space.unresolved(_ROUNDED)
    period = found.points.shape[1]
    return replace(
        found,
        kind=AttractorKind.PERIODIC if period > 1 else AttractorKind.EQUILIBRIUM,
        survivors=space.survivors(np.abs(found.points).max(axis=1) > 0),
        oscillating=period > 1,
        period=period if period > 1 else None,
        notes=(_WIPED_OUT,),
    )


class _Orbit:
    def __init__(
        self, space: PhaseSpace, live: Mask, patience: Patience, budget: Budget, known: list[Attractor]
    ) -> None:
        self.space, self.live, self.patience, self.budget, self.known = space, live, patience, budget, known
        self.map = IteratedMap(space.model, live * 1.0)
        self.boxes: list[Floats] = []

    def follow(self, state: Floats) -> Attractor:
        space, steps = self.space, _FIRST_RUN
        longest = self.patience.steps * min(_MOST_OPERATIONS / (len(self.map.rates.code) + 1), 1.0) / 2
        while True:
            for _ in range(math.ceil(steps / _LONGEST_KEPT)):
                status, states = self.map.run(state, min(steps, _LONGEST_KEPT))
                state = states[:, -1].copy()
                if status != iteration.FINISHED:
                    return space.stopped(_STOPS[status], state, self.map.culprit, self.live)
                if found := space.trapped(state, self.live):
                    return found
                if self.budget.spent:
                    return space.unresolved(OUT_OF_TIME, states[:, -_MOST_POINTS:].copy())
            self.boxes.append(box_of(states))
            last = 2 * steps > max(longest, self.patience.chaotic_steps)
            if steps >= _SHORTEST_JUDGED and (found := self._judge(states, steps, last)):
                return found
            if last:
                return space.unresolved(UNSETTLED, states[:, -_MOST_POINTS:].copy())
            steps *= 2

    def _judge(self, states: Floats, steps: int, last: bool) -> Attractor | None:
        space, (earlier, box) = self.space, self.boxes[-2:]
        size = np.abs(box).max(axis=0)
        # An orbit can come back from a great height, as Ricker's does, so it must also stay there and go on growing.
        if ((np.abs(box).min(axis=0) > space.far) & (size > np.abs(earlier).max(axis=0))).any():
            return space.stopped(AttractorKind.DIVERGED, states[:, -1], int((size / space.far).argmax()), self.live)
        if found := self._crept(states):
            return found
        alive = size > space.gone
        shown, surveying = box * alive, not self.patience.names_oscillations
        for known in self.known if surveying else ():
            if known.survivors == space.survivors(alive) and box_gap(known.box, shown) < ALIKE / 2:
                return known
        moves = (box[1] - box[0] > 1e-5 * size)[alive].any()
        change = box_gap(earlier * alive, shown)
        enclosed = moves and change < ALIKE and not space.may_attract_within(shown, self.live)
        if surveying and enclosed and self._recurs(states, alive, STEADY):
            return self._oscillation(AttractorKind.UNRESOLVED, states, alive)
        # Newton's method costs as much as thousands of steps, so a survey gives the trapping ellipsoids time first.
        if (not (surveying and moves) or steps >= _FEWEST_NEWTON) and (
            found := space.approached(self.boxes, self.live) or self._periodic(states, size)
        ):
            return found
        if not (moves and change < 3 * ALIKE) or steps < (self.patience.chaotic_steps if surveying else 2048):
            return None
        tangent = (self.live * alive * (size + space.gone) / np.sqrt(np.arange(space.count) + 1))[:, None]
        stretching = recurrence.exponent(self.map.stretches(states, tangent / np.abs(tangent).max()))
        kind = recurrence.kind_of_motion(self._coordinates(states, alive), stretching, 0.0, last)
        if kind == AttractorKind.CHAOTIC and steps < self.patience.chaotic_steps:
            return None
        open_ended = last or (surveying and stretching.value > 2 * stretching.error > 0)
        if kind == AttractorKind.UNRESOLVED and not (open_ended and enclosed and self._recurs(states, alive, 0.2)):
            return None
        found = self._oscillation(kind, states, alive)
        return replace(found, lyapunov=stretching.value, lyapunov_error=stretching.error) if found else None

    def _crept(self, states: Floats) -> Attractor | None:
        """Beside a multiplier of 1, a map needs millions of tiny steps that all go one way. A flow takes few."""
        before, middle, after = states[:, -3:].T.tolist()
        steps = [(b - a, c - b, c) for a, b, c in zip(before, middle, after, strict=True)]
        if not all(
            abs(now) <= _CREEPING * abs(x) and abs(now - last) <= _CREEPING * abs(now) for last, now, x in steps
        ):
            return None
        flow = self.space.of_flow
        live = flow.everything if self.live is self.space.everything else self.live
        end = flows.come_to_rest(flow, states[:, -1].copy(), live, self.patience)
        found = end and self.space.resting(end.points[:, 0], self.live)
        return found if found and found.complete and any(now for _, now, _ in steps) else None

    def _coordinates(self, states: Floats, alive: Mask) -> Floats:
        """Logarithms show a population that is dying out, however small it has become."""
        rows = states[alive, 1:]
        logarithmic = self.space.populations & (rows.min(axis=1) > 0)
        return np.where(logarithmic[:, None], np.log(rows), rows / self.space.scales[alive, None])

    def _recurs(self, states: Floats, alive: Mask, tolerance: float) -> bool:
        return recurrence.drift(self._coordinates(states, alive)) < tolerance

    def _periodic(self, states: Floats, size: Floats) -> Attractor | None:
        space = self.space
        peak = np.abs(self.boxes).max(axis=(0, 1))
        orbit = reached(self.map, states[:, -16385:], np.where(size < 1e-6 * peak, 1e-6 * peak, 2 * size) + 1e-300)
        if orbit is None:
            return None
        points, period = orbit.points, orbit.points.shape[1]
        alive = np.abs(points).max(axis=1) > space.gone
        if orbit.exponent > 1e-9:
            found = space.unresolved(BALANCED, points)
        elif period == 1:
            found = space.resting(points[:, 0] * (alive | (not self.map.underflowed.any())), self.live)
        else:
            names, survivors = space.model.variables, space.survivors(alive)
            found = Attractor(AttractorKind.PERIODIC, names, points * alive[:, None], survivors, True, period=period)
        return replace(found, lyapunov=orbit.exponent)

    def _oscillation(self, kind: AttractorKind, states: Floats, alive: Mask) -> Attractor | None:
        """None, or unresolved, if a population that seems to have died out would grow again."""
        space, rare = self.space, self.live & ~alive
        if rare.any() and self.map.invasion(states, rare) > 0:
            return space.unresolved(_ROUNDED) if self.map.underflowed[rare].any() else None
        points = states[:, -_MOST_POINTS:] * alive[:, None]
        notes = (recurrence.UNNAMED,) if kind == AttractorKind.UNRESOLVED else ()
        return Attractor(kind, space.model.variables, points, space.survivors(alive), oscillating=True, notes=notes)
