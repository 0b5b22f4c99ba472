"""Whether an orbit that did not come round has really ended, or has only met the limits of the solver."""

import numpy as np

from dynamics.kernels.arrays import Floats
from dynamics.kernels.field import EPSILON, LOGARITHMIC, TINY, Stepper
from dynamics.messages import Message
from dynamics.model import Model

TOO_DEEP = Message("Some orbits pass through a trough that is too deep to follow, so a very long cycle may be missing.")

_LONG_PASSAGE = 1e3  # In units of the model's time scale.
_RARE, _INVADER = 1e-3, 1e-12  # Relative to a variable's peak.


def was_cut_short(model: Model, s: Stepper, pace: float) -> bool:
    """`s` is the stepper where it stopped, and `pace` a typical time of the model."""
    if _crossed_an_axis(model, s):
        return True
    if s["t"] >= s["until"]:
        return _recovering(model, s)
    size = len(model.variables)
    state, logarithmic = s["x"][:size], s["modes"][:size] == LOGARITHMIC
    # After a very long passage, the clock is too coarse for the steps of the next outbreak.
    clock_stalled = s["h"] < 1e3 * EPSILON * s["t"] and s["t"] > _LONG_PASSAGE * pace
    # Populations that underflow together die out through a 0/0. Otherwise they may come back.
    dying = state.max() < 1e100 * TINY and (s["stages"][0, :size] < 0).all()
    return bool(clock_stalled or ((state[logarithmic] <= TINY).any() and not dying))


def divergence_keeps_sign(model: Model, enclosed: Floats) -> bool:
    """Dulac's criterion with the function 1/(x·y), on a wide grid: then no cycle exists, however deep the troughs."""
    if not model.system.populations:
        return False
    grid = np.array(np.meshgrid(*np.outer(enclosed, np.geomspace(1e-12, 1e8, 81))))
    own = model.program(model.system.jacobian).evaluate_many(grid)[[0, 3]]
    per_capita = model.program(model.system.rates).evaluate_many(grid) / grid
    divergence, error = (own - per_capita).sum(axis=0), 1e-12 * (np.abs(own) + np.abs(per_capita)).sum(axis=0)
    return bool((divergence >= -error).all() or (divergence <= error).all())


def _crossed_an_axis(model: Model, s: Stepper) -> bool:
    """Whether rounding has carried a variable through 0, where no orbit can pass."""
    size = len(model.variables)
    start = s["origin"][:size]
    crossed = np.flatnonzero(s["x"][:size] * np.sign(start) < -_RARE * np.abs(start))
    return any(_stays_at_zero(model, start, place) for place in crossed)


def _recovering(model: Model, s: Stepper) -> bool:
    """Whether the time allowed ended beside an axis, with a variable that has stopped falling and would grow."""
    size = len(model.variables)
    state, start, peaks = s["x"][:size], s["origin"][:size], s["peak"][:size]
    if not any(_stays_at_zero(model, peaks, place) for place in np.flatnonzero(np.abs(state) < _RARE * peaks)):
        return False
    growth = s["stages"][0, :size] / np.where((s["modes"][:size] == LOGARITHMIC) | (state == 0), 1.0, state)
    for waiting in np.flatnonzero(growth * s["t"] > -0.01):
        raised = state.copy()
        raised[waiting] = np.copysign(max(abs(state[waiting]), _INVADER * peaks[waiting]), start[waiting])
        if s["direction"] * model.program(model.system.jacobian).evaluate(raised)[waiting * (size + 1)] > 0:
            return True
    return False


def _stays_at_zero(model: Model, state: Floats, place: np.intp) -> bool:
    """Whether a variable's rate vanishes with it, tried at a few multiples of a state."""
    on_axis = np.outer(state, [0.37, 1.0, 2.9])
    on_axis[place] = 0.0
    return not model.program(model.system.rates).evaluate_many(on_axis)[place].any()
