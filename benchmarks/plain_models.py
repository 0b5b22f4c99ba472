"""The five main models, in their opening scenarios, as one would write them by hand with NumPy and SciPy."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp

TOLERANCES = {"rtol": 1e-7, "atol": 1e-10}
CAPUTO_STEPS = 5000


def flow(model, start, value):
    times = np.linspace(0, model.until, 400)
    orbit = solve_ivp(model.rates, (0, model.until), start, t_eval=times, args=(value,), **TOLERANCES)
    return orbit.t, orbit.y


def euler_map(model, start, step):
    states = [np.array(start, dtype=float)]
    for _ in range(model.until):
        states.append(states[-1] + step * model.rates(0, states[-1], step))
    return np.arange(len(states)), np.array(states).T


def caputo(model, start, order):
    """The predictor-corrector of Diethelm, Ford and Freed, with its history summed directly."""
    step, lags = model.until / CAPUTO_STEPS, np.arange(CAPUTO_STEPS + 2.0)
    predictor = np.diff(lags**order) * step**order / math.gamma(order + 1)
    corrector, scale = np.diff(lags ** (order + 1), 2), step**order / math.gamma(order + 2)
    states, rates = np.zeros((2, CAPUTO_STEPS + 1, len(start)))
    states[0], rates[0] = start, model.rates(0, start, order)
    for n in range(CAPUTO_STEPS):
        guess = states[0] + predictor[n::-1] @ rates[: n + 1]
        past = (n ** (order + 1) - (n - order) * (n + 1) ** order) * rates[0] + corrector[:n][::-1] @ rates[1 : n + 1]
        states[n + 1] = states[0] + scale * (past + model.rates(0, guess, order))
        rates[n + 1] = model.rates(0, states[n + 1], order)
    return step * lags[:-1:10], states[::10].T


@dataclass
class PlainModel:
    rates: Callable
    slider: tuple
    """Least, greatest and first value."""
    starts: list
    until: int
    window: tuple
    on_axes: Callable
    """The equilibria on the axes, for the slider's value."""
    guesses: list
    solve: Callable = flow


def double_allee(t, state, eta):
    x, y = state
    eaten = 0.25 * x * y / (1 + x)
    return np.array([x * (x - eta) / (x + 0.5) * (1 - x / 5) - eaten, eaten - 0.2 * y])


def fear(t, state, f):
    x, y = state
    return np.array([(2 / (1 + f * y) - 0.5 * x - 0.05 * y / (x + 0.04)) * x, (0.34 - 0.2 * y / (x + 1.5)) * y])


def leslie_gower(t, state, h):
    x, y = state
    return np.array([x * ((2.1 - 0.1 * x) * x / (1 + x) - 1.2 * y), y * (0.95 - 7.5 * y / x)])


def fractional_allee(t, state, alpha):
    x, y = state
    return np.array([0.5 * x - 0.3 * x * y, 0.25 * x * y - 0.1 * y - 0.1 * y / (y + 0.2)])


def two_prey(t, state, h):
    x1, x2, y = state
    eaten = 0.2 * x1 * x2 * y / (x1 + x2)
    first, second = (0.05 * x * (1 - x / 0.5) + other - eaten for x, other in ((x1, x2), (x2, x1)))
    return np.array([first - h * x1, second, 0.1 * eaten - 0.04 * y])


PLAIN_MODELS = {
    "double-allee": PlainModel(
        double_allee,
        slider=(-0.4, 4.5, 2.95),
        starts=[(3.9, 0.7), (2.5, 0.7)],
        until=1000,
        window=(5.5, 2),
        on_axes=lambda eta: [(0, 0), (eta, 0), (5, 0)],
        guesses=[(4, 1)],
    ),
    "fear": PlainModel(
        fear,
        slider=(0, 1, 0.1),
        starts=[(2, 1), (0.15, 8.5)],
        until=40,
        window=(4.5, 10),
        on_axes=lambda f: [(0, 0), (4, 0), (0, 2.55)],
        guesses=[(0.03, 2.6), (0.3, 3.1), (1, 4), (3.5, 8.5)],
    ),
    "discrete-leslie-gower": PlainModel(
        leslie_gower,
        slider=(0.1, 1.2, 1),
        starts=[(14, 0.5)],
        until=300,
        window=(23, 2),
        on_axes=lambda h: [(21, 0)],
        guesses=[(8, 1)],
        solve=euler_map,
    ),
    "fractional-allee": PlainModel(
        fractional_allee,
        slider=(0.5, 1, 0.92),
        starts=[(1, 1)],
        until=500,
        window=(2.5, 4),
        on_axes=lambda alpha: [(0, 0)],
        guesses=[(0.6, 1.7)],
        solve=caputo,
    ),
    "two-prey-harvest": PlainModel(
        two_prey,
        slider=(0, 2.5, 0.1),
        starts=[(2, 2, 2)],
        until=300,
        window=(12, 12, 8),
        on_axes=lambda h: [],
        guesses=[(4, 4, 6), (10, 10, 0)],
    ),
}
