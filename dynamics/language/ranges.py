"""A slider range for a parameter that was given none."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence

from dynamics.kernels import opcodes as op
from dynamics.language.graph import Graph

_ROUND = ("1", "1.5", "2", "2.5", "3", "4", "5", "6", "8", "10")
_EXTREME = 1e300


def slider_range(value: float, allows: Callable[[float], bool]) -> tuple[float, float]:
    """Round ends, from 0 to about twice the value, narrowed to where `allows` holds."""
    size = abs(value)
    if size and not 1 / _EXTREME < size < _EXTREME:
        return min(0.0, value), max(0.0, value)
    low, high = (-_round_up(2 * size), _round_up(size)) if value < 0 else (0.0, _round_up(2 * size or 1))
    coarsest = math.floor(math.log10((high - low) / 2)) - 1
    for exponent in range(coarsest, coarsest - 4, -1):
        ends = _last_allowed(value, low, exponent, allows), _last_allowed(value, high, exponent, allows)
        if ends[1] - ends[0] >= 8 * 10.0**exponent:
            return ends
    return ends if ends[0] < ends[1] else (low, high)


def _round_up(size: float) -> float:
    exponent = math.floor(math.log10(size))
    return next(end for lead in _ROUND if (end := float(f"{lead}e{exponent}")) >= size * (1 - 1e-12))


def _last_allowed(value: float, end: float, exponent: int, allows: Callable[[float], bool]) -> float:
    """The allowed multiple of 10^exponent that is furthest from the value towards `end`."""
    if allows(end):
        return end
    step = 10.0**exponent
    if end > value:
        counts = range(math.ceil(value / step), round(end / step))
    else:
        counts = range(math.floor(value / step), round(end / step), -1)
    allowed = bisect_left(counts, True, key=lambda count: not allows(float(f"{count}e{exponent}")))
    found = float(f"{counts[allowed - 1]}e{exponent}") if allowed else value
    return max(found, value) if end > value else min(found, value)


def divisors(graph: Graph, roots: Sequence[int]) -> set[str]:
    """The names at whose zero the roots are undefined, such as the K of x/K."""
    vanishing: set[int] = set()
    names = set()
    for index in reversed(graph.reachable(roots)):
        code, a, b, _, name = graph[index]
        if code in (op.DIV, op.LOG):
            vanishing.add(b)
        if index in vanishing:
            if code == op.SYMBOL:
                names.add(name)
            elif code in (op.MUL, op.NEG, op.SQRT, op.ABS):
                vanishing.update((a, b))
            elif code in (op.DIV, op.POW, op.POWI):
                vanishing.add(a)
    return names
