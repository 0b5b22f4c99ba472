"""The public entry, and the choice of a method by what the kind of time can do."""

from collections.abc import Mapping, Sequence

import numpy as np

from dynamics.analysis.attractors import flows, maps, runs
from dynamics.analysis.attractors.phase_space import PhaseSpace
from dynamics.analysis.attractors.result import Attractor
from dynamics.analysis.attractors.thresholds import SAME, THOROUGH, Patience
from dynamics.analysis.checks import DEFAULT_SECONDS, require_steady_rules
from dynamics.analysis.equilibria import Equilibrium, equilibria
from dynamics.budget import Budget
from dynamics.kernels.arrays import Floats
from dynamics.model import Model
from dynamics.orbit import Orbit, Outcome
from dynamics.simulation import start_point

_SEARCH_EFFORT = 0.1
"""An equilibrium that the search misses is still found by the orbits that end there."""


def attractor(model: Model, start: Mapping[str, float] | None = None, *, budget: Budget | None = None) -> Attractor:
    """Where the orbit from `start` ends, however long that takes. What it leaves out comes from the model's text."""
    require_steady_rules(model)
    point, budget = start_point(model, start), budget or Budget(DEFAULT_SECONDS)
    found = Classifier(model, point[None], budget=budget).classify(point)
    budget.report(1.0)
    return found


class Classifier:
    """For the orbits of one model. `starts` (count, variables) give the scales, and the first the conserved totals."""

    def __init__(
        self,
        model: Model,
        starts: Floats,
        found: Sequence[Equilibrium] | None = None,
        budget: Budget | None = None,
        patience: Patience = THOROUGH,
    ) -> None:
        if found is None:
            level = dict(zip(model.variables, starts[0].tolist(), strict=True))
            found = equilibria(model, effort=_SEARCH_EFFORT, start=level) if model.system.autonomous else ()
        self.space, self.budget, self.patience = PhaseSpace(model, found, starts), budget or Budget(), patience
        kind = model.kind.at_order(model.order)
        self.restarts = kind.restarts and model.system.autonomous
        self._follow = runs.follow if not self.restarts else maps.follow if kind.discrete else flows.follow
        self._level = starts[0]
        self._oscillations: list[Attractor] = []

    def _for_level_of(self, start: Floats) -> "Classifier":
        """A start with other conserved totals has other equilibria."""
        totals = self.space.totals
        if not len(totals) or (np.abs(totals @ (start - self._level)) <= SAME * np.abs(totals) @ np.abs(start)).all():
            return self
        return Classifier(self.space.model, start[None], None, self.budget, self.patience)

    def classify(self, start: Floats, patience: Patience | None = None) -> Attractor:
        """An orbit that ends on an oscillation found before gets that very object."""
        if (own := self._for_level_of(start)) is not self:
            return own.classify(start, patience)
        with np.errstate(all="ignore"):
            live, known = self.space.live(start), self._oscillations
            found = self._follow(self.space, start.copy(), live, patience or self.patience, self.budget, known)
        if found.oscillating and not found.neutral and not any(found is each for each in known):
            known.append(found)
        return found

    def confirmed_by(self, orbit: Orbit, since: float = 0.0) -> Attractor | None:
        """What an orbit that has been computed already shows for certain. This follows it no further, so it is quick.

        It has obeyed this model from the time `since` on.
        """
        if (own := self._for_level_of(orbit.states[:, 0])) is not self:
            return own.confirmed_by(orbit, since)
        with np.errstate(all="ignore"):
            live = self.space.live(orbit.states[:, 0])
            if self.restarts and orbit.outcome in (Outcome.COMPLETED, Outcome.TOO_MUCH_WORK):
                return self.space.trapped(orbit.states[:, -1].copy(), live)
            return runs.judge(self.space, orbit, live, since)
