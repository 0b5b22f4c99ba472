"""The budgets in force on this thread, so that an inner loop can stop without being handed one.

An analysis enforces its caller's `Budget`. A server that is sent any model at all adds an allowance: a budget of
processor time for the whole request. The engine's own caps count work instead, so that results repeat.
"""

import math
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import Any

from dynamics.budget import Budget, OutOfTimeError

Overdrawn = OutOfTimeError

_budgets: ContextVar[tuple[Budget, ...]] = ContextVar("budgets", default=())
_deadline = ContextVar("deadline", default=math.inf)
_NO_LIMIT = nullcontext()


def enforced(budget: Budget | None) -> AbstractContextManager[None]:
    """Once the budget is spent, `check_allowance` raises. Budgets that are already in force stay so."""
    return _setting(_budgets, (*_budgets.get(), budget)) if budget else _NO_LIMIT


def allowance(seconds: float) -> AbstractContextManager[None]:
    """Of this thread's processor time. Inside another allowance, the one that ends first holds."""
    return _setting(_deadline, min(_deadline.get(), time.thread_time() + seconds))


def share_of_allowance(share: float) -> AbstractContextManager[None]:
    """Of the processor time that is left. Without an allowance there is no limit."""
    deadline = _deadline.get()
    return allowance(share * (deadline - time.thread_time())) if deadline < math.inf else _NO_LIMIT


@contextmanager
def _setting(variable: ContextVar[Any], value: object) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def allowance_spent() -> bool:
    """Whether the allowance or any budget in force is spent."""
    for budget in _budgets.get():
        if budget.spent:
            return True
    deadline = _deadline.get()
    return deadline < math.inf and time.thread_time() >= deadline


def check_allowance() -> None:
    """Whoever can return a partial result catches the `OutOfTimeError`."""
    if allowance_spent():
        raise OutOfTimeError
