"""The functions that an exported script is made of. Their source is copied, so they use only NumPy and SciPy."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.integrate import LSODA
from scipy.optimize import approx_fprime, brentq
from scipy.special import exprel


def heav(x: Any) -> Any:
    return np.heaviside(x, 1.0)


def gate(switch: Any, value: Any) -> Any:
    """The value where the switch is on. Elsewhere 0, even if the value is undefined."""
    return np.float64(0.0) if switch == 0 else switch if np.isnan(switch) else value


def pow1pm1(x: Any, power: Any) -> Any:
    """(1 + x)**power - 1, which as written would round to 0 for a small x."""
    return np.expm1(power * np.log1p(x)) if -1 < x < np.inf else np.float64(1 + x) ** power - 1


def solve_map(rates: Callable, start: np.ndarray, until: float, populations: bool) -> tuple:
    """Iterate. Returns the times, the states and the outcome."""
    states, outcome = [start], "completed"
    for step in range(int(until)):
        following = rates(np.float64(step), states[-1])
        if populations and (following < -1e-15 * states[-1]).any():  # Less than that is rounding.
            outcome = "collapsed"
            break
        if not np.isfinite(following).all():
            try:
                with np.errstate(over="raise"):
                    rates(np.float64(step), states[-1])
                outcome = "undefined"
            except FloatingPointError:
                outcome = "diverged"
            break
        states.append(np.maximum(following, 0.0) if populations else following)
    return np.arange(len(states)), np.array(states), outcome


def solve_flow(rates: Callable, start: np.ndarray, until: float, populations: bool, per_capita: Callable) -> tuple:
    """Returns the times, the states and the outcome.

    A population with a per-capita rate is followed as its logarithm. It then stays positive, and as accurate at
    1e-12 as at 1.
    """
    has_factor = np.isin(np.arange(len(start)), list(per_capita(np.float64(0), start)))
    logged, absent = has_factor & (start > 0), has_factor & (start == 0)

    def state_of(u: np.ndarray) -> np.ndarray:
        return np.where(logged, np.exp(u), u)

    def derivative(t: float, u: np.ndarray) -> np.ndarray:
        state = np.maximum(state_of(u), 1e-300 * logged) if populations else u
        change = rates(np.float64(t), state)
        for place, rate in per_capita(np.float64(t), state).items():
            change[place] = 0.0 if absent[place] else rate
        return change

    size = np.abs(start).max() or 1.0
    atol = np.where(logged, 1e-12, size * (1e-30 if populations else 1e-15))
    first = np.where(logged, np.log(start), start)
    start_solver = partial(LSODA, derivative, t_bound=until, rtol=1e-12, atol=atol, max_step=until / 2000)
    return follow(start_solver, first, state_of, rates, populations & ~has_factor)


def solve_caputo(rates: Callable, start: np.ndarray, until: float, populations: bool, order: float) -> tuple:
    """Returns the times, the states and the outcome.

    The solution is the start plus the rates' past, weighted by t^(order - 1)/Gamma(order). That weight is a sum of
    decaying exponentials to about five digits, and each of them turns into an ordinary differential equation.
    """
    spacing = 0.7
    decays = np.exp(np.arange(-12, 30, spacing)) / until
    scale = spacing * (1 - order) * np.sinc(1 - order)
    weights = scale * decays ** (1 - order)
    # The exponentials left out are lumped together: the faster with the last, and the slower as one that stays.
    weights[-1] /= -np.expm1(-order * spacing)
    lasting = np.sinc(1 - order) * decays[0] ** (1 - order) / exprel((1 - order) * spacing)
    decays, weights = np.append(decays, 0.0), np.append(weights, lasting)

    def state_of(u: np.ndarray) -> np.ndarray:
        return start + u.reshape(len(decays), -1).sum(axis=0)

    def rates_at(t: float, state: np.ndarray) -> np.ndarray:
        return rates(np.float64(t), np.maximum(state, 0.0) if populations else state)

    def derivative(t: float, u: np.ndarray) -> np.ndarray:
        return np.outer(weights, rates_at(t, state_of(u))).ravel() - decay_rates * u

    def jacobian(t: float, u: np.ndarray) -> np.ndarray:
        state = state_of(u)
        state_jacobian = approx_fprime(state, lambda near: rates_at(t, near), 1e-8 * (np.abs(state) + atol))
        return np.kron(np.outer(weights, np.ones(len(weights))), np.nan_to_num(state_jacobian)) - np.diag(decay_rates)

    decay_rates, atol = np.repeat(decays, len(start)), 1e-11 * (np.abs(start).max() or 1.0)
    start_solver = partial(LSODA, derivative, t_bound=until, rtol=1e-8, atol=atol, jac=jacobian)
    return follow(start_solver, 0 * decay_rates, state_of, rates, np.full(len(start), populations))


def follow(
    start_solver: partial, u: np.ndarray, state_of: Callable, rates: Callable, may_collapse: np.ndarray
) -> tuple:
    """Step until the end, or until a population reaches 0 or the solution ceases to exist."""
    warnings.filterwarnings("ignore", "lsoda")  # This function handles the solver's failures itself.
    until = start_solver.keywords["t_bound"]
    instant = 1e-13 * until
    solver, restarts = start_solver(0.0, u, first_step=instant / 100), 0
    times, states, outcome = [0.0], [state_of(u)], "completed"
    while outcome == "completed" and times[-1] < until:
        solver.step()
        time, state = solver.t, state_of(solver.y)
        if (time < until and time - times[-1] <= 1e-15 * time) or not np.abs(state).max() < 1e300:
            outcome = diagnose_stall(rates, times[-1], states[-1], may_collapse)
            time, u = euler_step(solver.fun, times[-1], u, instant, until)
            if outcome != "undefined" or time == times[-1]:
                break
            solver = start_solver(time, u, first_step=min(instant, until - time) or None)
            state, restarts, outcome = state_of(solver.y), restarts + 1, "completed"
        collapsed_now = may_collapse & (state < 0)
        if collapsed_now.any():
            # A population has collapsed only if its rate is negative at 0. Otherwise it is below 0 by rounding.
            collapsed_now &= rates(np.float64(time), np.where(collapsed_now, 1e-300, state)) < -1e-200
        if collapsed_now.any():
            outcome = "collapsed"
            if solver.t_old is not None:
                time, state = first_zero(solver, state_of, collapsed_now)
        elif len(times) > 1_000_000 or restarts > 2000:
            outcome = "too-much-work"
        u = solver.y.copy()
        times.append(time)
        states.append(np.where(may_collapse, np.maximum(state, 0.0), state))
    return np.array(times), np.array(states), outcome


def euler_step(derivative: Callable, t: float, u: np.ndarray, shortest: float, until: float) -> tuple:
    """The longest accurate Euler step. It leads up to and across a jump in the rates, but not across a pole."""
    rate, length = derivative(t, u), 1e-3 * until
    while length >= shortest:
        step = min(length, until - t)
        moved, tolerance = u + step * rate, 1e-9 * (1 + np.abs(u))
        if (step * np.abs(derivative(t + step, moved) - rate) < tolerance).all():
            return t + step, moved
        length /= 2
    return t, u


def first_zero(solver: Any, state_of: Callable, collapsed_now: np.ndarray) -> tuple:
    """The time and the state at which the first of the collapsed populations reached 0, within the last step."""
    path = solver.dense_output()

    def least(t: float) -> float:
        return state_of(path(t))[collapsed_now].min()

    time = brentq(least, solver.t_old, solver.t, xtol=1e-300) if least(solver.t_old) > 0 else solver.t_old
    state = state_of(path(time))
    return time, np.where(collapsed_now & (state <= least(time)), 0.0, state)


def diagnose_stall(rates: Callable, t: float, state: np.ndarray, may_collapse: np.ndarray) -> str:
    """Why the solver stalled. In a blow-up or collapse the relative rate persists further on; at a pole it does not."""
    if np.abs(state).max() > 1e100:
        return "diverged"
    relative_rates = rates(np.float64(t), state) / state
    fastest = np.nan_to_num(np.abs(relative_rates), posinf=0.0).argmax()
    further = state.copy()
    further[fastest] *= 2.0 if relative_rates[fastest] > 0 else 0.5
    goes_on = rates(np.float64(t), further)[fastest] / further[fastest] / relative_rates[fastest] > 0.49
    if not goes_on or abs(relative_rates[fastest]) * t < 1e4:
        return "undefined"
    return "diverged" if relative_rates[fastest] > 0 else "collapsed" if may_collapse[fastest] else "undefined"


def show(orbits: Sequence[tuple], names: Sequence[str], style: str) -> None:
    """Print where each orbit ends, and plot them all if matplotlib is installed."""
    for number, (times, states, outcome) in enumerate(orbits, 1):
        end = ", ".join(f"{name} = {value:.12g}" for name, value in zip(names, states[-1], strict=True))
        print(f"orbit {number}: {outcome} at t = {times[-1]:.12g}: {end}")
    try:
        import matplotlib.pyplot as plt  # type: ignore[import-not-found, unused-ignore]
    except ImportError:
        print("Install matplotlib to see the orbits.")
        return
    _, panels = plt.subplots(1, min(len(names), 2), figsize=(10, 4), layout="constrained", squeeze=False)
    series = panels[0, 0]
    for number, (times, states, _) in enumerate(orbits):
        for place, name in enumerate(names):
            series.plot(times, states[:, place], style, color=f"C{place}", label=None if number else name)
        if len(names) > 1:
            panels[0, 1].plot(states[:, 0], states[:, 1], style)
            panels[0, 1].set(xlabel=names[0], ylabel=names[1])
    series.set_xlabel("t")
    series.legend()
    plt.show()
