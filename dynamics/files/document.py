"""Reading a TOML model file. It may come from anyone, so all of it is checked."""

import re
from collections.abc import Iterable
from dataclasses import fields, replace
from typing import Any

from dynamics.files import limits
from dynamics.files.encoding import tidy
from dynamics.files.places import relocated
from dynamics.files.tables import Table, backslash_advice, read_table
from dynamics.language.symbols import plain_name
from dynamics.messages import Message, ModelError
from dynamics.model import About, Model, Scenario, parse

FORMAT = 1

WORDS = {
    "group": limits.ID_CHARACTERS,
    "title": limits.TITLE_CHARACTERS,
    "summary": limits.PROSE_CHARACTERS,
    "citation": limits.PROSE_CHARACTERS,
    "headline": limits.TITLE_CHARACTERS,
}
"""The entries that are words about the model, with their greatest lengths."""

_KEYS = ("format", *WORDS, "text", "values", "scenarios", "position", "id")
_ID = re.compile(r"\w[\w.-]*")
# Between double quotes, TOML would quietly turn \theta into a tab and “heta”.
_SWALLOWED_LATEX = re.compile(r"(?<!\\)\\(?:be[tg]|bar|big|frac|nu\b|rho|right|tanh?\b|tau|text|tfrac|theta|times)")


def read_document(text: str) -> Model:
    """The model in the text of a TOML model file. It has no id: only built-in models do."""
    return model_in(read_table(tidy(text)))


def model_in(table: Table) -> Model:
    about = about_in(table)
    model = _equations(table)
    model = _at(model, table, "values", table.numbers("values", table.mapping("values")))
    if about.headline:
        _check_names(table, "headline", [about.headline], model.parameters)
    for section, scenario in zip(table.tables("scenarios", limits.SCENARIOS), about.scenarios, strict=True):
        _check_scenario(model, section, scenario)
    return replace(model, about=about)


def about_in(table: Table) -> About:
    """All that can be checked without reading the equations."""
    _check_format(table)
    table.allow_only(_KEYS)
    scenarios: dict[str, Scenario] = {}
    for section in table.tables("scenarios", limits.SCENARIOS):
        scenario = _scenario(section)
        if scenario.id in scenarios:
            raise section.error("id", Message("Two scenarios have the id “{id}”. Give each its own.", id=scenario.id))
        scenarios[scenario.id] = scenario
    words = {key: table.words(key, limit) for key, limit in WORDS.items()}
    words["headline"] = plain_name(words["headline"])
    return About(**words, scenarios=tuple(scenarios.values()))


def _check_format(table: Table) -> None:
    version = table.entries.get("format")
    if type(version) is not int or version < 1:
        raise table.error(
            "format",
            Message("A model file begins with the line “format = {format}”, with no quotation marks.", format=FORMAT),
        )
    if version > FORMAT:
        reason = Message(
            "This file has a newer format than this version of Ecophase reads, which is {format}. Update Ecophase.",
            format=FORMAT,
        )
        raise table.error("format", reason)


def _scenario(table: Table) -> Scenario:
    table.allow_only([field.name for field in fields(Scenario)])
    name = table.words("id", limits.ID_CHARACTERS) if "id" in table.entries else Scenario().id
    if not _ID.fullmatch(name):
        raise table.error("id", Message("A scenario's id is made of letters, digits and hyphens, such as “no-fear”."))
    until = table.number("until", "until", table.entries["until"]) if "until" in table.entries else None
    if until is not None and until <= 0:
        raise table.error("until", Message("The time span must be above 0, not {value:g}.", value=until))
    return Scenario(
        id=name,
        title=table.words("title", limits.TITLE_CHARACTERS),
        note=table.words("note", limits.PROSE_CHARACTERS),
        values=table.numbers("values", table.mapping("values")),
        starts=tuple(table.numbers("starts", start) for start in table.mappings("starts", limits.STARTS)),
        until=until,
        window={
            name: _span(table, name, ends) for name, ends in table.by_name("window", table.mapping("window")).items()
        },
        pinned=tuple(table.numbers("pinned", values) for values in table.mappings("pinned", limits.PINNED)),
    )


def is_span(low: float, high: float) -> bool:
    """Whether an axis can run between these."""
    return 0 < high - low < float("inf")


def _span(table: Table, name: str, ends: Any) -> tuple[float, float]:
    if isinstance(ends, list) and len(ends) == 2:
        low, high = (table.number("window", name, end) for end in ends)
        if is_span(low, high):
            return low, high
    reason = Message("The window of {name} must be two numbers, from low to high, such as [0, 10].", name=name[:40])
    raise table.error("window", reason)


def _equations(table: Table) -> Model:
    if "text" not in table.entries:
        raise ModelError(Message("This file has no entry “text”, which holds the equations."))
    text = table.words("text", limits.CHARACTERS)
    key = table.find("text")
    value = table.source[key.end() :] if key else ""
    first_line = table.line("text") or 1
    double_quoted = re.match(r'"""(?s:.*?)"""|".*', value)
    if double_quoted and (latex := _SWALLOWED_LATEX.search(double_quoted[0])):
        raise ModelError(backslash_advice(), first_line + value.count("\n", 0, latex.start()))
    try:
        return parse(text)
    except ModelError as error:
        if not re.match("\"\"\"|'''", value):
            raise relocated(error, lambda _: table.line("text")) from None
        on_its_own_line = value[3:4] == "\n"
        column = error.column if on_its_own_line or error.line != 1 else None
        raise relocated(error, lambda line: first_line + on_its_own_line + line - 1, column) from None


def _check_names(table: Table, key: str, names: Iterable[str], known: Iterable[str]) -> None:
    for name in names:
        if name not in known:
            reason = Message(
                "“{key}” names {name}, which is not one of these: {known}.",
                key=key,
                name=name[:40],
                known=", ".join(known) or "–",
            )
            raise table.error(key, reason)


def _at(model: Model, table: Table, key: str, values: Any) -> Model:
    _check_names(table, key, values, model.parameters)
    with table.blaming(key):
        return model.at(**values) if values else model


def _check_scenario(model: Model, table: Table, scenario: Scenario) -> None:
    _at(model, table, "values", scenario.values)
    for values in scenario.pinned:
        _at(model, table, "pinned", values)
    _check_names(table, "window", scenario.window, model.variables)
    for start in scenario.starts:
        _check_names(table, "starts", start, model.variables)
        for name, value in start.items():
            if value < 0 and model.system.populations:
                reason = Message(
                    "{name} is a population, so it cannot start below 0. Add “domain real” if it is none.", name=name
                )
                raise table.error("starts", reason)
    if model.kind.discrete and scenario.until and not scenario.until.is_integer():
        raise table.error("until", Message("A map takes a whole number of steps, not {value}.", value=scenario.until))
