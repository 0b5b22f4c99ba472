"""The parts of the page that are not graphs, as HTML by the id of their slot.

Boxes and sliders get their values apart from their HTML, so that a drag does not rebuild them.
"""

import functools
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field

from app.cards.catalogue import CARDS, open_tab, tabs
from app.page.card import Card
from app.page.markup import macros
from app.page.outcomes import long_run_panels
from app.page.panes import pane
from app.page.scene import Scene
from app.state.view import RampPlan, View, opening_view, scenarios
from app.text.translation import Words
from dynamics.language.printer import number_text
from dynamics.library import catalogue

_NOT_IN_CONTROLS = frozenset(
    ("origin", "scenario", "model", "starts", "until", "pins", "zoom", "camera", "ranges", "focus")
)


def panels(scene: Scene, cards: Iterable[Card], _: Words) -> dict[str, str]:
    """Every control, and what these cards say of the present values."""
    found = _controls(_Setting.of(scene.view, _)) | long_run_panels(scene, scene.ends, _)
    found["pane"] = pane(scene, _)
    for card in cards:
        found |= card.panels(scene, _)
    return found


@dataclass(frozen=True)
class _Setting:
    """Two views with one setting have the same controls."""

    words: Words
    key: Hashable
    view: View = field(compare=False)

    @classmethod
    def of(cls, view: View, _: Words) -> "_Setting":
        model = view.origin, id(view.origin.about), view.scenario.id, bool(view.starts)
        sliders = view.vary in view.ranges, *view.slider_ranges().values()
        rest = (value for name, value in vars(view).items() if name not in _NOT_IN_CONTROLS)
        return cls(_, (model, sliders, *rest), view)


@functools.lru_cache(maxsize=128)
def _controls(setting: _Setting) -> dict[str, str]:
    view, ranges, _ = setting.view, setting.view.slider_ranges(), setting.words
    shell, controls = macros("shell", _), macros("controls", _)
    return {
        "masthead": shell.masthead(view, catalogue().values()),
        "standby": shell.standby(),
        "tabs": shell.tabs(view, tabs(view), open_tab(view)),
        "headline": controls.headline(view, ranges),
        "setup": controls.setup(view, scenarios(view.origin), ranges),
        "time-bar": macros("motion", _).bar(bool(view.option("herd-hidden")), bool(view.ramp))
        if view.starts or view.ramp
        else "",
        "orbit-form": controls.orbit_form(view),
    } | {f"{name}-tools": card.template(_).tools(view) for name, card in CARDS.items()}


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
    # A scenario's title may state its values, so it is named only while they hold.
    unchanged = view.model.numbers == opening_view(view.origin, view.scenario.id).model.numbers
    return values | {"until": number_text(view.until), "scenario": view.scenario.id if unchanged else ""}
