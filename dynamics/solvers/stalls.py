"""Why a Caputo orbit could not take even its shortest step.

At a low order a blow-up is over within one rounding error of the clock, while the values are still modest.
So the cause is judged from the rates at states extrapolated beyond the last one, not from that state's size.
"""

import numpy as np

from dynamics.kernels.arrays import Floats
from dynamics.language.tape import Program
from dynamics.model import Model
from dynamics.orbit import Outcome

_DOUBLINGS = np.concatenate([np.geomspace(1e-12, 1, 80), np.arange(2.0, 330)])


def diagnose(model: Model, time: float, path: Floats, undefined: int | None) -> tuple[Outcome, int]:
    """The outcome and the variable at fault. `path` has a row for each step; `undefined` had no finite rate."""
    program, state = model.program(model.system.rates), path[-1]
    largest = int(np.argmax(np.abs(state)))
    if abs(state[largest]) / 2 > max(1e100, abs(path[0, largest])):
        return Outcome.DIVERGED, largest
    rates = program.evaluate([*state, time])
    with np.errstate(all="ignore"):
        relative_rates = np.nan_to_num(rates / state, posinf=0.0, neginf=0.0)
        fastest = int(np.argmax(np.abs(relative_rates)))
        # Extrapolate each variable at its present relative rate.
        shares = np.nan_to_num(relative_rates / abs(relative_rates[fastest]))
        ahead = np.vstack([state[:, None] * np.exp2(shares[:, None] * _DOUBLINGS), np.full(len(_DOUBLINGS), time)])
        rates_ahead = program.evaluate_many(ahead)[fastest] * np.sign(rates[fastest])
        start_rate = program.evaluate([*path[0], 0.0])[fastest]
    # Only a variable that changes fast, for the time that has passed, can have caused the stall.
    is_fast = abs(relative_rates[fastest]) * time**model.order > 2.0 ** (20 * model.order - 4) or time == 0
    if is_fast and (stops := np.flatnonzero(~(rates_ahead > 0))).size and not np.isinf(rates_ahead[: stops[0]]).any():
        blocked = np.isnan(rates_ahead[stops[0]]) or _is_pole(program, ahead, int(stops[0]), fastest, rates[fastest])
        return Outcome.UNDEFINED if blocked or undefined is not None else Outcome.TOO_MUCH_WORK, fastest
    if is_fast and relative_rates[fastest] > 0 and (undefined is None or abs(rates[fastest]) > 1e6 * abs(start_rate)):
        return Outcome.DIVERGED, fastest
    if is_fast and relative_rates[fastest] < 0:
        at_zero = program.evaluate([*np.where(np.arange(len(state)) == fastest, 0.0, state), time])[fastest]
        keeps_falling = at_zero < 0 or (np.isnan(at_zero) and rates_ahead[-1] > abs(rates[fastest]) / 2)
        if model.system.populations and keeps_falling:
            return Outcome.COLLAPSED, fastest
        if not np.isfinite(at_zero):
            return Outcome.UNDEFINED, fastest
    if undefined is not None:
        return Outcome.UNDEFINED, undefined
    return Outcome.UNDEFINED if abs(rates[fastest]) > 1e4 * abs(start_rate) > 0 else Outcome.TOO_MUCH_WORK, fastest


def _is_pole(program: Program, ahead: Floats, stop: int, variable: int, rate: float) -> bool:
    """Whether the rate changes sign through infinity, and not through 0, just before column `stop`."""
    before, after, value = ahead[:, max(stop - 1, 0)], ahead[:, stop], 0.0
    for _ in range(50):
        middle = (before + after) / 2
        value = program.evaluate(middle)[variable]
        before, after = (middle, after) if np.sign(value) == np.sign(rate) else (before, middle)
    return not abs(value) <= 2 * abs(rate)
