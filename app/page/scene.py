"""What the engine says about a view. Each result is computed when first asked for."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Generic, TypeVar, cast

import numpy as np

from app import limits
from app.state.view import Point, Span, View
from dynamics.analysis.attractors import Attractor, Classifier
from dynamics.analysis.attractors.result import STOPS
from dynamics.analysis.defaults.framing import extent, padded
from dynamics.analysis.equilibria import Equilibria, equilibria
from dynamics.analysis.equilibria.conservation import conserved_totals
from dynamics.analysis.equilibria.equilibrium import Equilibrium
from dynamics.language.system import System
from dynamics.messages import Message, ModelError
from dynamics.model import Model, Window
from dynamics.orbit import Orbit
from dynamics.simulation import simulate_many

Value = TypeVar("Value")


class _once(Generic[Value]):
    """functools.cached_property, without the lock that Python 3.11 shares between all instances."""

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self.compute = compute

    def __get__(self, instance: Any, owner: type) -> Value:
        value = instance.__dict__[self.compute.__name__] = self.compute(instance)
        return value


def live_orbits(model: Model, starts: Sequence[Point], until: float, share: float = 1.0) -> list[Orbit]:
    named = [dict(zip(model.variables, start, strict=True)) for start in starts]
    effort = share * limits.LIVE_EFFORT / max(len(starts), 2)
    return simulate_many(model, named, until, rtol=limits.LIVE_TOLERANCE, effort=effort)


_ghost_orbits = functools.lru_cache(maxsize=8)(live_orbits)


def _operations(system: System) -> int:
    return sum(system.graph[index].op >= 0 for index in system.graph.reachable(system.rates))


class Scene:
    """`held` has the axis ranges of the picture before, while a slider is dragged; `spans` collects this one's."""

    def __init__(self, view: View, held: Mapping[str, Span] | None = None) -> None:
        self.view = view
        self.model = view.model
        self._held = held or {}
        self.spans: dict[str, Span] = {}

    def steady(self, axis: str, choose: Callable[[], Span]) -> Span:
        self.spans[axis] = self._held.get(axis) or choose()
        return self.spans[axis]

    @_once
    def equilibria(self) -> Equilibria:
        try:
            return equilibria(self.model, effort=limits.LIVE_EFFORT / 2, start=self.level)
        except ModelError as error:
            return Equilibria(notes=(cast(Message, error.reason),))

    @_once
    def focus(self) -> Equilibrium | None:
        """The equilibrium that was picked, or else the one with the most species, stable if possible."""
        found, picked = self.equilibria, self.view.focus
        if picked and picked <= len(found):
            return found[picked - 1]

        def interest(e: Equilibrium) -> tuple[bool, int, bool, float]:
            return e.stability != "undefined", int(np.count_nonzero(e.point)), e.stability == "stable", e.point[0]

        return max(found, key=interest, default=None)

    @property
    def focus_number(self) -> int | None:
        return next((number for number, e in enumerate(self.equilibria, 1) if e is self.focus), None)

    @_once
    def orbits(self) -> list[Orbit]:
        return live_orbits(self.model, self.view.starts, self.view.until)

    @_once
    def ends(self) -> list[Attractor | None]:
        """Where each orbit ends, if its drawn span confirms that. The rest is left to a slow analysis."""
        if not self.orbits:
            return []
        classifier = Classifier(self.model, np.array(self.view.starts), self.equilibria)
        ends = [classifier.confirmed_by(orbit) for orbit in self.orbits]
        # Equations that change with time may yet do anything, so there only a stop is final.
        final = self.model.system.autonomous
        return [end if end and end.complete and (final or end.kind in STOPS) else None for end in ends]

    def ends_with(self, long_run: Sequence[Attractor]) -> list[Attractor]:
        return [shown or end for shown, end in zip(self.ends, long_run, strict=True)]

    @_once
    def level(self) -> dict[str, float] | None:
        """Where the model conserves a total, the start that sets it for the equilibria and the diagrams."""
        if not (self.model.system.autonomous and len(conserved_totals(self.model))):
            return None
        starts = self.view.starts
        return dict(zip(self.model.variables, starts[0], strict=True) if starts else self.view.scenario.starts[0])

    @property
    def trial_starts(self) -> list[dict[str, float]]:
        """For analyses over a range of a parameter, which should not start afresh whenever an orbit is added."""
        return [self.level] if self.level else [dict(start) for start in self.view.scenario.starts[:3]]

    @_once
    def ghosts(self) -> list[list[Orbit]]:
        return [_ghost_orbits(pin.model, pin.starts, self.view.until, 0.5) for pin in self.view.pins]

    @_once
    def overview(self) -> dict[str, Span]:
        """The scenario's window, grown where its own orbits, a start or a stable equilibrium have left it."""
        window = self.view.scenario.window
        floor = [window[name][0] if self.model.system.populations else -np.inf for name in self.model.variables]
        stable = [np.maximum(e.point, floor) for e in self.equilibria if e.stability == "stable"][:4]
        return self._grown("portrait", window, [*self.view.starts, *stable], self._own_orbits)

    @_once
    def window(self) -> dict[str, Span]:
        return self.overview | dict(self.view.zoom)

    @_once
    def series_window(self) -> dict[str, Span]:
        others = [orbit for orbit in self._all_orbits() if not any(orbit is own for own in self._own_orbits)]
        return self._grown("series", self.overview, [], others) if others else self.overview

    @_once
    def _own_orbits(self) -> list[Orbit]:
        own = [tuple(start.values()) for start in self.view.scenario.starts]
        return [orbit for start, orbit in zip(self.view.starts, self.orbits, strict=True) if start in own]

    def _all_orbits(self) -> list[Orbit]:
        return self.orbits + [orbit for orbits in self.ghosts for orbit in orbits]

    def _grown(self, plot: str, window: Window, points: Sequence[Any], orbits: Sequence[Orbit]) -> dict[str, Span]:
        variables = self.model.variables
        reach: list[Span] = []

        def span(row: int) -> Span:
            if not reach:
                marks = np.array([*zip(*(window[name] for name in variables), strict=True), *points], dtype=float)
                reach.extend(zip(*extent(marks.T, orbits), strict=True))
            (low, high), (least, most) = window[variables[row]], reach[row]
            if low <= least and most <= high:
                return low, high
            bottom, top = padded(least, most, self.model.system.populations)
            return bottom if least < low else low, top if most > high else high

        return {name: self.steady(f"{plot}.{name}", functools.partial(span, row)) for row, name in enumerate(variables)}

    def fitted_window(self) -> Window:
        """The window that holds every orbit and equilibrium."""
        points: list[Any] = [*self.view.starts, *(equilibrium.point for equilibrium in self.equilibria[:30])]
        if not points:
            return {}
        low, high = extent(np.column_stack(points), self._all_orbits())
        populations = self.model.system.populations
        return {name: padded(low[row], high[row], populations) for row, name in enumerate(self.model.variables)}

    def in_sight(self, state: Mapping[str, float]) -> bool:
        return all(self.window[name][0] <= state[name] <= self.window[name][1] for name in self.view.axes)

    @_once
    def slice(self) -> dict[str, float]:
        """The values, in a two-variable picture of a larger model, of the variables that are not drawn."""
        if len(self.view.axes) == len(self.model.variables):
            return {}
        through = self.focus.state if self.focus else self.view.scenario.starts[0]
        return {name: through[name] for name in self.model.variables if name not in self.view.axes}

    @property
    def too_large_for_nullclines(self) -> bool:
        return self.model.system.derived(_operations) > limits.NULLCLINE_OPERATIONS

    @_once
    def logarithmic(self) -> bool:
        """Whether the portrait's axes are."""
        return bool(self.view.option("portrait-log")) and self.model.system.populations and len(self.view.axes) > 1

    def layers(self) -> list[str]:
        """The layers that mean something for this model and these axes."""
        model, flat = self.model, len(self.view.axes) < 3
        fixed = model.system.autonomous
        cobweb = model.kind.discrete and len(model.variables) == 1
        offered = {
            "field": fixed and flat and model.kind.restarts and not cobweb,
            "nullclines": fixed and len(self.view.axes) == 2 and not self.too_large_for_nullclines,
            "separatrices": fixed and model.kind.vector_field and len(model.variables) == 2,
            "basins": fixed and flat and model.kind.restarts and not self.logarithmic,
            "cycles": fixed and model.kind.limit_cycles and len(model.variables) > 1,
            "attractors": fixed and model.kind.orbit_diagram,
            "orbits": True,
            "equilibria": fixed,
        }
        return [layer for layer, applies in offered.items() if applies]

    def shows(self, layer: str) -> bool:
        return layer in self._shown

    @_once
    def _shown(self) -> set[str]:
        return set(self.layers()) - self.view.hidden
