"""The parts of the page that are not graphs, as HTML by the id of their slot.

Boxes and sliders get their values apart from their HTML, so that a drag does not rebuild them.
"""

import functools
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

from app.markup import macros
from app.naming import STABILITY, TYPES, pin_label, settings
from app.numerals import short, short_complex
from app.panes import pane
from app.scene import Scene
from app.state.view import RampPlan, scenarios
from app.verdict import fate_clause, verdict
from app.words import Words
from dynamics.analysis.equilibrium import Equilibrium
from dynamics.language.printer import number_text
from dynamics.library import catalogue


@dataclass(frozen=True)
class _Recipe:
    """Two recipes with one key give the same HTML."""

    key: Hashable
    render: Callable[[], str] = field(compare=False)


@functools.lru_cache(maxsize=256)
def _rendered(recipe: _Recipe) -> str:
    return recipe.render()


def panels(scene: Scene, _: Words) -> dict[str, str]:
    view = scene.view
    shell, controls, results, analyses = (macros(name, _) for name in ("shell", "controls", "results", "analyses"))
    setting = (_, view.origin, id(view.origin.about), view.scenario.id, view.vary, view.display)
    ranges = {name: view.slider_range(name) for name in view.model.parameters}

    def steady(slot: str, key: Hashable, render: Callable[[], str]) -> tuple[str, str]:
        return slot, _rendered(_Recipe((slot, setting, key), render))

    return dict(
        [
            steady("masthead", (), lambda: shell.masthead(view, catalogue().values())),
            steady("standby", (), shell.standby),
            ("pane", pane(scene, _)),
            steady(
                "headline",
                (ranges.get(view.vary or ""), view.vary in view.ranges),
                lambda: controls.headline(view, ranges),
            ),
            steady("setup", tuple(ranges.values()), lambda: controls.setup(view, scenarios(view.origin), ranges)),
            steady("orbit-form", (), lambda: controls.orbit_form(view)),
            steady("portrait-tools", view.axes, lambda: controls.portrait_tools(view)),
            steady("layers", (view.axes, view.hidden), lambda: controls.layers(view, scene.layers())),
            steady("series-tools", (), lambda: controls.series_tools(view)),
            steady("spectrum-tools", (), lambda: results.spectrum_tools(view.model)),
            steady("diagram-tools", (view.measure, bool(view.ramp)), lambda: analyses.diagram_tools(view)),
            steady("diagram-status", (), lambda: analyses.status()),
            steady("regime-tools", view.versus, lambda: analyses.regime_tools(view)),
            steady("regimes-status", (), lambda: analyses.status()),
            ("work-tools", analyses.work_tools(view, scene.focus_number)),
            ("verdict", results.verdict(*verdict(scene, _))),
            ("portrait-notes", results.notes(_portrait_notes(scene, _))),
            ("orbit-list", results.orbit_list(_orbit_rows(scene, _), _pin_labels(scene, _))),
            ("equilibria", results.equilibria(scene, [_equilibrium_row(e, _) for e in scene.equilibria])),
        ]
    )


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
    if model.kind.memory:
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


def _orbit_rows(scene: Scene, _: Words) -> list[tuple[str, str, str]]:
    return [
        (
            ", ".join(short(value, 4) for value in start),
            fate_clause(scene.model, orbit, fate, _),
            _(orbit.message),
        )
        for start, orbit, fate in zip(scene.view.starts, scene.orbits, scene.fates, strict=True)
    ]


def _pin_labels(scene: Scene, _: Words) -> list[tuple[str, str]]:
    return [
        (pin_label(pin.model, scene.model, _), next((_(orbit.message) for orbit in orbits if orbit.message), ""))
        for pin, orbits in zip(scene.view.pins, scene.ghosts, strict=True)
    ]


def _equilibrium_row(equilibrium: Equilibrium, _: Words) -> tuple[Equilibrium, list[str], str, str]:
    eigenvalues = [short_complex(z, sign="±") for z in equilibrium.eigenvalues.tolist() if z.imag >= 0]
    stability, shape = _(STABILITY[equilibrium.stability]), _(TYPES[equilibrium.type])
    return equilibrium, eigenvalues, stability, "" if shape == stability else shape
