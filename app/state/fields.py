"""The parts of a view that a link spells out. Links and controls both set them through these fields."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from app import limits
from app.state.view import LAYERS, PANES, Pin, Point, Span, View
from app.text.numerals import read_number
from app.text.translation import LANGUAGES
from dynamics.building import SLOTS
from dynamics.language.printer import number_text
from dynamics.language.symbols import symbol
from dynamics.messages import Message, ModelError
from dynamics.simulation import start_point, time_span


class Field(NamedTuple):
    read: Callable[[View, str], View]
    write: Callable[[View], str]


def split(text: str, separator: str) -> list[str]:
    return text.split(separator) if text not in ("", "none") else []


def choice(text: str, known: Sequence[str]) -> str:
    if text not in known:
        raise ModelError(Message("“{text}” is not one of: {known}.", text=text[:40], known=", ".join(known)))
    return text


def read_point(view: View, texts: Sequence[str]) -> Point:
    variables = view.model.variables
    if len(texts) != len(variables):
        raise ModelError(Message("A start needs one number for each of: {known}.", known=", ".join(variables)))
    numbers = {name: read_number(text, symbol(name)) for name, text in zip(variables, texts, strict=True)}
    return tuple(start_point(view.model, numbers).tolist())


def read_span(low: str, high: str, name: str) -> Span:
    span = read_number(low, symbol(name)), read_number(high, symbol(name))
    if span[0] >= span[1]:
        raise ModelError(Message("The range of {name} must run from low to high.", name=symbol(name)))
    if span[1] - span[0] < max(1e-11 * abs(span[0]), 1e-100):
        raise ModelError(Message("The range of {name} is too narrow to draw.", name=symbol(name)))
    return span


def with_starts(view: View, starts: Sequence[Point]) -> View:
    if len(starts) > limits.ORBITS:
        raise ModelError(Message("At most {limit} orbits fit. Remove one first.", limit=limits.ORBITS))
    return replace(view, starts=tuple(starts))


def with_pins(view: View, pins: Sequence[Pin]) -> View:
    if len(pins) > limits.PINS:
        raise ModelError(Message("At most {limit} settings can be pinned. Remove one first.", limit=limits.PINS))
    return replace(view, pins=tuple(pins))


def _read_starts(view: View, text: str) -> View:
    return with_starts(view, [read_point(view, start.split(",")) for start in split(text, ";")])


def _write_starts(starts: Sequence[Point]) -> str:
    return ";".join(",".join(map(number_text, start)) for start in starts) or "none"


def read_time_span(view: View, text: str) -> float:
    until = time_span(view.model, read_number(text, Message("The time span")))
    longest = limits.MAP_STEPS if view.model.kind.discrete else limits.TIME_SPAN
    if until > longest:
        raise ModelError(Message("The time span can be at most {limit:.0f}.", limit=longest))
    return until


def _read_spans(text: str, known: Sequence[str]) -> dict[str, Span]:
    spans = {}
    for entry in split(text, ","):
        name, low, high = [*entry.split(":", 2), "", ""][:3]
        spans[name] = read_span(low, high, choice(name, known))
    return spans


def _write_spans(spans: Mapping[str, Span]) -> str:
    return ",".join(f"{name}:{number_text(low)}:{number_text(high)}" for name, (low, high) in spans.items())


def _read_axes(view: View, text: str) -> View:
    variables = view.model.variables
    axes = tuple(choice(name, variables) for name in text.split(","))
    if len(set(axes)) < len(axes) or not min(2, len(variables)) <= len(axes) <= 3:
        raise ModelError(Message("Choose two or three different variables for the axes."))
    return replace(view, axes=axes)


def _read_camera(view: View, text: str) -> View:
    eye = tuple(read_number(part, "camera") for part in split(text, ","))
    if len(eye) not in (0, 3):
        raise ModelError(Message("The camera's position needs three numbers."))
    return replace(view, camera=eye)


def _read_pins(view: View, text: str) -> View:
    pins = []
    for entry in split(text, "!"):
        settings, _, starts = entry.partition("@")
        pairs = (setting.partition(":") for setting in split(settings, ","))
        model = view.origin.at(**{name: read_number(value, name) for name, _, value in pairs})
        pins.append(Pin(model, _read_starts(view, starts).starts))
    return with_pins(view, pins)


def _write_pins(view: View) -> str:
    def settings(pin: Pin) -> str:
        changed = (item for item in pin.model.values.items() if item not in view.origin.values.items())
        return ",".join(f"{name}:{number_text(value)}" for name, value in changed)

    return "!".join(f"{settings(pin)}@{_write_starts(pin.starts)}" for pin in view.pins) or "none"


def _is_count(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 5 and int(text) > 0


def _read_focus(view: View, text: str) -> View:
    if not _is_count(text):
        raise ModelError(Message("“{text}” is not the number of an equilibrium.", text=text[:40]))
    return replace(view, focus=int(text))


def _read_vary(view: View, text: str) -> View:
    name = choice(text, list(view.model.parameters))
    if name == view.vary:
        return view
    return replace(view, vary=name, ramp=None, versus=view.vary if name == view.versus else view.versus)


def _read_choices(view: View, text: str) -> tuple[str, ...]:
    """A link made before a slot was added has fewer choices than there are slots."""
    given = zip(SLOTS, split(text, ","), strict=False)
    return tuple(choice(chosen, [option.id for option in slot.options]) for slot, chosen in given)


def read_flag(text: str) -> bool:
    return choice(text, ("0", "1")) == "1"


def _one_of(known: Sequence[str]) -> Callable[[str], str]:
    return lambda text: text and choice(text, known)


def _read_lesson(view: View, text: str) -> View:
    """app/lessons/navigation.py checks that the lesson exists."""
    return (
        view.displayed(lesson=text, pane="lessons")
        if text
        else view.displayed(lesson="", step=1, revealed=False, explained=False)
    )


def _read_pane(view: View, text: str) -> View:
    """A lesson lasts as long as its pane is open."""
    pane = _one_of(PANES)(text)
    return (view if pane == "lessons" else _read_lesson(view, "")).displayed(pane=pane)


def _read_step(text: str) -> int:
    if not _is_count(text):
        raise ModelError(Message("“{text}” is not the number of a step.", text=text[:40]))
    return int(text)


def _display(attribute: str, read: Callable[[str], Any], write: Callable[[Any], str] = str) -> Field:
    return Field(
        lambda view, text: view.displayed(**{attribute: read(text)}),
        lambda view: write(getattr(view.display, attribute)),
    )


def attribute_field(attribute: str, read: Callable[[View, str], Any], write: Callable[[Any], str] = str) -> Field:
    return Field(
        lambda view, text: replace(view, **{attribute: read(view, text)}), lambda view: write(getattr(view, attribute))
    )


def switch_field(key: str) -> Field:
    """A card's setting that is off unless the link says 1."""
    return option_field(key, lambda view, text: "1" if text and read_flag(text) else "")


def option_field(key: str, read: Callable[[View, str], str]) -> Field:
    """For a card's own setting, which `view.option(key)` then gives. `read` rejects a text or returns it."""

    def with_option(view: View, text: str) -> View:
        others = {(other, value) for other, value in view.options if other != key}
        return replace(view, options=frozenset(others | {(key, read(view, text))} if text else others))

    return Field(with_option, lambda view: view.option(key))


DISPLAY_FIELDS = {
    "lang": _display("language", _one_of(list(LANGUAGES))),
    "theme": _display("theme", _one_of(("light", "dark"))),
    "present": _display("present", read_flag, "{:d}".format),
    "embed": _display("embed", read_flag, "{:d}".format),
    "pane": Field(_read_pane, lambda view: view.display.pane),
    "lesson": Field(_read_lesson, lambda view: view.display.lesson),
    "step": _display("step", _read_step),
    "lesson-revealed": _display("revealed", read_flag, "{:d}".format),
    "lesson-explained": _display("explained", read_flag, "{:d}".format),
}
# A link's fields are read in this order, since some depend on others.
VIEW_FIELDS = {
    "start": Field(_read_starts, lambda view: _write_starts(view.starts)),
    "until": attribute_field("until", read_time_span, number_text),
    "pin": Field(_read_pins, _write_pins),
    "axes": Field(_read_axes, lambda view: ",".join(view.axes)),
    "zoom": attribute_field("zoom", lambda view, text: _read_spans(text, view.model.variables), _write_spans),
    "camera": Field(_read_camera, lambda view: ",".join(map(number_text, view.camera))),
    "hide": attribute_field(
        "hidden",
        lambda view, text: frozenset(choice(layer, LAYERS) for layer in split(text, ",")),
        lambda hidden: ",".join(sorted(hidden)) or "none",
    ),
    "range": attribute_field("ranges", lambda view, text: _read_spans(text, list(view.model.parameters)), _write_spans),
    "vary": Field(_read_vary, lambda view: view.vary or ""),
    "build": attribute_field("choices", _read_choices, ",".join),
    "focus": Field(_read_focus, lambda view: str(view.focus)),
}
