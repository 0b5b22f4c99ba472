"""What the page calls things."""

from collections.abc import Mapping, Sequence
from itertools import combinations

from app.text.numerals import short
from app.text.translation import Words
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
TRANSITIONS = {
    "fold": Message("fold"),
    "transcritical": Message("transcritical"),
    "pitchfork": Message("pitchfork"),
    "hopf": Message("Hopf"),
    "flip": Message("flip"),
    "neimark-sacker": Message("Neimark–Sacker"),
    "homoclinic": Message("homoclinic"),
    "heteroclinic": Message("heteroclinic"),
    "cycle-fold": Message("cycle fold"),
}


def title(origin: Model, _: Words) -> str:
    return _(origin.about.title) or _("Your model")


def meaning(model: Model, variable: str, _: Words) -> str:
    """The comment on the variable's equation, if it is short enough to be a name."""
    comment = model.system.source.equations[model.variables.index(variable)].comment
    return _(comment) if len(comment) <= _LONGEST_MEANING else ""


def axis_title(model: Model, variable: str, _: Words) -> str:
    return f"{meaning(model, variable, _)} {symbol(variable)}".strip()


def parameter_title(model: Model, name: str, _: Words) -> str:
    text = _(model.parameters[name].meaning)
    return f"{text} {symbol(name)}".strip() if len(text) <= 2 * _LONGEST_MEANING else symbol(name)


def persistence(model: Model, survivors: Sequence[str], _: Words, *, oscillating: bool) -> str:
    """A long-term outcome, told by who is left."""
    gone = [species(model, name, _) for name in model.variables if name not in survivors]
    if not model.system.populations:
        return _("the system keeps cycling") if oscillating else _("the system holds steady")
    if not gone:
        if len(survivors) == 1:
            return _("the population keeps cycling") if oscillating else _("the population holds steady")
        return _("the populations keep cycling") if oscillating else _("the populations hold steady")
    if not survivors:
        if len(gone) == 1:
            return _("the population dies out")
        return _("both populations die out") if len(gone) == 2 else _("all populations die out")
    loss = _("{names} die out", names=_.listing(gone)) if gone[1:] else _("{name} dies out", name=gone[0])
    return _("{loss} and the rest keeps cycling", loss=loss) if oscillating else loss


def perhaps_chaotic(model: Model, survivors: Sequence[str], cycling: str, _: Words) -> str:
    """For swings that are known to last, but not of which kind they are. A flow needs three variables for chaos."""
    possible = model.kind.discrete or len(survivors) > 2
    return _("{cycling} (perhaps chaotically)", cycling=cycling) if possible else cycling


def species(model: Model, variable: str, _: Words) -> str:
    name = meaning(model, variable, _)
    return _("the {name}", name=name) if name and model.about.id else name or symbol(variable)


def settings(values: Mapping[str, float], digits: int | None = None) -> str:
    """Such as "η = 2.95, k = 5", with spaces that do not break."""
    return ", ".join(
        f"{symbol(name)}\u00a0=\u00a0{short(value, digits) if digits else number_text(value)}"
        for name, value in values.items()
    )


def start(model: Model, point: Sequence[float], _: Words) -> str:
    """Such as "prey 2, predator 3"."""
    names = (meaning(model, name, _) or f"{symbol(name)}\u00a0=" for name in model.variables)
    return ", ".join(f"{name}\u00a0{short(value, 4)}" for name, value in zip(names, point, strict=True))


def pin_label(pinned: Model, current: Model, _: Words) -> str:
    """The values that differ, or else the one that most likely will."""
    changed = {name: value for name, value in pinned.values.items() if value != current.values[name]}
    headline = {pinned.headline: pinned.values[pinned.headline]} if pinned.headline else {}
    return settings(changed or headline) or _("the current values")


def axis_choices(variables: Sequence[str], current: tuple[str, ...]) -> list[tuple[str, ...]]:
    return list(dict.fromkeys([*combinations(variables, 3), *combinations(variables, 2), current]))
