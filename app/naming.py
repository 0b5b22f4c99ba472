"""What the page calls things."""

from collections.abc import Mapping, Sequence
from itertools import combinations

from app.numerals import short
from app.words import Words
from dynamics.language.printer import number_text
from dynamics.language.symbols import symbol
from dynamics.messages import Message
from dynamics.model import Model

_LONGEST_MEANING = 24

STABILITY = {
    "stable": Message("stable"),
    "unstable": Message("unstable"),
    "saddle": Message("saddle"),
    "non-hyperbolic": Message("non-hyperbolic"),
    "undefined": Message("undefined"),
}
TYPES = {
    "node": Message("node"),
    "focus": Message("focus"),
    "saddle": Message("saddle"),
    "saddle-focus": Message("saddle-focus"),
    "centre": Message("centre"),
    "sink": Message("sink"),
    "source": Message("source"),
    "degenerate": Message("degenerate"),
    "singular": Message("singular point"),
}


def meaning(model: Model, variable: str, _: Words) -> str:
    """The comment on the variable's equation, if it is short enough to be a name."""
    comment = model.system.source.equations[model.variables.index(variable)].comment
    return _(comment) if len(comment) <= _LONGEST_MEANING else ""


def axis_title(model: Model, variable: str, _: Words) -> str:
    return f"{meaning(model, variable, _)} {symbol(variable)}".strip()


def species(model: Model, variable: str, _: Words) -> str:
    name = meaning(model, variable, _)
    return _("the {name}", name=name) if name and model.about.id else name or symbol(variable)


def settings(values: Mapping[str, float], digits: int | None = None) -> str:
    """Such as "η = 2.95, k = 5", with spaces that do not break."""
    return ", ".join(
        f"{symbol(name)}\u00a0=\u00a0{short(value, digits) if digits else number_text(value)}"
        for name, value in values.items()
    )


def pin_label(pinned: Model, current: Model, _: Words) -> str:
    changed = {name: value for name, value in pinned.values.items() if value != current.values[name]}
    return settings(changed) or _("the current values")


def axis_choices(variables: Sequence[str], current: tuple[str, ...]) -> list[tuple[str, ...]]:
    return list(dict.fromkeys([*combinations(variables, 3), *combinations(variables, 2), current]))
