"""The attractors found so far, their trapping regions, and the running of many orbits towards them."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np

from dynamics.analysis.attractors import Attractor, AttractorKind, Classifier
from dynamics.analysis.attractors.thresholds import BRIEF
from dynamics.analysis.equilibria import equilibria
from dynamics.budget import Budget
from dynamics.kernels import batch, machine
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
CLOSED = Message("Some orbits are closed, or too nearly closed to tell, as around a centre. They count as unresolved.")
_LINE = Message("These orbits stop at different points of a line or surface of equilibria. This state is one of them.")
_LEVELS = Message("Where these orbits end depends on the total that each conserves. This state is one example.")
_STOPS = {
    AttractorKind.DIVERGED: t.DIVERGED,
    AttractorKind.COLLAPSED: t.COLLAPSED,
    AttractorKind.UNDEFINED: t.UNDEFINED,
}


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
    attractor: Attractor | None = field(default=None, compare=False, repr=False)
    """What the classifier says of it, for an equilibrium or an oscillation."""

    @classmethod
    def of(cls, end: Attractor, conserves: bool) -> "Destination":
        kind = DestinationKind.OSCILLATION if end.oscillating else DestinationKind.EQUILIBRIUM
        survivors = tuple(name for name, row in zip(end.variables, end.points, strict=True) if row.any())
        return cls(
            kind,
            end.state,
            survivors,
            note=_LEVELS if conserves else _LINE if end.neutral else next(iter(end.notes), ""),
            attractor=end,
        )


def _rates(system: System) -> tuple[tuple[int, ...], np.ndarray]:
    """The right-hand sides, per capita where a population in a flow has the factor, and where that is."""
    quotients = [per_capita(system.graph, *pair) for pair in zip(system.rates, system.variables, strict=True)]
    factored = np.array([quotient is not None for quotient in quotients])
    if system.kind.discrete or not system.populations:
        return system.rates, factored
    pairs = zip(system.rates, quotients, strict=True)
    return tuple(rate if quotient is None else quotient for rate, quotient in pairs), factored


class Registry:
    """For starts between the corners `low` and `high`. A variable that can never leave 0 there is not `live`."""

    def __init__(self, model: Model, low: Floats, high: Floats, budget: Budget) -> None:
        self.model, self.budget, self.count = model, budget, len(low)
        self.populations, self.discrete = model.system.populations, model.kind.discrete
        roots, factored = model.system.derived(_rates)
        self.program = model.program(roots)
        self.modes = (factored & self.populations & (not self.discrete)).astype(float)
        shown = np.maximum(np.abs(low), np.abs(high))
        found = equilibria(model, effort=0.1, start=dict(zip(model.variables, shown.tolist(), strict=True)))
        self.classifier = Classifier(model, shown[None], found, budget, BRIEF)
        self.space = self.classifier.space
        self.live, self.scale = self.space.live(shown), self.space.scales
        self.has_continuum = bool(found.continua) or len(self.space.totals) > 0
        spread = np.abs(self.space.points).max(axis=0, initial=0)
        self.unit = np.minimum(*(np.where(each > 0, each, self.scale) for each in (shown, spread)))
        """The smaller of the window and the furthest equilibrium, against which a variable counts as tiny."""
        self.extent = np.where(high > low, high - low, self.scale)
        self.rtol = max(_RTOL * ((high - low)[high > low] / shown[high > low]).min(initial=1.0), _TIGHTEST)
        self.attractors: list[Attractor] = []
        self.notes: list[Message] = []
        self.traps = t.Traps(
            # The orbit of a map can come back from a great height.
            limits=self.space.far * (1e3 if self.discrete else 1),
            ellipsoids=np.empty((0, self.count + 1, self.count)),
            ellipsoid_labels=np.empty(0, dtype=np.int64),
            plane=np.array([*np.resize(np.flatnonzero(self.live), 2), -1]),
            sections=np.empty((0, 3)),
            spans=np.empty((0, 4)),
            coverings=np.empty((0, 4, self.count)),
            tables=np.empty((0, t.TABLE), dtype=np.uint8),
            covering_labels=np.empty(0, dtype=np.int64),
            streak=64 if self.discrete else 32,
        )
        # With a conserved total, each start has equilibria of its own.
        for owner, shape in (
            zip(*self.space.traps(self.live, large=True), strict=True) if not len(self.space.totals) else ()
        ):
            self.extend(ellipsoids=shape, ellipsoid_labels=self.label(self.space.at_equilibrium(owner, self.live)))

    def label(self, end: Attractor) -> int:
        """The number of an end. A line of equilibria, or of levels, has one for each set of survivors."""
        if end.kind in _STOPS:
            return _STOPS[end.kind]
        if not end.lasts or (end.neutral and end.oscillating):
            self.notes += [CLOSED] if end.lasts else []
            return t.UNRESOLVED
        for label, known in enumerate(self.attractors, t.FIRST_ATTRACTOR):
            alike = (known.survivors, known.oscillating) == (end.survivors, end.oscillating)
            if (
                known is end
                or known.same(end)
                or (alike and ((known.neutral and end.neutral) or len(self.space.totals)))
            ):
                return label
        self.attractors.append(end)
        return t.FIRST_ATTRACTOR + len(self.attractors) - 1

    def extend(self, **rows: object) -> None:
        """Add a row to some of the arrays of traps."""
        arrays = {name: getattr(self.traps, name) for name in rows}
        grown: dict[str, Any] = {
            name: np.concatenate([old, np.array([rows[name]], dtype=old.dtype)]) for name, old in arrays.items()
        }
        self.traps = self.traps._replace(**grown)

    @cached_property
    def step_cost(self) -> float:
        """Roughly the nanoseconds of one step of one orbit."""
        slow = np.count_nonzero(self.program.code[:, 0] > op.DIV)
        return float((len(self.program.code) + 10 * slow + 5 * self.count) * (1 if self.discrete else 5))

    def run(
        self, states: Floats, steps: int, depths: Floats | None = None, rtol: float = 0, traps: t.Traps | None = None
    ) -> Floats:
        """Move `states` and `depths` on in place, as far as the budget allows. Returns the rows of `batch.follow`."""
        depths = np.zeros_like(states) if depths is None else depths
        rules, work = self._rules(rtol or self.rtol), self._work(machine.LANES)
        results = np.zeros((t.LABEL + 1, states.shape[1]))
        allowed = _NANOSECONDS_PER_CALL / self.step_cost
        length = min(steps, max(2 * self.traps.streak, int(allowed / machine.LANES)))
        width = max(machine.LANES, int(allowed / length))
        for _ in range(0, steps, length):
            moving = np.flatnonzero(results[t.LABEL] == t.MOVING)
            for first in range(0, len(moving), width):
                if self.budget.spent:
                    return results
                cells = moving[first : first + width]
                orbits = np.zeros((3, self.count, len(cells)))
                orbits[t.STATE], orbits[t.DEPTH] = states[:, cells], depths[:, cells]
                if not self.discrete:
                    orbits[t.RATE] = self.program.evaluate_many(orbits[t.STATE])
                    orbits[t.RATE, ~self.live] = 0.0
                part = np.empty((t.LABEL + 1, len(cells)))
                undefined = ~np.isfinite(orbits[t.RATE]).all(axis=0)
                batch.follow(rules, traps or self.traps, *work, orbits, part, length)
                part[t.LABEL, undefined] = t.UNDEFINED
                part[[t.TIME, t.WINDING]] += results[[t.TIME, t.WINDING]][:, cells]
                states[:, cells], depths[:, cells], results[:, cells] = orbits[t.STATE], orbits[t.DEPTH], part
        return results

    def _rules(self, rtol: float) -> batch.Rules:
        code, registers, outputs = self.program
        # A population's error stays relative however deep it dips; a signed variable has to pass through 0.
        floors = self.unit * (1e-40 if self.populations else 1e-3)
        registers = np.repeat(registers[:, None], machine.LANES, axis=1)
        return batch.Rules(code, registers, outputs, self.modes, floors, self.populations, self.discrete, float(rtol))

    def _work(self, width: int) -> tuple[Floats, Floats]:
        return np.zeros((t.VECTORS, self.count, width)), np.zeros((t.SCALARS, width))
