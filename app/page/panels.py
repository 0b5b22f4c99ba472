"""The parts of the page that are not graphs, as HTML by the id of their slot.

Boxes and sliders get their values apart from their HTML, so that a drag does not rebuild them.
"""

import functools
from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from app.page.markup import macros
from app.page.panes import pane
from app.page.scene import Scene
from app.state.view import RampPlan, View, scenarios
from app.text.names import pin_label, settings
from app.text.numerals import conjugates_joined, short
from app.text.translation import Words
from app.text.verdict import Ends, orbit_clause, verdict
from dynamics.analysis.equilibria.equilibrium import Equilibrium
from dynamics.language.printer import number_text
from dynamics.library import catalogue


def panels(scene: Scene, _: Words) -> dict[str, str]:
    work = scene.view.work, scene.model.system.autonomous, scene.focus_number
    return {
        **_controls(_Setting.of(scene, _)),
        "pane": pane(scene, _),
        "standby": _rendered(_, "shell", "standby"),
        "work-tools": _rendered(_, "analyses", "work_tools", *work),
        **long_run_panels(scene, scene.ends, _),
        "portrait-notes": _rendered(_, "results", "notes", tuple(_portrait_notes(scene, _))),
        "equilibria": _equilibria(scene, _),
    }


def long_run_panels(scene: Scene, ends: Ends, _: Words) -> dict[str, str]:
    """The panels that speak of where the orbits end."""
    rows, pins = tuple(_orbit_rows(scene, ends, _)), tuple(_pin_labels(scene, _))
    return {
        "verdict": _rendered(_, "results", "verdict", *verdict(scene, _, ends)),
        "orbit-list": _rendered(_, "results", "orbit_list", rows, pins),
    }


@functools.lru_cache(maxsize=512)
def _rendered(_: Words, template: str, macro: str, *arguments: Hashable) -> str:
    """From one frame of a drag to the next, most of the words stay the same."""
    return str(getattr(macros(template, _), macro)(*arguments))


@dataclass(frozen=True)
class _Setting:
    """Two scenes with one setting have the same controls."""

    words: Words
    key: Hashable
    layers: tuple[str, ...]
    view: View = field(compare=False)

    @classmethod
    def of(cls, scene: Scene, _: Words) -> "_Setting":
        view = scene.view
        model = view.origin, id(view.origin.about), view.scenario.id
        sliders = view.vary, view.vary in view.ranges, *view.slider_ranges().values()
        plots = view.axes, view.hidden, view.measure, bool(view.ramp), view.versus
        return cls(_, (model, sliders, plots, view.display), tuple(scene.layers()), view)


@functools.lru_cache(maxsize=128)
def _controls(setting: _Setting) -> dict[str, str]:
    view, ranges = setting.view, setting.view.slider_ranges()
    names = "shell", "controls", "results", "analyses"
    shell, controls, results, analyses = (macros(name, setting.words) for name in names)
    return {
        "masthead": shell.masthead(view, catalogue().values()),
        "headline": controls.headline(view, ranges),
        "setup": controls.setup(view, scenarios(view.origin), ranges),
        "orbit-form": controls.orbit_form(view),
        "portrait-tools": controls.portrait_tools(view),
        "layers": controls.layers(view, setting.layers),
        "series-tools": controls.series_tools(view),
        "spectrum-tools": results.spectrum_tools(view.model),
        "diagram-tools": analyses.diagram_tools(view),
        "regime-tools": analyses.regime_tools(view),
        **dict.fromkeys(("diagram-status", "regimes-status"), analyses.status()),
    }


def box_values(scene: Scene) -> dict[str, str]:
    view = scene.view
    values = {f"par.{name}": number_text(value) for name, value in view.model.values.items()}
    for name in view.axes:
        low, high = scene.window[name]
        values |= {f"{name}.low": number_text(low), f"{name}.high": number_text(high)}
    if view.vary:
        value, (low, high) = view.model.values[view.vary], view.slider_range(view.vary)
        plan = view.ramp or RampPlan(value, high if value < high else low)
        values |= {f"ramp.{key}": "" if n is None else number_text(n) for key, n in plan._asdict().items()}
    if view.display.pane == "editor":
        values["text"] = view.model.text
    return values | {"until": number_text(view.until)}


def _portrait_notes(scene: Scene, _: Words) -> list[tuple[str, str]]:
    """Warnings first, then what one must know to read the picture."""
    model = scene.model
    troubled = [(number, orbit) for number, orbit in enumerate(scene.orbits, 1) if orbit.message]
    notes = [("warning", _("Orbit {number}: {message}", number=n, message=o.message)) for n, o in troubled[:1]]
    if not scene.equilibria.complete:
        notes.append(("warning", _("The search for equilibria is incomplete: some may be missing.")))
    if scene.too_large_for_nullclines and len(scene.view.axes) == 2:
        notes.append(("warning", _("This model is too large for its nullclines to be drawn.")))
    if not model.kind.restarts:
        notes.append(("", _("This system has memory: orbits may cross and follow no direction field.")))
    if scene.slice and len(scene.view.axes) == 2 and model.system.autonomous:
        notes.append(
            ("", _("Arrows, nullclines and basins are for the slice {state}.", state=settings(scene.slice, 3)))
        )
    if len(scene.view.axes) < 3:
        notes.append(("hint start-hint", _("Click or tap anywhere to start an orbit")))
    else:
        notes.append(("", _("Drag to rotate. Choose two axes to start an orbit with a click.")))
    return notes


def _orbit_rows(scene: Scene, ends: Ends, _: Words) -> list[tuple[str, str, str, str]]:
    return [
        (
            ", ".join(short(value, 4) for value in start),
            end.kind if end else "",
            orbit_clause(scene.model, orbit, end, _),
            _(orbit.message or (end.notes[0] if end and not end.complete else "")),
        )
        for start, orbit, end in zip(scene.view.starts, scene.orbits, ends, strict=True)
    ]


def _pin_labels(scene: Scene, _: Words) -> list[tuple[str, str]]:
    return [
        (pin_label(pin.model, scene.model, _), next((_(orbit.message) for orbit in orbits if orbit.message), ""))
        for pin, orbits in zip(scene.view.pins, scene.ghosts, strict=True)
    ]


def _equilibria(scene: Scene, _: Words) -> str:
    """The table's words change seldom, and its numbers with every frame, so those are put into the finished HTML."""
    found = scene.equilibria
    rows = tuple(_Row.of(equilibrium, equilibrium is scene.focus, _) for equilibrium in found)
    pieces = _rendered(_, "results", "equilibria", scene.model.variables, rows, tuple(map(_, found.notes))).split("<?>")
    numbers = [n for e in found for n in (*map(short, e.state.values()), *conjugates_joined(e.eigenvalues.tolist()))]
    return "".join(chain.from_iterable(zip(pieces, [*numbers, ""], strict=True)))


class _Row(NamedTuple):
    stability: str
    type: str
    note: str
    eigenvalue_count: int
    chosen: bool

    @classmethod
    def of(cls, e: Equilibrium, chosen: bool, _: Words) -> "_Row":
        return cls(e.stability, e.type, _(e.note), sum(z.imag >= 0 for z in e.eigenvalues.tolist()), chosen)
