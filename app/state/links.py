"""A view as a query string and back. docs/links.md has the format."""

from dataclasses import dataclass, replace
from urllib.parse import parse_qsl, urlencode

from app import limits
from app.cards.catalogue import CARD_FIELDS
from app.state.fields import DISPLAY_FIELDS, VIEW_FIELDS, choice
from app.state.packing import packed, unpacked, unpacked_text
from app.state.view import View, opening_view, scenarios
from app.text.numerals import read_number
from dynamics.language.printer import number_text
from dynamics.library import built_in, catalogue
from dynamics.messages import Message, ModelError

FIELDS = VIEW_FIELDS | CARD_FIELDS | DISPLAY_FIELDS
"""Every key of a link, other than the model and its parameters, in the order in which they are read."""

# Never add to these: a stored link may use any other plain name for a parameter. New keys take a hyphen.
_RESERVED = frozenset(
    "model scenario text start until pin axes zoom camera hide range vary versus measure focus ramp"
    " work build lang theme present embed pane lesson step".split()
)
_TRACKING = ("utm_", "fbclid", "gclid")
_MOST_UNKNOWN = 3


@dataclass(frozen=True)
class Problem:
    """Something that could not be used: the control it belongs to, why, and what was entered."""

    control: str
    error: ModelError
    entered: str | None = None


def parameter_key(name: str) -> str:
    return f"par.{name}" if name in _RESERVED else name


def write_link(view: View) -> str:
    """Only what differs from the model's defaults."""
    fresh = opening_view(view.origin, view.scenario.id)
    pairs = {"model": view.origin.about.id} if view.origin.about.id else {"text": packed(view.origin)}
    if view.scenario.id != next(iter(scenarios(view.origin))):
        pairs["scenario"] = view.scenario.id
    for name, value, usual in zip(view.model.parameters, view.model.numbers, fresh.model.numbers, strict=True):
        if value != usual:
            pairs[parameter_key(name)] = number_text(value)
    if vars(view) | {"model": fresh.model} != vars(fresh):  # Often only the values differ.
        pairs |= {key: text for key, field in FIELDS.items() if (text := field.write(view)) != field.write(fresh)}
    return urlencode(pairs, safe=",:;@!").replace("e%2B", "e")


def read_link(link: str) -> tuple[View, list[Problem]]:
    """The view from the valid parts of a link, and a problem for each invalid part."""
    problems: list[Problem] = []
    if len(link) > limits.LINK_CHARACTERS:
        reason = Message("A link can be at most {limit} characters long.", limit=limits.LINK_CHARACTERS)
        link, problems = "", [Problem("link", ModelError(reason))]
    pairs = dict(parse_qsl(link.removeprefix("?").encode(errors="replace").decode(), keep_blank_values=True))
    view = _opening(pairs, problems)
    values = {key.removeprefix("par."): text for key, text in pairs.items() if key not in FIELDS}
    unknown = [name for name in values if name not in view.model.parameters]
    for name in [name for name in unknown if not name.startswith(_TRACKING)][:_MOST_UNKNOWN]:
        reason = Message("The link sets “{name}”, which this model does not have.", name=name[:40])
        problems.append(Problem("link", ModelError(reason), values[name]))
    view = _with_values(view, {name: text for name, text in values.items() if name in view.model.parameters}, problems)
    for key in [key for key in FIELDS if key in pairs]:
        try:
            view = FIELDS[key].read(view, pairs[key])
        except ModelError as error:
            problems.append(Problem(key, error, pairs[key]))
    return view, problems


def _opening(pairs: dict[str, str], problems: list[Problem]) -> View:
    first = next(iter(catalogue()))
    name, code, scenario = pairs.pop("model", first), pairs.pop("text", None), pairs.pop("scenario", None)
    try:
        origin = built_in(name) if code is None else unpacked(code)
    except ModelError as error:
        for key in [key for key in pairs if key not in DISPLAY_FIELDS]:  # They were meant for another model.
            del pairs[key]
        text = _editable_text(code)
        if text:
            pairs["pane"] = "editor"
        problems.append(Problem("text" if text else "model", error, text))
        return opening_view(built_in(first))
    try:
        return opening_view(origin, scenario and choice(scenario, list(scenarios(origin))))
    except ModelError as error:
        problems.append(Problem("scenario", error))
        return opening_view(origin)


def _editable_text(code: str | None) -> str | None:
    try:
        return code and unpacked_text(code)
    except ModelError:
        return None


def _with_values(view: View, texts: dict[str, str], problems: list[Problem]) -> View:
    """The values are set together, because a requirement may relate several of them."""
    values = {}
    for name, text in texts.items():
        try:
            values[name] = read_number(text, name)
        except ModelError as error:
            problems.append(Problem(f"par.{name}", error, text))
    while values:
        try:
            return replace(view, model=view.model.at(**values))
        except ModelError as error:
            name = error.subject if error.subject in values else next(iter(values))
            problems.append(Problem(f"par.{name}", error, texts[name]))
            del values[name]
    return view
