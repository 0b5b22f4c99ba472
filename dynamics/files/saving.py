"""Writing a TOML model file, laid out like those of the library."""

import re
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

import tomli_w

from dynamics.files import limits
from dynamics.files.document import FORMAT, WORDS
from dynamics.files.encoding import tidy
from dynamics.language.printer import number_text
from dynamics.messages import Message
from dynamics.model import Model, Scenario

SAVED = "saved"
"""The id of the scenario that opens a file at the values it was saved with."""


def model_file(model: Model, scenario: Scenario | None = None) -> str:
    """The model with its current values. The file opens with the starts, time span and window of `scenario`."""
    changed = changed_values(model)
    parts = [f"format = {FORMAT}\n"]
    parts += [_entry(key, getattr(model.about, key)) for key in WORDS]
    parts.append(_text_entry(model.text))
    parts.append(_entry("values", changed))
    for each in saved_scenarios(model, scenario):
        parts.append("\n[[scenarios]]\n")
        parts += [_entry(field.name, getattr(each, field.name)) for field in fields(each)]
    return "".join(parts)


def changed_values(model: Model) -> dict[str, float]:
    """The values that differ from those in the model's text."""
    return {name: value for name, value in model.values.items() if value != model.parameters[name].default}


def saved_scenarios(model: Model, opening: Scenario | None = None) -> tuple[Scenario, ...]:
    """The first has the current values. The others list the text's old values, so that they do not change."""
    scenarios = model.about.scenarios
    in_text = {name: model.parameters[name].default for name in changed_values(model)}
    if opening is None and not (in_text and scenarios):
        return scenarios

    def spelled_out(each: Scenario) -> Scenario:
        pinned = tuple({**in_text, **values} for values in each.pinned)
        return replace(each, values={**in_text, **each.values}, pinned=pinned)

    first = replace(spelled_out(opening or scenarios[0]), id=SAVED, title=Message("As saved"), note="", values={})
    return (first, *(spelled_out(each) for each in scenarios if each.id != SAVED))[: limits.SCENARIOS]


def _text_entry(text: str) -> str:
    text = tidy(text) if "\r" in text else text
    needs_no_escapes = "'''" not in text and re.sub(r"[\t\n]", "", text).isprintable()
    if "\\" in text and needs_no_escapes:  # LaTeX stays readable.
        return f"text = '''\n{text}'''\n"
    return tomli_w.dumps({"text": text}, multiline_strings=True)


def _entry(key: str, value: Any) -> str:
    return f"{key} = {_inline(value)}\n" if value else ""


def _inline(value: Any) -> str:
    """tomli-w would spread each start and each window over many lines, so it writes only the strings."""
    if isinstance(value, str):
        return tomli_w.dumps({"key": str(value)}).removeprefix("key = ").removesuffix("\n")
    if isinstance(value, Mapping):
        pairs = ", ".join(f"{_key(name)} = {_inline(item)}" for name, item in value.items())
        return f"{{ {pairs} }}"
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(_inline, value))}]"
    return number_text(value)


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_]+", name) else _inline(name)
