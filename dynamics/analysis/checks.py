"""Checks and sentences shared by the analyses of where orbits end up."""

from typing import Any

from dynamics.messages import Message, ModelError
from dynamics.model import Model, finite_number

DEFAULT_SECONDS = 120.0
"""The budget where none is given. On a first run it also has to cover compiling the kernels."""
OUT_OF_TIME = Message("The time allowed ran out, so part of this is unresolved.")


def require_steady_rules(model: Model) -> None:
    if not model.system.autonomous:
        raise ModelError(
            Message("The equations change with the time t, so where an orbit ends up also depends on when it starts.")
        )


def whole_number(value: Any, name: str, most: int) -> int:
    number = finite_number(value, name)
    if not (number.is_integer() and 1 <= number <= most):
        raise ModelError(Message("{name} must be a whole number from 1 to {most}.", name=name, most=most), subject=name)
    return int(number)
