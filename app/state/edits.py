"""What each control does to the view. A control sends its name and a value: text, or a form's boxes by name."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from app.cards.catalogue import choose_tab
from app.page.scene import Scene
from app.state import authoring
from app.state.fields import choice, read_point, read_span, with_pins, with_starts
from app.state.links import FIELDS, read_link
from app.state.view import LAYERS, Pin, View, scenarios
from app.text.numerals import read_number, resolution
from dynamics.language.symbols import symbol
from dynamics.library import built_in
from dynamics.messages import Message, ModelError

Boxes = Mapping[str, str]
Item = TypeVar("Item")


def apply_edit(view: View, control: str, value: str | Boxes) -> View:
    if not isinstance(value, str):
        if control in _FORMS:
            return _FORMS[control](view, value)
    elif control.startswith("par."):
        return _set_parameters(view, {control.removeprefix("par."): value})
    elif control in FIELDS:
        return FIELDS[control].read(view, value)
    elif control in _BUTTONS:
        return _BUTTONS[control](view, value)
    raise ModelError(Message("The page sent something that this server does not know. Reload it."))


def _set_parameters(view: View, texts: Boxes) -> View:
    known = list(view.model.parameters)
    values = {choice(name, known): read_number(text, symbol(name)) for name, text in texts.items()}
    changed = replace(view, model=view.model.at(**values))
    for name in values:
        changed = _widened(changed, name, view.slider_range(name))
    return changed


def _widened(view: View, name: str, values: Sequence[float]) -> View:
    """A slider that was widened stays wide, or its range would shrink during the drag back."""
    reach = [*view.slider_range(name), *values]
    span = min(reach), max(reach)
    return view if span == view.slider_range(name) else replace(view, ranges={**view.ranges, name: span})


def _set_range(view: View, text: str) -> View:
    """Set the big slider's range. A value outside the new range moves to its nearer end."""
    name = choice(view.vary or "", list(view.model.parameters))
    ranges = {other: span for other, span in view.ranges.items() if other != name}
    if not text:
        return replace(view, ranges=ranges)
    low, high = read_span(*text.partition(":")[::2], name)
    model = view.model.at(**{name: min(max(view.model.values[name], low), high)})
    return replace(view, model=model, ranges=ranges | {name: (low, high)})


def _run_ramp(view: View, boxes: Boxes) -> View:
    planned = FIELDS["ramp"].read(view, ":".join(boxes.get(key, "") for key in ("home", "turn", "duration")))
    return _widened(planned, view.vary, planned.ramp[:2]) if view.vary and planned.ramp else planned


def _without(items: Sequence[Item], position: str) -> tuple[Item, ...]:
    return tuple(item for index, item in enumerate(items) if str(index) != position)


def _add_start(view: View, boxes: Boxes) -> View:
    """A click gives the two plotted variables; the others are as in the scenario's first start."""
    usual = view.scenario.starts[0]
    start = read_point(view, [boxes.get(name, repr(usual[name])) for name in view.model.variables])
    shown = replace(view, hidden=view.hidden - {"orbits"})
    return shown if start in view.starts else with_starts(shown, [*view.starts, start])


def _click_start(view: View, boxes: Boxes) -> View:
    """A click in the margin below a population's zero means zero."""
    populations = view.model.system.populations
    return _add_start(view, {name: "0" if populations and text[:1] == "-" else text for name, text in boxes.items()})


def _pin(view: View, _: str) -> View:
    if not view.starts:
        raise ModelError(Message("There is no orbit to pin. Start one first."))
    pin = Pin(view.model, view.starts)
    return view if pin in view.pins else with_pins(view, [*view.pins, pin])


def _set_window(view: View, boxes: Boxes) -> View:
    names = [name for name in view.model.variables if f"{name}.low" in boxes]
    spans = {name: read_span(boxes[f"{name}.low"], boxes.get(f"{name}.high", ""), name) for name in names}
    return replace(view, zoom={**view.zoom, **spans})


def _zoom_by(view: View, direction: str) -> View:
    """Zooms about the chosen equilibrium if it is in sight, which is what one usually wants to see closer."""
    scene, factor = Scene(view), 2.0 if direction == "out" else 0.5
    boxes: dict[str, str] = {}
    for name in view.axes:
        low, high = scene.window[name]
        inward = factor < 1 and scene.focus is not None and scene.in_sight(scene.focus.state)
        centre = scene.focus.state[name] if inward and scene.focus else (low + high) / 2
        width = (high - low) * factor
        low = max(centre - width / 2, 0.0) if view.model.system.populations else centre - width / 2
        places = resolution(0, width)
        boxes |= {f"{name}.low": repr(round(low, places)), f"{name}.high": repr(round(low + width, places))}
    return _set_window(view, boxes)


def _choose_scenario(view: View, scenario: str) -> View:
    return view.opened(view.origin, choice(scenario, list(scenarios(view.origin))))


_BUTTONS: dict[str, Callable[[View, str], View]] = {
    "model": lambda view, name: view.opened(built_in(name)),
    "link": lambda view, link: read_link(link)[0],
    "text": authoring.type_text,
    "time": authoring.choose_time,
    "as-populations": authoring.treat_as_populations,
    "tab": choose_tab,
    "narrow": _set_range,
    "scenario": _choose_scenario,
    "reset": lambda view, _: view.fresh(),
    "remove-start": lambda view, position: replace(view, starts=_without(view.starts, position)),
    "add-pin": _pin,
    "remove-pin": lambda view, position: replace(view, pins=_without(view.pins, position)),
    "layer": lambda view, layer: replace(view, hidden=view.hidden ^ {choice(layer, LAYERS)}),
    "zoom-by": _zoom_by,
    "fit": lambda view, _: replace(view, zoom=Scene(view).fitted_window(), camera=()),
}

_FORMS: dict[str, Callable[[View, Boxes], View]] = {
    "add-start": _add_start,
    "click-start": _click_start,
    "window": _set_window,
    "values": _set_parameters,
    "run-ramp": _run_ramp,
    "open-file": authoring.open_file,
    "builder": authoring.build_model,
}
