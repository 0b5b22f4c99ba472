"""The view: everything that decides what the page shows, frozen."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from dynamics.analysis.framing import complete_scenario
from dynamics.model import Model, Scenario, Window

Point = tuple[float, ...]
Span = tuple[float, float]

LAYERS = ("field", "nullclines", "separatrices", "orbits", "equilibria")


@dataclass(frozen=True)
class Pin:
    """Orbits kept as ghosts, for comparison."""

    model: Model
    starts: tuple[Point, ...]


@dataclass(frozen=True)
class Display:
    """What stays as it is when another model is chosen. An empty string leaves the choice to the browser."""

    language: str = ""
    theme: str = ""


@dataclass(frozen=True)
class View:
    origin: Model
    """The model with the values of its text."""
    scenario: Scenario
    """Complete: it has starts, a time span and a window."""
    model: Model
    starts: tuple[Point, ...]
    until: float
    pins: tuple[Pin, ...]
    axes: tuple[str, ...]
    vary: str | None
    """The parameter on the big slider."""
    zoom: Window = field(default_factory=dict)
    camera: Point = ()
    hidden: frozenset[str] = frozenset()
    ranges: Mapping[str, Span] = field(default_factory=dict)
    focus: int | None = None
    """The equilibrium that was picked, counted from 1."""
    display: Display = Display()

    def declared_range(self, name: str) -> Span:
        return self.ranges.get(name) or self.model.parameters[name].range

    def slider_range(self, name: str) -> Span:
        """Always holds the current value."""
        low, high = self.declared_range(name)
        value = self.model.values[name]
        return min(low, value), max(high, value)

    def fresh(self) -> "View":
        """The scenario as it opens."""
        return replace(opening_view(self.origin, self.scenario.id), display=self.display)


def scenarios(origin: Model) -> dict[str, Scenario]:
    return {scenario.id: scenario for scenario in origin.about.scenarios or (Scenario(),)}


def opening_view(origin: Model, scenario_id: str | None = None) -> View:
    known = scenarios(origin)
    return _opening_view(origin, known[scenario_id or next(iter(known))].id, id(origin.about))


@functools.lru_cache(maxsize=128)
def _opening_view(origin: Model, scenario_id: str, about_identity: int) -> View:
    """Models with one text are equal whatever their scenarios, hence the last argument."""
    scenario = scenarios(origin)[scenario_id]
    model = origin.at(**scenario.values)
    scenario = complete_scenario(model, scenario)
    starts = tuple(tuple(float(start[name]) for name in model.variables) for start in scenario.starts)
    pins = tuple(Pin(origin.at(**values), starts) for values in scenario.pinned)
    return View(origin, scenario, model, starts, float(scenario.until or 1), pins, model.variables[:3], model.headline)
