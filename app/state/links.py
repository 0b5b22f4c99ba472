"""A view as a query string and back. docs/links.md has the format."""

from dataclasses import dataclass, replace
from urllib.parse import parse_qsl, urlencode

from app.numerals import read_number
from app.state.fields import FIELDS, choice
from app.state.view import View, opening_view, scenarios
from dynamics.language.printer import number_text
from dynamics.library import built_in, catalogue
from dynamics.messages import Message, ModelError

# Never add to these: a stored link may use any other plain name for a parameter. New keys take a hyphen.
_RESERVED = frozenset(
    "model scenario text start until pin axes zoom camera hide range vary versus measure focus ramp"
    " lang theme present embed pane lesson step".split()
)
_TRACKING = ("utm_", "fbclid", "gclid")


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
    pairs = {"model": view.origin.about.id}
    if view.scenario.id != next(iter(scenarios(view.origin))):
        pairs["scenario"] = view.scenario.id
    for name, value, usual in zip(view.model.parameters, view.model.numbers, fresh.model.numbers, strict=True):
        if value != usual:
            pairs[parameter_key(name)] = number_text(value)
    for key, field in FIELDS.items():
        if (text := field.write(view)) != field.write(fresh):
            pairs[key] = text
    return urlencode(pairs, safe=",:;@!").replace("e%2B", "e")


def read_link(link: str) -> tuple[View, list[Problem]]:
    """The view that the sound parts of a link give, and a problem for each damaged part."""
    pairs = dict(parse_qsl(link.removeprefix("?"), keep_blank_values=True))
    problems: list[Problem] = []
    view = _opening(pairs, problems)
    values: dict[str, str] = {}
    for key, text in pairs.items():
        name = key.removeprefix("par.")
        try:
            if key in FIELDS:
                view = FIELDS[key].read(view, text)
            elif name in view.model.parameters:
                values[name] = text
            elif not key.startswith(_TRACKING):
                raise ModelError(Message("The link sets “{name}”, which this model does not have.", name=name[:40]))
        except ModelError as error:
            problems.append(Problem(key if key in FIELDS else "link", error, text))
    return _with_values(view, values, problems), problems


def _opening(pairs: dict[str, str], problems: list[Problem]) -> View:
    origin, scenario = built_in(next(iter(catalogue()))), pairs.pop("scenario", None)
    try:
        origin = built_in(pairs.pop("model", origin.about.id))
    except ModelError as error:
        problems.append(Problem("model", error))
        pairs.clear()  # The rest was meant for another model.
        return opening_view(origin)
    try:
        return opening_view(origin, scenario and choice(scenario, list(scenarios(origin))))
    except ModelError as error:
        problems.append(Problem("scenario", error))
        return opening_view(origin)


def _with_values(view: View, texts: dict[str, str], problems: list[Problem]) -> View:
    """The values go in together, because one may be valid only beside another."""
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
