"""The edits that give a view another model: typing, opening a file, building, and switching the time or domain."""

import base64
import binascii
import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import replace

from app.state.fields import choice
from app.state.packing import packed, unpacked
from app.state.view import Pin, Point, View
from dynamics.building import SLOTS, as_populations, build, switch_time
from dynamics.files import read_model
from dynamics.kinds import KINDS
from dynamics.messages import Message, ModelError
from dynamics.model import Model, parse


def _opened(view: View, origin: Model) -> View:
    """As the next request will read it from the link."""
    return view.opened(unpacked(packed(origin)))


def type_text(view: View, text: str) -> View:
    if text == view.model.text:
        return view
    return _carried_over(view, _opened(view, parse(text.encode(errors="replace").decode())))


def _carried_over(old: View, new: View) -> View:
    """A change to a model keeps what was set by hand. A wholly different model starts afresh."""
    before, after = old.model.parameters, new.model.parameters
    shared = [name for name in before if name in after]
    if old.model.variables != new.model.variables or 2 * len(shared) < len(before):
        return new
    for name in shared:
        if before[name].default == after[name].default:
            with contextlib.suppress(ModelError):  # The new text may rule the value out.
                new = replace(new, model=new.model.at(**{name: old.model.values[name]}))
    chosen_starts = old.origin.about.scenarios or old.starts != old.fresh().starts
    if chosen_starts and old.model.start == new.model.start and old.model.system.populations:
        new = replace(new, starts=old.starts)
    if old.model.kind is new.model.kind and old.until != old.scenario.until:
        new = replace(new, until=old.until)
    if old.model.kind is new.model.kind and old.vary in after and old.vary != next(iter(before)):
        new = replace(new, vary=old.vary)
    return replace(new, axes=old.axes, hidden=old.hidden, measure=old.measure, work=old.work)


def open_file(view: View, boxes: Mapping[str, str]) -> View:
    try:
        data = base64.b64decode(boxes.get("data", ""), validate=True)
    except (binascii.Error, ValueError):
        raise ModelError(Message("The file did not arrive whole. Open it again.")) from None
    return _opened(view, read_model(data, boxes.get("name", "")))


def build_model(view: View, boxes: Mapping[str, str]) -> View:
    chosen = {
        slot.id: choice(boxes.get(slot.id, slot.options[0].id), [option.id for option in slot.options])
        for slot in SLOTS
    }
    text = build(chosen)
    if view.choices and view.model.kind.name != "flow":
        text = switch_time(text, view.model.kind.name)
    return replace(_opened(view, parse(text)), choices=tuple(chosen.values()))


def treat_as_populations(view: View, _: str) -> View:
    """The link then carries the text without `domain real`. What was set by hand stays, except negative starts."""
    new = view.opened(unpacked(packed(as_populations(view.origin))), view.scenario.id)

    def possible(starts: Sequence[Point]) -> tuple[Point, ...]:
        return tuple(start for start in starts if min(start) >= 0)

    usual = view.fresh()
    return replace(
        view,
        origin=new.origin,
        scenario=new.scenario,
        model=new.origin.at(**view.model.values),
        starts=new.starts if view.starts == usual.starts else possible(view.starts),
        until=new.until if view.until == usual.until else view.until,
        pins=tuple(Pin(new.origin.at(**pin.model.values), possible(pin.starts)) for pin in view.pins),
        zoom={name: (max(low, 0.0), high) for name, (low, high) in view.zoom.items() if high > 0},
        focus=None,
    )


def choose_time(view: View, name: str) -> View:
    if KINDS[choice(name, list(KINDS))] is view.model.kind:
        return view
    switched = _opened(view, parse(switch_time(view.model.text, name)))
    return replace(_carried_over(view, switched), choices=view.choices)
