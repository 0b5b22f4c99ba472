"""The fate of every start. A few scouts go first: they find the attractors, and show how much work the rest deserve."""

import numpy as np

from dynamics.analysis.basins import box_covering as clouds
from dynamics.analysis.basins import ellipsoids as wells
from dynamics.analysis.basins import rests
from dynamics.analysis.basins import sections as rays
from dynamics.analysis.basins.clusters import shared_fates
from dynamics.analysis.basins.registry import Atlas
from dynamics.analysis.map_attractors import AttractorKind, attractor_from
from dynamics.budget import Budget
from dynamics.kernels import traps as t
from dynamics.kernels.arrays import Floats, Integers
from dynamics.orbit import Orbit, Outcome

_SCOUTS, _PILOTS, _BLOCK = 64, 4, 8192
_FLOW_STINTS, _MAP_STINTS = (96, 384, 1536, 6144, 24576), (256, 1024, 4096, 16384, 65536)
"""Steps in each stint. Only the orbits that are still moving go on to the next."""
_STIFF_LEVEL = 2
"""After this stint, a flow's scouts try the solver for stiff flows."""
_MOST_ATTRACTORS, _MOST_FAILURES = 64, 6
_LONE_RUNS, _LONE_MAP_STEPS, _LONE_EFFORT = 24, 1000, 0.01
_ENDINGS = {Outcome.DIVERGED: t.DIVERGED, Outcome.COLLAPSED: t.COLLAPSED, Outcome.UNDEFINED: t.UNDEFINED}


class Census:
    def __init__(self, atlas: Atlas, states: Floats) -> None:
        self.atlas, self.states, self.debts = atlas, states, np.zeros_like(states)
        self.fates = np.full(states.shape[1], t.MOVING, dtype=np.int16)
        self.stints = _MAP_STINTS if atlas.discrete else _FLOW_STINTS
        self.span = 0.0
        """About how long a flow's orbit has to be followed, from what was last seen."""
        self.failures = 0
        """Pilots that found nothing. Among closed orbits none ever will."""

    def take(self) -> bool:
        """Fill `fates`, and return whether the budget sufficed. What is left MOVING is unresolved."""
        atlas = self.atlas
        for equilibrium in atlas.equilibria:
            wells.add_equilibrium(atlas, equilibrium)
        rays.add_rays(atlas)
        while (moving := self._moving()).size and not atlas.budget.spent:
            scouts = _sample(moving, _SCOUTS)
            level, stiff = self._scout(scouts)
            self.fates[self._moving(scouts)] = t.UNRESOLVED if not atlas.budget.spent else t.MOVING
            if level < 0:
                break
            for first in range(0, len(moving), _BLOCK):
                for each in range(level + 1):
                    self._run(self._moving(moving[first : first + _BLOCK]), each)
            if stiff:
                self._hand_over(self._moving())
        return not (atlas.budget.spent and self._moving().size)

    def _moving(self, cells: Integers | None = None) -> Integers:
        return np.flatnonzero(self.fates == t.MOVING) if cells is None else cells[self.fates[cells] == t.MOVING]

    def _scout(self, scouts: Integers) -> tuple[int, bool]:
        """The last stint in which a scout arrived, or −1, and whether the others need the stiff solver."""
        useful, level = -1, 0
        while (moving := self._moving(scouts)).size and level < len(self.stints) and not self.atlas.budget.spent:
            self._run(moving, level)
            left = self._moving(moving)
            useful = level if len(left) < len(moving) else useful
            if left.size and self._learn(left, level):
                continue
            pilots = _sample(left, _PILOTS) if level == _STIFF_LEVEL and not self.atlas.discrete else ()
            if any(self._follow_alone(cell) != t.UNRESOLVED for cell in pilots):
                self._hand_over(left)
                return min(max(useful, 0), 1), True
            level += 1
        return useful, False

    def _run(self, cells: Integers, level: int) -> None:
        if not cells.size:
            return
        atlas, states, debts = self.atlas, self.states[:, cells], self.debts[:, cells]
        # Errors add up over a long way, so the later stints are stricter.
        results = atlas.run(states, self.stints[level], debts, atlas.rtol / (10 if level else 1))
        self.states[:, cells], self.debts[:, cells], self.fates[cells] = states, debts, results[t.FATE]
        self.span = float(np.median(results[t.TIME, :_SCOUTS])) or self.span
        self._hand_over(cells[self.fates[cells] == t.STALLED])
        if atlas.has_continuum and (moving := self._moving(cells)).size:
            self.fates[moving] = rests.on_continuum(atlas, self.states[:, moving])
        self._report()

    def _report(self) -> None:
        self.atlas.budget.report(np.count_nonzero(self.fates) / len(self.fates))

    def _solve(self, start: Floats, until: float, effort: float) -> Orbit:
        model = self.atlas.model
        return model.kind.solver.solve(model, start.copy(), until, max(self.atlas.rtol / 10, 1e-12), effort)

    def _hand_over(self, cells: Integers) -> None:
        """To the full solver, which is slower, but copes with stiffness and jumps, and says why an orbit stops."""
        if self.atlas.discrete:  # Neighbours in a map can part at once.
            self.fates[cells] = [self._follow_alone(cell) for cell in cells]
        else:
            places = self.states[:, cells] / self.atlas.extent[:, None]
            self.fates[cells] = shared_fates(places, lambda member: self._follow_alone(cells[member]))

    def _follow_alone(self, cell: int) -> int:
        """The fate of one orbit, in ever longer runs. It is MOVING if the budget ran out."""
        atlas, state, span = self.atlas, self.states[:, cell], self.span or 1.0
        for _ in range(1 if atlas.discrete else _LONE_RUNS):
            if atlas.budget.spent:
                return t.MOVING
            orbit = self._solve(state, _LONE_MAP_STEPS if atlas.discrete else span, _LONE_EFFORT)
            fate, point = atlas.first_capture(orbit.states)
            state = orbit.states[:, -1]
            fate = fate or _ENDINGS.get(orbit.outcome, t.MOVING)
            if not fate and atlas.has_continuum:
                fate = int(rests.on_continuum(atlas, state[:, None])[0])
            if fate:
                # The next orbit will probably need about as long.
                self.span = max(0.9 * self.span, min(1.2 * float(orbit.t[point]), 2 * self.span))
                return fate
            # A population that has underflowed would be taken for extinct.
            if orbit.outcome != Outcome.COMPLETED or ((state == 0) & (self.states[:, cell] * atlas.modes > 0)).any():
                break
            span *= 4
        return t.UNRESOLVED

    def _learn(self, cells: Integers, level: int) -> bool:
        """Follow a pilot in search of an attractor that has no trap yet. Returns whether there is a new one."""
        atlas = self.atlas
        if len(atlas.attractors) >= _MOST_ATTRACTORS or self.failures >= _MOST_FAILURES * (level + 1):
            return False
        for cell in _sample(cells, 1 if level < _STIFF_LEVEL else _PILOTS // 2):
            state = self.states[:, cell].copy()
            if self._learn_map(state, level) if atlas.discrete else self._learn_flow(state, level):
                return True
            self.failures += 1
        return False

    def _learn_map(self, state: Floats, level: int) -> bool:
        atlas = self.atlas
        silent = Budget(cancelled=lambda: atlas.budget.spent)
        found = attractor_from(atlas.model, state, min(2 ** (13 + 2 * level), 2**17), silent)
        if not found.points.size or found.kind == AttractorKind.UNRESOLVED or atlas.first_capture(found.points)[0]:
            return False
        if found.period:
            return found.lyapunov < 0 and wells.add_periodic_orbit(atlas, found.points)
        points = self._solve(found.points[:, -1], 2**14, 1.0).states
        return not atlas.first_capture(points)[0] and clouds.add_cloud(atlas, points, points.mean(axis=1))

    def _learn_flow(self, state: Floats, level: int) -> bool:
        atlas = self.atlas
        if rests.add_unlisted(atlas, state):
            return True
        if atlas.live.sum() < 2 or not self.span:
            return False
        # The work allowed ends the run, not the time span.
        orbit = self._solve(state, min(1e4 * self.span, 1e300), 0.005 * 2 ** min(level, 3))
        if atlas.first_capture(orbit.states)[0] or orbit.outcome in _ENDINGS:
            return False
        if rests.add_unlisted(atlas, orbit.states[:, -1]):
            return True
        late = len(orbit.t) // 3
        times, points = orbit.t[late:], orbit.states[:, late:]
        # Too short to judge, or all but at rest.
        if len(times) < 200 or (np.ptp(points, axis=1) < 1e-4 * np.abs(points).max(axis=1) + 1e-9 * atlas.unit).all():
            return False
        mean = np.trapezoid(points, times) / (times[-1] - times[0])
        return clouds.steady(atlas, points) and clouds.add_cloud(atlas, points, mean)


def _sample(cells: Integers, count: int) -> Integers:
    """The same few each time, and not in step with the rows of the grid."""
    return cells if len(cells) <= count else np.sort(np.random.default_rng(0).choice(cells, count, replace=False))
