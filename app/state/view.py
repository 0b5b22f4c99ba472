"""The view: everything that decides what the page shows, frozen."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from dynamics.analysis.defaults.framing import complete_scenario
from dynamics.building import could_be_populations
from dynamics.model import Model, Scenario, Window

Point = tuple[float, ...]
Span = tuple[float, float]

LAYERS = ("field", "nullclines", "separatrices", "basins", "cycles", "attractors", "orbits", "equilibria")
PANES = ("gallery", "editor", "builder", "export", "lessons", "help", "setup")


@dataclass(frozen=True)
class Pin:
    """Orbits kept as ghosts, for comparison."""

    model: Model
    starts: tuple[Point, ...]


class RampPlan(NamedTuple):
    """The tipping experiment. Without a duration, the engine chooses one."""

    home: float
    turn: float
    duration: float | None = None


@dataclass(frozen=True)
class Display:
    """What stays as it is when another model is chosen. An empty string leaves the choice to the browser."""

    language: str = ""
    theme: str = ""
    present: bool = False
    embed: bool = False
    pane: str = ""
    """What is open beside the plots."""
    tab: str = ""
    """The card that is open in the workbench, if the rest of the view does not decide."""
    full: str = ""
    """The card that fills the window, or "tab" for the workbench."""
    lesson: str = ""
    step: int = 1
    revealed: bool = False
    explained: bool = False
    """Whether the step's prediction has been made."""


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
    measure: str
    """The variable that the bifurcation diagram shows."""
    versus: str | None = None
    """The second parameter of the regime map, if that is open."""
    ramp: RampPlan | None = None
    work: bool = False
    """Whether the derivation is open."""
    choices: tuple[str, ...] = ()
    """The builder's choices, if it wrote this model."""
    zoom: Window = field(default_factory=dict)
    camera: Point = ()
    hidden: frozenset[str] = frozenset()
    ranges: Mapping[str, Span] = field(default_factory=dict)
    focus: int | None = None
    """The equilibrium that was picked, counted from 1."""
    options: frozenset[tuple[str, str]] = frozenset()
    """The settings of cards, as their keys and texts in the link."""
    display: Display = Display()

    def option(self, key: str) -> str:
        return dict(self.options).get(key, "")

    def declared_range(self, name: str) -> Span:
        return self.ranges.get(name) or self.model.parameters[name].range

    def slider_range(self, name: str) -> Span:
        """Always holds the current value."""
        return _holding(self.declared_range(name), self.model.values[name])

    def slider_ranges(self) -> dict[str, Span]:
        return {name: _holding(self.declared_range(name), value) for name, value in self.model.values.items()}

    @property
    def offers_populations(self) -> bool:
        """A lesson keeps the model that its author chose."""
        return not self.display.lesson and could_be_populations(self.origin)

    def fresh(self) -> "View":
        """The scenario as it opens."""
        return replace(self.opened(self.origin, self.scenario.id), choices=self.choices)

    def opened(self, origin: Model, scenario_id: str | None = None) -> "View":
        """Another model or scenario, displayed as this one is."""
        return replace(opening_view(origin, scenario_id), display=self.display)

    def displayed(self, **changes: Any) -> "View":
        return replace(self, display=replace(self.display, **changes))


def _holding(span: Span, value: float) -> Span:
    return span if span[0] <= value <= span[1] else (min(span[0], value), max(span[1], value))


def scenarios(origin: Model) -> dict[str, Scenario]:
    return {scenario.id: scenario for scenario in origin.about.scenarios or (Scenario(),)}


def opening_view(origin: Model, scenario_id: str | None = None) -> View:
    known = scenarios(origin)
    return _opening_view(origin, known[scenario_id or next(iter(known))].id, id(origin.about))


@functools.lru_cache(maxsize=128)
def _opening_view(origin: Model, scenario_id: str, about_identity: int) -> View:
    """`about_identity` is part of the cache key, because models compare equal whatever their scenarios."""
    scenario = scenarios(origin)[scenario_id]
    model = origin.at(**scenario.values)
    scenario = complete_scenario(model, scenario)
    starts = tuple(tuple(float(start[name]) for name in model.variables) for start in scenario.starts)
    pins = tuple(Pin(origin.at(**values), starts) for values in scenario.pinned)
    until, variables = float(scenario.until or 1), model.variables
    return View(origin, scenario, model, starts, until, pins, variables[:3], model.headline, variables[0])
