"""The budgets in force on this thread, so that an inner loop can stop without being handed one.

An analysis enforces its caller's `Budget`. A server that is sent any model at all adds an allowance: a budget of
processor time for the whole request. The engine's own caps count work instead, so that results repeat.
"""

import contextlib
import math
import time
from collections.abc import Iterator
from contextvars import ContextVar

from dynamics.budget import Budget, OutOfTimeError

Overdrawn = OutOfTimeError

_budgets: ContextVar[tuple[Budget, ...]] = ContextVar("budgets", default=())
_deadline = ContextVar("deadline", default=math.inf)


@contextlib.contextmanager
def enforced(budget: Budget | None) -> Iterator[None]:
    """Once the budget is spent, `check_allowance` raises. Budgets that are already in force stay so."""
    token = _budgets.set((*_budgets.get(), budget) if budget else _budgets.get())
    try:
        yield
    finally:
        _budgets.reset(token)


@contextlib.contextmanager
def allowance(seconds: float) -> Iterator[None]:
    """Of this thread's processor time. Inside another allowance, the one that ends first holds."""
    token = _deadline.set(min(_deadline.get(), time.thread_time() + seconds))
    try:
        yield
    finally:
        _deadline.reset(token)


@contextlib.contextmanager
def share_of_allowance(share: float) -> Iterator[None]:
    """Of the processor time that is left. Without an allowance there is no limit."""
    with allowance(share * (_deadline.get() - time.thread_time())):
        yield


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
