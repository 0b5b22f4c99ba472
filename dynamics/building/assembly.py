"""Choices → model text."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from dynamics.analysis.defaults.time_span import eigenvalues_at
from dynamics.building import slots
from dynamics.building.slots import SLOTS, Constant, Option, Slot
from dynamics.language.printer import number_text
from dynamics.messages import Message, ModelError
from dynamics.model import Model, parse

_COEXISTENCE = {"x": 7.0, "y": 2.0}
"""Every built model has an equilibrium near this state, which lies beyond the maximum of each prey growth curve."""
_FAR_START, _NEAR_START = "init x=5, y=1.2", "init x=6.8, y=1.9"
_MOST_TELLING = ("E1", "H1", "f", "w", "A", "m", "u", "E2", "H2", "g", "K", "r")
"""The first of these that a model has is declared first, and so becomes its big slider."""


def build(choices: Mapping[str, str]) -> str:
    """The text of the model with these option ids, by slot id. A slot left out takes its first option."""
    for name in choices:
        if all(slot.id != name for slot in SLOTS):
            known = ", ".join(slot.id for slot in SLOTS)
            reason = Message("There is no choice “{name}”. The choices are: {known}.", name=str(name)[:40], known=known)
            raise ModelError(reason, subject=str(name)[:40])
    chosen = {slot: _option(slot, choices) for slot in SLOTS}
    equations = _equations(chosen)
    constants = {constant.name: constant for option in chosen.values() for constant in option.constants}
    headline = next(name for name in _MOST_TELLING if name in constants)
    constants = {headline: constants[headline]} | constants

    # Solve the prey's equation for the attack rate first, then the predator's for its loss.
    loss = slots.DEATH if slots.DEATH.name in constants else slots.CROWDING
    model = parse(_text(equations, constants.values(), _FAR_START))
    for row, constant in enumerate((slots.ATTACK, loss)):
        value = float(f"{_balancing_value(model, row, constant.name):.3g}")
        model = model.at(**{constant.name: value})
        constants[constant.name] = replace(constant, value=value, range=(0, float(f"{3 * value:.1g}")))
    # For a long first orbit, start far from a stable equilibrium or close to an unstable one.
    attracts = eigenvalues_at(model, _COEXISTENCE).real.max() <= 0
    return _text(equations, constants.values(), _FAR_START if attracts else _NEAR_START)


def _option(slot: Slot, choices: Mapping[str, str]) -> Option:
    wanted = choices.get(slot.id, slot.options[0].id)
    for option in slot.options:
        if option.id == wanted:
            return option
    known = ", ".join(option.id for option in slot.options)
    reason = Message(
        "“{name}” is not an option for {slot}. The options are: {known}.",
        name=str(wanted)[:40],
        slot=slot.id,
        known=known,
    )
    raise ModelError(reason, subject=slot.id)


def _equations(chosen: Mapping[Slot, Option]) -> list[str]:
    growth, fear, refuge = chosen[slots.GROWTH], chosen[slots.FEAR].formula, chosen[slots.REFUGE].formula
    reachable = "v" if refuge else "x"
    eaten = chosen[slots.RESPONSE].formula.format(prey=reachable)
    prey = [growth.split.format(births=fear) if fear else growth.formula, eaten, chosen[slots.PREY_HARVEST].formula]
    predator = [
        chosen[slots.PREDATOR].formula.format(prey=reachable, eaten=eaten),
        chosen[slots.PREDATOR_ALLEE].formula,
        chosen[slots.PREDATOR_HARVEST].formula,
    ]
    return [
        f"x' = {' - '.join(filter(None, prey))}  # prey",
        f"y' = {' - '.join(filter(None, predator))}  # predator",
        *([f"{reachable} = {refuge}  # prey outside the refuge"] if refuge else []),
    ]


def _text(equations: list[str], constants: Iterable[Constant], start: str) -> str:
    declarations, requirements = [], []
    for constant in constants:
        value, low, high = map(number_text, (constant.value, *constant.range))
        declarations.append(f"{constant.name} = {value} in [{low}, {high}]  # {constant.meaning}")
        requirements.append(f"require {constant.condition.format(constant.name)}")
    return "\n".join([*equations, "", *declarations, "", *requirements, start, ""])


def _balancing_value(model: Model, row: int, name: str) -> float:
    """The value at which one rate vanishes at the coexistence state. The rate is linear in this parameter."""
    state = list(_COEXISTENCE.values())
    at_zero, at_one = (
        float(model.at(**{name: value}).program(model.system.rates).evaluate(state)[row]) for value in (0, 1)
    )
    return at_zero / (at_zero - at_one)
