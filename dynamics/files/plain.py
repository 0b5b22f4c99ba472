"""Writing bare model text."""

import re
from dataclasses import replace

from dynamics.files.saving import changed_values
from dynamics.language.printer import number_text
from dynamics.messages import ModelError
from dynamics.model import Model, parse

_DECLARATION = re.compile(r"[^=#,;]+=\s*(?P<value>[-+−]?(?:[0-9]++[.,])?\.?[0-9]++\.?(?:[eE][-+]?[0-9]+)?)")


def text_file(model: Model) -> str:
    """The model's text with the current values: as it was typed where that can be done, else in plain notation."""
    if not changed_values(model):
        return model.text
    text = _edited(model)
    if _reads_as(text, model):
        return text
    from dynamics.building.trees import source_text  # Loads numba.

    source, values = model.system.source, model.values
    parameters = [replace(entry, value=values[entry.name]) for entry in source.parameters]
    return source_text(replace(source, parameters=parameters), model.text)


def _edited(model: Model) -> str:
    changed, lines = changed_values(model), model.text.splitlines()
    declarations = [entry for entry in model.system.source.parameters if entry.name in changed]
    for entry in sorted(declarations, key=lambda entry: entry.place, reverse=True):
        row, column = entry.place.line - 1, entry.place.column - 1
        if found := _DECLARATION.match(lines[row], column):  # An undeclared parameter's place is in an equation.
            value = number_text(changed.pop(entry.name))
            lines[row] = lines[row][: found.start("value")] + value + lines[row][found.end() :]
    return "\n".join([*lines, *(f"{name} = {number_text(value)}" for name, value in changed.items()), ""])


def _reads_as(text: str, model: Model) -> bool:
    try:
        again = parse(text)
    except ModelError:
        return False
    same_numbers = (again.values, again.start) == (model.values, model.start)
    return same_numbers and again.system.source.equations == model.system.source.equations
