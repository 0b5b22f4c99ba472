"""Writing bare model text."""

import re

from dynamics.files.saving import changed_values
from dynamics.language.printer import number_text
from dynamics.messages import Message, ModelError
from dynamics.model import Model, parse

_DECLARATION = re.compile(r"[^=#,;]+=\s*(?P<value>[-+−]?[0-9]*[.,]?[0-9]+\.?(?:[eE][-+]?[0-9]+)?)")


def text_file(model: Model) -> str:
    """The model's text, with the current values in place of those that it declares."""
    changed = changed_values(model)
    if not changed:
        return model.text
    lines = model.text.splitlines()
    declarations = [entry for entry in model.system.source.parameters if entry.name in changed]
    for entry in sorted(declarations, key=lambda entry: entry.place, reverse=True):
        row, column = entry.place.line - 1, entry.place.column - 1
        if found := _DECLARATION.match(lines[row], column):  # An undeclared parameter's place is in an equation.
            value = number_text(changed.pop(entry.name))
            lines[row] = lines[row][: found.start("value")] + value + lines[row][found.end() :]
    text = "\n".join([*lines, *(f"{name} = {number_text(value)}" for name, value in changed.items()), ""])
    if not _reads_as(text, model):
        raise ModelError(Message("These values cannot be written into the text as it is. Save a .toml file instead."))
    return text


def _reads_as(text: str, model: Model) -> bool:
    try:
        again = parse(text)
    except ModelError:
        return False
    return again.values == model.values and again.system.source.equations == model.system.source.equations
