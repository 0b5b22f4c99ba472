"""Checks of arguments, and sentences, that several analyses share."""

import math
from typing import Any

from dynamics.messages import Message, ModelError
from dynamics.model import Model, Window, finite_number

DEFAULT_SECONDS = 120.0
"""The budget where none is given. On a first run it also has to cover compiling the kernels."""
OUT_OF_TIME = Message("The time allowed ran out, so part of this is unresolved.")


def require_steady_rules(model: Model) -> None:
    if not model.system.autonomous:
        raise ModelError(
            Message("The equations change with the time t, so where an orbit ends up also depends on when it starts.")
        )


def rising_range(name: str, low: Any, high: Any) -> tuple[float, float]:
    """The ends of a range of the variable or parameter `name`."""
    low, high = finite_number(low, name), finite_number(high, name)
    if not 0 < high - low < math.inf:
        raise ModelError(Message("The range of {name} must run from low to high.", name=name), subject=name)
    return low, high


def window_range(window: Window, name: str) -> tuple[float, float]:
    try:
        low, high = window[name]
    except (KeyError, IndexError, TypeError, ValueError):
        raise ModelError(Message("The window needs a range for {name}.", name=name), subject=name) from None
    return rising_range(name, low, high)


def parameter_range(model: Model, name: str, low: Any, high: Any) -> tuple[float, float]:
    if name not in model.parameters:
        model.at(**{str(name): 0.0})  # Raises the error that lists the parameters.
    return rising_range(name, low, high)


def whole_number(value: Any, name: str, most: int) -> int:
    number = finite_number(value, name)
    if not (number.is_integer() and 1 <= number <= most):
        raise ModelError(Message("{name} must be a whole number from 1 to {most}.", name=name, most=most), subject=name)
    return int(number)
