"""A limit on the processor time of one thread, for a server that is sent any model at all.

The engine's own limits count work, so that results repeat. They are set for models of an ordinary size.
"""

import contextlib
import math
import time
from collections.abc import Iterator
from contextvars import ContextVar

_deadline = ContextVar("deadline", default=math.inf)


class Overdrawn(Exception):
    """The allowance is spent. Whoever can return a partial result catches this."""


@contextlib.contextmanager
def allowance(seconds: float) -> Iterator[None]:
    """Inside another allowance, the one that ends first holds."""
    token = _deadline.set(min(_deadline.get(), time.thread_time() + seconds))
    try:
        yield
    finally:
        _deadline.reset(token)


@contextlib.contextmanager
def share_of_allowance(share: float) -> Iterator[None]:
    """Of what is left. Without an allowance there is no limit."""
    with allowance(share * (_deadline.get() - time.thread_time())):
        yield


def allowance_spent() -> bool:
    deadline = _deadline.get()
    return deadline < math.inf and time.thread_time() >= deadline


def check_allowance() -> None:
    if allowance_spent():
        raise Overdrawn
