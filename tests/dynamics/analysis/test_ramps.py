"""The tipping experiment against known thresholds, closed forms and SciPy."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from dynamics import Budget, ModelError, load, parse, ramp, simulate

LOGISTIC = parse("x' = x*(r - x)\npar r=1")
RICKER = parse("x(t+1) = x*exp(r - x)\npar r=1\ninit x=0.4")
PAIR = parse("x' = x*(1 - x/K) - x*y/(1 + x)\ny' = y*(x/(1 + x) - m)\npar K=2, m=0.5\ninit y=0.5")


@pytest.mark.parametrize(("high", "returned"), [(0.6, True), (0.78, True), (0.79, False), (1, False)])
def test_fear_tips_past_its_fold(high, returned):
    run = ramp(load("fear"), "f", 0.1, high)
    assert (run.returned, run.lost, run.complete, run.notes) == (returned, () if returned else ("x",), True, ())
    assert run.before == pytest.approx({"x": 2.179029, "y": 6.254349}, abs=1e-3)
    assert run.after == pytest.approx(run.before if returned else {"x": 0, "y": 2.55}, abs=1e-3)
    assert (run.t[run.turn], run.values[[0, run.turn, -1]].tolist()) == (run.duration, [0.1, high, 0.1])


def test_a_quick_ramp_outruns_the_tipping():
    assert ramp(load("fear"), "f", 0.1, 1, duration=2).returned


@pytest.mark.parametrize("seed", range(4))
def test_the_path_agrees_with_scipy(seed):
    low, high, duration = np.random.default_rng(seed).uniform((0.5, 0.5, 1), (3, 3, 30))
    run = ramp(LOGISTIC, "r", low, high, {"x": low}, duration)

    def value(t):
        return np.interp(t, (0, duration, 2 * duration), (low, high, low))

    exact = solve_ivp(lambda t, x: x * (value(t) - x), (0, run.t[-1]), [low], t_eval=run.t, rtol=1e-11, atol=1e-12)
    assert run.states == pytest.approx(exact.y, rel=1e-4)
    assert run.values == pytest.approx(value(run.t))
    assert run.troughs["x"] == pytest.approx(exact.y.min(), rel=1e-4)


def test_a_map_takes_each_step_at_the_value_shown():
    run = ramp(RICKER, "r", 1, 1.8, duration=10)
    x = run.states[0]
    assert x[1:] == pytest.approx(x[:-1] * np.exp(run.values[:-1] - x[:-1]), rel=1e-11)
    assert (run.turn, run.returned) == (10, True)


@pytest.mark.parametrize("duration", [140, 5000])
def test_a_return_from_next_to_nothing_gets_a_note(duration):
    """While r < 0, log x falls by half the duration."""
    run = ramp(LOGISTIC, "r", 1, -1, duration=duration)
    assert run.returned and run.lost == ()
    assert run.troughs["x"] <= math.exp(-duration / 2)
    assert "comes back only from" in run.notes[0]


def test_underflow_is_not_taken_for_an_answer():
    in_a_map = ramp(RICKER, "r", 1, -1, duration=5000)
    assert (in_a_map.returned, in_a_map.lost, in_a_map.complete) == (None, (), False)
    # For a > 1.5 the singular origin attracts, so the populations cannot truly come back.
    ratio = parse("x' = x*(1 - x) - a*x*y/(x + y)\ny' = y*(0.8*x/(x + y) - 0.5)\npar a=1.55\ninit x=0.4, y=0.25")
    assert not ramp(ratio, "a", 1.55, 3, duration=20000).returned


@pytest.mark.parametrize("text", ["x' = x*(1 - x) - h", "x(t+1) = x + x*(1 - x) - h"])
def test_overharvesting_collapses_past_a_quarter(text):
    run = ramp(parse(text + "\npar h=0.1"), "h", 0.1, 0.3, duration=200)
    assert (run.outcome, run.returned, run.lost) == ("collapsed", False, ("x",))
    assert 0.25 < run.values[-1] < 0.3 and run.turn == len(run.t) - 1


@pytest.mark.parametrize("left", ["x'", "D^alpha x"])
@pytest.mark.parametrize(("high", "end"), [(0.35, -1), (0.5, 1)])
def test_a_switch_flips_past_its_fold_and_loses_nobody(left, high, end):
    """The fold is at r = 2/√27 = 0.385."""
    run = ramp(parse(f"{left} = r + x - x^3\npar r=0, alpha=0.8\ninit x=-1\ndomain real"), "r", 0, high)
    assert (run.returned, run.lost, run.after["x"]) == (end < 0, (), pytest.approx(end, abs=0.03))


def test_a_caputo_ramp_is_one_run_with_its_memory():
    run = ramp(parse("D^alpha x = r - x\npar r=1, alpha=0.6\ninit x=0"), "r", 1, 3, duration=20)
    whole = parse(f"D^alpha x = 1 + 2*max(0, 1 - abs(t - {run.t[0] + 20})/20) - x\npar alpha=0.6\ninit x=0")
    assert run.states[0, run.turn] == pytest.approx(simulate(whole, until=run.t[run.turn]).end["x"], rel=1e-3)


@pytest.mark.parametrize(
    ("model", "parameter", "low", "high"),
    [(PAIR, "K", 5, 2), (PAIR, "K", 2, 5), (RICKER, "r", 2.2, 1), (RICKER, "r", 3, 1), (RICKER, "r", 1, 3)],
)
def test_oscillations_come_and_go_without_hysteresis(model, parameter, low, high):
    assert ramp(model, parameter, low, high).returned


def test_a_map_does_not_stay_locked_on_a_point_that_repels():
    model = load("discrete-leslie-gower")
    assert ramp(model, "h", 1, 0.5).returned
    assert ramp(model, "h", 0.5, 1.2).outcome == "collapsed"
    assert "unstable" in ramp(model, "h", 0.5, 1, duration=20).notes[0]


@pytest.mark.parametrize(("high", "lost"), [(0.1, ()), (0.3, ("x",))])
def test_seasons_go_on_during_the_ramp(high, lost):
    """Without the seasons, the fold is at h = 0.16."""
    run = ramp(parse("x' = x*(1 - x)*(x - 0.2) - h*x*(1 + sin(t))\npar h=0"), "h", 0.05, high)
    assert (run.returned, run.lost) == (not lost, lost)


def test_a_population_deep_in_the_trough_of_a_cycle_is_not_lost():
    """The predator can invade (K, 0), and the origin repels along the prey's axis, so both persist."""
    model = parse("x' = x*(1 - x/K)*x/(x + 0.5) - x*y/(1 + x); y' = 0.5*x*y/(1 + x) - 0.12*y; par K=4")
    run = ramp(model, "K", 4, 4.01, duration=10)
    assert (run.returned, run.lost) == (True, ())


def test_a_species_that_was_never_there_is_not_lost():
    run = ramp(PAIR, "K", 2, 3, {"y": 0})
    assert (run.returned, run.lost, run.after) == (True, (), pytest.approx({"x": 2, "y": 0}))


def test_no_verdict_without_a_state_to_return_to():
    run = ramp(parse("x' = x*(1 - x) - h\npar h=0.3"), "h", 0.3, 0.1)
    assert (run.returned, run.complete, run.outcome) == (None, False, "collapsed")
    assert "did not settle" in run.notes[0]


def test_a_spent_budget_says_so():
    run = ramp(load("fear"), "f", 0.1, 0.79, budget=Budget(0))
    assert not run.complete and "ran out" in run.notes[-1]


@pytest.mark.parametrize(
    ("name", "arguments", "cause"),
    [
        ("fractional-allee", ("alpha", 0.8, 0.9), "whole past"),
        ("fear", ("q", 0, 1), "no parameter q"),
        ("fear", ("f", 1, 1), "two different"),
        ("fear", ("f", 0, math.nan), "finite"),
        ("fear", ("f", 0, 1, None, -5), "above 0"),
        ("fear", ("f", 0, 1, {"x": -1}), "below 0"),
        ("discrete-leslie-gower", ("m", 0.5, 1.5), "needs"),
        ("discrete-leslie-gower", ("h", 0.5, 1, None, 2.5), "whole number"),
    ],
)
def test_refusals_name_the_cause(name, arguments, cause):
    with pytest.raises(ModelError, match=cause):
        ramp(load(name), *arguments)
