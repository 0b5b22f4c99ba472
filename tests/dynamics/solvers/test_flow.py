import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import dynamics
from dynamics.solvers.flow import MOST_POINTS

LOTKA_VOLTERRA = "x' = x*(1-y); y' = y*(x-1)"


def run(text, start, until, **options):
    """`on(z)` is 1 for z > 0. Also checks what must hold of every orbit."""
    model = dynamics.parse(text.replace(";", "\n") + "\non(z) = (1 + sign(z))/2")
    orbit = dynamics.simulate(model, dict(zip(model.variables, np.atleast_1d(start), strict=True)), until, **options)
    assert np.isfinite(orbit.states).all()
    assert (np.diff(orbit.t) > 0).all()
    assert not model.system.populations or (orbit.states >= 0).all()
    assert (orbit.t[-1] == until) == (orbit.outcome == "completed")
    return orbit


@pytest.mark.parametrize(
    ("text", "start", "until", "exact"),
    [
        ("x' = x", 1, 100, np.exp),
        ("x' = x", 1e-300, 1200, lambda t: np.exp(t + math.log(1e-300))),
        ("x' = -x", 1, 1e6, lambda t: np.exp(-t)),
        ("x' = -x; domain real", -1, 50, lambda t: -np.exp(-t)),
        ("x' = x*(1 - x/1e9)", 1e-9, 60, lambda t: 1e9 / (1 + 1e18 * np.exp(-t))),
        ("x' = 1e-9 - x", 3e-9, 30, lambda t: 1e-9 + 2e-9 * np.exp(-t)),
        ("x' = 1e6*x*(1 - x)", 0.5, 100, lambda t: 1 / (1 + np.exp(-1e6 * t))),
        ("x' = x*log(5/x)", 1e-9, 20, lambda t: 5 * 2e-10 ** np.exp(-t)),
        ("x' = x*cos(t)", 1, 30, lambda t: np.exp(np.sin(t))),
        ("x' = -1e6*(x - 2 - cos(t)) - sin(t)", 3, 10, lambda t: 2 + np.cos(t)),
        ("x' = -tanh(x)", 1, 600, lambda t: np.arcsinh(math.sinh(1) * np.exp(-t))),
        ("x' = x*(1 - x)", 0, 1e4, np.zeros_like),
        ("x' = x*(x - 0.3)", 0.3, 1e4, lambda t: np.full_like(t, 0.3)),
    ],
)
def test_every_point_lies_on_the_closed_form(text, start, until, exact):
    orbit = run(text, start, until)
    assert (orbit.outcome, orbit.message) == ("completed", "")
    np.testing.assert_allclose(orbit.states[0], exact(orbit.t), rtol=1e-5, atol=1e-305)


@pytest.mark.parametrize(
    ("text", "start", "until", "end"),
    [
        ("x' = 1000*on(t - 50)*on(50.001 - t)", 0, 100, 1),
        ("x' = 1000*on(0.001 - abs(t - 50))", 0, 100, 2),
        ("x' = 1000*exp(-((t - 50)/0.001)^2)", 1, 100, 1 + math.sqrt(math.pi)),
        ("x' = 500*(tanh(1e5*(t - 50)) - tanh(1e5*(t - 50.001)))", 1, 100, 2),
        ("x' = on(sin(t) - 0.99999)", 0, 100, 32 * math.acos(0.99999)),
        ("x' = x*on(0.001 - t + floor(t))", 1, 100, math.exp(0.1)),
        ("x' = 1 + 99*on(x - 5)*on(5.01 - x)", 0, 10, 10.0099),
        ("x' = atan(x)/x/(1 + x^2)*x/atan(x); domain real", -1, 8 / 3, 1),
        ("x' = t^7", 0, 1, 1 / 8),
        ("x' = x*(1 - 2*exp(-(x - 5)^2))", 1e-30, 1e4, 5 - math.sqrt(math.log(2))),
        ("x' = x^2*(1 - x/1e9)", 1e-9, 2e9, 1e9),
        ("x' = -1e4*min(x, 1) + x*log(1.5/x)", 1, 1e3, 0),
        ("x' = 1 - exp(x)", 1, 1e6, 0),
    ],
)
def test_pulses_jumps_and_sudden_turns_are_not_missed(text, start, until, end):
    orbit = run(text, start, until)
    assert (orbit.outcome, orbit.message) == ("completed", "")
    assert orbit.end["x"] == pytest.approx(end, rel=1e-6, abs=1e-14)


def test_sliding_along_a_harvest_threshold_follows_filippov_and_says_so():
    # On x = 1/2 the harvest is on for the share 1/y of the time, so y' = 1 − 0.3y.
    orbit = run("x' = x*(1 - x) - 0.5*on(x - 0.5)*x*y; y' = y*(2*x*on(x - 0.5) - 0.3)", (1, 1), 100)
    assert orbit.end == pytest.approx({"x": 0.5, "y": 1 / 0.3}, rel=1e-3)
    assert "slides" in orbit.message


@pytest.mark.parametrize("until", [1e21, 1e100, 1e308])
def test_an_enormous_span_changes_no_outcome(until):
    settled = run("x' = x*(1 - x - y); y' = y*(x - 0.25)", (0.5, 0.5), until)
    assert (settled.outcome, settled.t[-1]) == ("completed", until)
    assert settled.end == pytest.approx({"x": 0.25, "y": 0.75})
    exploded = run("x' = x^2", 0.5, until)
    assert (exploded.outcome, exploded.t[-1]) == ("diverged", pytest.approx(2))


def test_a_deep_trough_keeps_its_relative_accuracy():
    assert run(LOTKA_VOLTERRA, (1, 25), 20).states[:, -1] == pytest.approx(
        [0.002375261188, 5.390185272e-08], rel=1e-6, abs=0
    )


def test_a_population_returns_from_below_the_smallest_number():
    assert run("x' = x*(t - 100)", 1, 200).end["x"] == pytest.approx(1, rel=1e-6)


# The first and last ends are those of Hairer and Wanner's stiff test set.
@pytest.mark.parametrize(
    ("text", "start", "until", "end"),
    [
        (
            "x' = -0.04*x + 1e4*y*z; y' = 0.04*x - 1e4*y*z - 3e7*y^2; z' = 3e7*y^2",
            (1, 0, 0),
            1e11,
            (2.083340149701255e-08, 8.333360770334713e-14, 0.999999979166505),
        ),
        ("x' = y; y' = 1000*(1 - x^2)*y - x; domain real", (2, 0), 3000, (-1.5106069, 0.00117838)),
        (
            "x' = 77.27*(y + x*(1 - 8.375e-6*x - y)); y' = (z - (1 + x)*y)/77.27; z' = 0.161*(x - z)",
            (1, 2, 3),
            360,
            (1.000814870318523, 1228.178521549917, 132.0554942846706),
        ),
    ],
    ids=["Robertson", "van der Pol", "Oregonator"],
)
def test_stiff_classics_complete_at_the_pages_effort(text, start, until, end):
    np.testing.assert_allclose(run(text, start, until, effort=0.1).states[:, -1], end, rtol=1e-6)


@pytest.mark.parametrize("rtol", [1e-4, 1e-8, 1e-12])
@pytest.mark.parametrize(
    ("text", "start", "outcome", "name", "time"),
    [
        ("x' = x^2", 1, "diverged", "x", 1),
        ("x' = exp(x)", 0, "diverged", "x", 1),
        ("x' = -1 - x^2; domain real", 0, "diverged", "x", math.pi / 2),
        ("x' = 1/(5 - t)^2", 1, "diverged", "x", 5),
        ("y' = 1 - x*y; x' = x^2", (1, 1), "diverged", "x", 1),
        ("x' = x*(1 - x) - 0.3", 0.5, "collapsed", "x", math.atan(0.5 / math.sqrt(0.05)) / math.sqrt(0.05)),
        ("x' = -sqrt(x)", 1, "collapsed", "x", 2),
        ("x' = -x/sqrt(x)", 1, "collapsed", "x", 2),
        ("x' = -1/x", 1, "collapsed", "x", 0.5),
        ("x' = -sign(x)", 1, "collapsed", "x", 1),
        ("x' = -1", 0, "collapsed", "x", 0),
        ("x' = t - 1", 0.4999, "collapsed", "x", 1 - math.sqrt(2e-4)),
        ("y' = y*(1 - y/x); x' = -1", (1, 2), "collapsed", "x", 2),
        ("x' = x/x", 0, "undefined", "x", 0),
        ("x' = 1; y' = log(x - 2)", (1, 1), "undefined", "y", 0),
        ("x' = sqrt(5 - t)", 1, "undefined", "x", 5),
        ("x' = 1; y' = sqrt(3 - x)", (1, 1), "undefined", "y", 2),
        ("x' = 1/(1 - x)", 0, "undefined", "x", 0.5),
        ("x' = 1/(1 - x)^2", 0, "undefined", "x", 1 / 3),
        ("x' = 1/(1 - x)^5", 0, "undefined", "x", 1 / 6),
        ("x' = tan(x)", 1, "undefined", "x", -math.log(math.sin(1))),
        ("x' = -1/x; domain real", 1, "undefined", "x", 0.5),
    ],
)
def test_an_early_end_is_named_and_located(text, start, outcome, name, time, rtol):
    orbit = run(text, start, 50, rtol=rtol)
    assert (orbit.outcome, orbit.message.values["name"]) == (outcome, name)
    assert orbit.t[-1] == pytest.approx(time, rel=100 * rtol + 1e-7)
    assert outcome != "collapsed" or orbit.end[name] == 0


def test_growth_past_the_largest_number_is_not_called_a_blow_up():
    orbit = run("x' = x", 1, 1000)
    assert orbit.outcome == "diverged"
    assert "too large to compute" in orbit.message


def test_a_hopeless_orbit_returns_what_its_effort_bought():
    little, more = (run(LOTKA_VOLTERRA, (1, 2), 1e9, effort=effort) for effort in (0.01, 0.1))
    assert little.outcome == more.outcome == "too-much-work"
    assert more.t[-1] == pytest.approx(10 * little.t[-1], rel=0.05)


def test_a_long_orbit_is_thinned_and_says_so():
    orbit = run("x' = y; y' = -x; domain real", (1, 0), 2e4)
    assert MOST_POINTS / 3 < len(orbit.t) <= MOST_POINTS
    assert "only one point in" in orbit.message
    np.testing.assert_allclose(orbit.states[0], np.cos(orbit.t), atol=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_random_communities_agree_with_scipy_also_between_the_points(seed):
    random = np.random.default_rng(seed)
    n = seed % 6 + 1
    growth, effects = random.uniform(-0.5, 2, n), random.uniform(-1, 0.15, (n, n)) - np.eye(n)
    inflow, start = random.uniform(0, 0.2, n) * (random.random(n) < 0.5), random.uniform(0.05, 3, n)
    scale = 10.0 ** random.integers(-9, 10, n)
    lines = []
    for i in range(n):
        crowding = " + ".join(f"({effects[i, j] / scale[j]})*x{j}" for j in range(n))
        lines.append(f"x{i}' = x{i}*({growth[i]} + sin(t) + {crowding}) + {inflow[i] * scale[i]}")
    orbit = run(";".join(lines), start * scale, 20)

    def rates(t, x):
        return x * (growth + math.sin(t) + effects @ x) + inflow

    peer = solve_ivp(rates, (0, 20), start, "DOP853", rtol=1e-12, atol=1e-100, dense_output=True).sol
    states = orbit.states / scale[:, None]
    np.testing.assert_allclose(states, peer(orbit.t), rtol=2e-6)
    off_the_chord = (states[:, 1:] + states[:, :-1]) / 2 - peer((orbit.t[1:] + orbit.t[:-1]) / 2)
    assert (np.abs(off_the_chord).max(axis=1) < 3e-4 * np.ptp(states, axis=1)).all()


def test_populations_that_underflow_together_keep_their_ratio_and_stay_extinct():
    # Once y ≫ x, the rates per head are 1 − 1.62 and −0.492: x falls faster, so y ≫ x for ever.
    orbit = run("x' = x*(1-x) - 1.62*x*y/(x+y); y' = y*(0.819*x/(x+y) - 0.492)", [0.108, 0.74], 20_000)
    assert (orbit.outcome, orbit.end) == ("completed", {"x": 0, "y": 0})
