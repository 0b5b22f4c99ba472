"""The destinations found so far, their traps, and the running of many orbits towards them."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np

from dynamics.analysis.equilibria import equilibria
from dynamics.budget import Budget
from dynamics.kernels import batch as lanes
from dynamics.kernels import machine
from dynamics.kernels import opcodes as op
from dynamics.kernels import traps as t
from dynamics.kernels.arrays import Floats
from dynamics.language.structure import per_capita
from dynamics.language.system import System
from dynamics.messages import Message
from dynamics.model import Model

_NANOSECONDS_PER_CALL = 3e7
"""The budget is polled between calls of the kernel."""
_RTOL, _TIGHTEST = 1e-5, 1e-11
"""For a window that starts at 0. A zoomed one needs more."""
_FAR_IN_A_FLOW, _FAR_IN_A_MAP = 1e12, 1e15
"""So many times beyond the window and all equilibria, an orbit has diverged."""


class DestinationKind(StrEnum):
    EQUILIBRIUM = "equilibrium"
    OSCILLATION = "oscillation"
    """A cycle, a periodic orbit, an invariant curve or chaos."""
    DIVERGED = "diverged"
    COLLAPSED = "collapsed"
    UNDEFINED = "undefined"
    UNRESOLVED = "unresolved"


@dataclass(frozen=True)
class Destination:
    kind: DestinationKind
    state: dict[str, float] | None = None
    """The equilibrium, or the mean over an oscillation."""
    survivors: tuple[str, ...] = ()
    """The variables that do not tend to 0."""
    share: float = 0.0
    note: str = ""


def _rates(system: System) -> tuple[tuple[int, ...], np.ndarray]:
    """The right-hand sides, per capita where a population in a flow has the factor, and where that is."""
    quotients = [per_capita(system.graph, *pair) for pair in zip(system.rates, system.variables, strict=True)]
    factored = np.array([quotient is not None for quotient in quotients])
    if system.kind.discrete or not system.populations:
        return system.rates, factored
    pairs = zip(system.rates, quotients, strict=True)
    return tuple(rate if quotient is None else quotient for rate, quotient in pairs), factored


class Atlas:
    """For starts between the corners `low` and `high`. A variable that can never leave 0 there is not `live`."""

    def __init__(self, model: Model, low: Floats, high: Floats, budget: Budget) -> None:
        self.model, self.budget, self.count = model, budget, len(low)
        self.populations, self.discrete = model.system.populations, model.kind.discrete
        roots, factored = model.system.derived(_rates)
        self.program = model.program(roots)
        self.modes = (factored & self.populations & (not self.discrete)).astype(float)
        self.live = ~(factored & (low == 0) & (high == 0))
        found = equilibria(model, effort=0.1)
        self.has_continuum = bool(found.continua)
        self.equilibria = [each for each in found if not each.point[~self.live].any()]
        self.points = np.array([each.point for each in self.equilibria]).reshape(-1, self.count)
        shown, spread = np.maximum(np.abs(low), np.abs(high)), np.abs(self.points).max(axis=0, initial=0)
        self.scale = np.maximum(shown, spread)
        """How large each variable gets: as large as the window or the furthest equilibrium."""
        self.scale[self.scale == 0] = shown.max()
        self.unit = np.minimum(*(np.where(each > 0, each, self.scale) for each in (shown, spread)))
        """The smaller of those two, against which a variable counts as tiny."""
        self.extent = np.where(high > low, high - low, self.scale)
        self.rtol = max(_RTOL * ((high - low)[high > low] / shown[high > low]).min(initial=1.0), _TIGHTEST)
        self.attractors: list[Destination] = []
        self.notes: list[Message] = []
        self.traps = t.Traps(
            limits=np.minimum(self.scale * (_FAR_IN_A_MAP if self.discrete else _FAR_IN_A_FLOW), 1e305),
            wells=np.empty((0, self.count + 1, self.count)),
            well_fates=np.empty(0, dtype=np.int64),
            plane=np.array([*np.resize(np.flatnonzero(self.live), 2), -1]),
            rays=np.empty((0, 3)),
            spans=np.empty((0, 4)),
            clouds=np.empty((0, 4, self.count)),
            tables=np.empty((0, t.TABLE), dtype=np.uint8),
            cloud_fates=np.empty(0, dtype=np.int64),
            streak=64 if self.discrete else 32,
        )

    def add(self, kind: DestinationKind, point: Floats, alive: Floats | None = None, note: str = "") -> int:
        """The fate that stands for this destination."""
        names = self.model.variables
        survivors = tuple(name for name, level in zip(names, point if alive is None else alive, strict=True) if level)
        destination = Destination(kind, dict(zip(names, point.tolist(), strict=True)), survivors, note=note)
        if kind == DestinationKind.EQUILIBRIUM:  # Two cycles can have the same mean.
            for index, known in enumerate(self.attractors):
                if (known.kind, known.state) == (kind, destination.state):
                    return t.FIRST_ATTRACTOR + index
        self.attractors.append(destination)
        return t.FIRST_ATTRACTOR + len(self.attractors) - 1

    def extend(self, **rows: object) -> None:
        """Add a row to some of the arrays of traps."""
        arrays = {name: getattr(self.traps, name) for name in rows}
        grown: dict[str, Any] = {
            name: np.concatenate([old, np.array([rows[name]], dtype=old.dtype)]) for name, old in arrays.items()
        }
        self.traps = self.traps._replace(**grown)

    def room(self, point: Floats, size: Floats) -> float:
        """The distance to the nearest other equilibrium in units of `size`, and at most 1."""
        gaps = np.abs((self.points - point) / size).max(axis=1)
        return float(gaps[gaps > 0].min(initial=1.0))

    @cached_property
    def step_cost(self) -> float:
        """Roughly the nanoseconds of one step of one orbit."""
        slow = np.count_nonzero(self.program.code[:, 0] > op.DIV)
        return float((len(self.program.code) + 10 * slow + 5 * self.count) * (1 if self.discrete else 5))

    def run(
        self, states: Floats, steps: int, debts: Floats | None = None, rtol: float = 0, traps: t.Traps | None = None
    ) -> Floats:
        """Move `states` and `debts` on in place, as far as the budget allows. Returns the rows of `lanes.follow`."""
        debts = np.zeros_like(states) if debts is None else debts
        rules, work = self._rules(rtol or self.rtol), self._work(machine.LANES)
        results = np.zeros((t.FATE + 1, states.shape[1]))
        allowed = _NANOSECONDS_PER_CALL / self.step_cost
        stint = min(steps, max(2 * self.traps.streak, int(allowed / machine.LANES)))
        batch = max(machine.LANES, int(allowed / stint))
        for _ in range(0, steps, stint):
            moving = np.flatnonzero(results[t.FATE] == t.MOVING)
            for first in range(0, len(moving), batch):
                if self.budget.spent:
                    return results
                cells = moving[first : first + batch]
                orbits = np.zeros((3, self.count, len(cells)))
                orbits[t.STATE], orbits[t.DEBT] = states[:, cells], debts[:, cells]
                if not self.discrete:
                    orbits[t.RATE] = self.program.evaluate_many(orbits[t.STATE])
                    orbits[t.RATE, ~self.live] = 0.0
                part = np.empty((t.FATE + 1, len(cells)))
                undefined = ~np.isfinite(orbits[t.RATE]).all(axis=0)
                lanes.follow(rules, traps or self.traps, *work, orbits, part, stint)
                part[t.FATE, undefined] = t.UNDEFINED
                part[[t.TIME, t.WINDING]] += results[[t.TIME, t.WINDING]][:, cells]
                states[:, cells], debts[:, cells], results[:, cells] = orbits[t.STATE], orbits[t.DEBT], part
        return results

    def first_capture(self, points: Floats) -> tuple[int, int]:
        """The fate of an orbit that is given as points, and the point that settled it."""
        return t.first_capture(self.traps, *self._work(1), self.modes, np.ascontiguousarray(points))

    def _rules(self, rtol: float) -> lanes.Rules:
        code, registers, outputs = self.program
        # A population's error stays relative however deep it dips; a signed variable has to pass through 0.
        floors = self.unit * (1e-40 if self.populations else 1e-3)
        registers = np.repeat(registers[:, None], machine.LANES, axis=1)
        return lanes.Rules(code, registers, outputs, self.modes, floors, self.populations, self.discrete, float(rtol))

    def _work(self, width: int) -> tuple[Floats, Floats]:
        return np.zeros((t.VECTORS, self.count, width)), np.zeros((t.SCALARS, width))
