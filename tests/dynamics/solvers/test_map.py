import numpy as np
import pytest

import dynamics


def run(right, start, until, **options):
    return dynamics.simulate(dynamics.parse(f"x(t+1) = {right}"), {"x": start}, until, **options)


@pytest.mark.parametrize(
    ("right", "start", "exact"),
    [
        ("2*x/(1 + x)", 0.1, lambda t: 1 / (1 + 9 / 2**t)),
        ("x + t", 0, lambda t: t * (t - 1) / 2),
        ("-x/2\ndomain real", 1, lambda t: (-0.5) ** t),
        ("4*x*(1 - x)", 1, lambda t: 1.0 * (t == 0)),
    ],
)
def test_closed_forms(right, start, exact):
    orbit = run(right, start, 30)
    assert (orbit.outcome, orbit.message, orbit.t.tolist()) == ("completed", "", list(range(31)))
    np.testing.assert_allclose(orbit.states[0], exact(orbit.t), rtol=1e-12)


@pytest.mark.parametrize(
    ("right", "start", "outcome", "last", "words"),
    [
        ("x - 0.3", 1, "collapsed", 3, "Step 4 would make x negative (-0.2)"),
        ("x^2", 2, "diverged", 9, "too large"),
        ("-2^x", 5000, "collapsed", 0, "negative"),
        ("1/(x - 1)", 2, "undefined", 1, "undefined"),
        ("log(x)", 0, "undefined", 0, "at this start"),
        ("x*(1e-100*x/x)", 1, "undefined", 4, "too small"),
    ],
)
def test_an_early_end_keeps_the_good_steps(right, start, outcome, last, words):
    orbit = run(right, start, 100)
    assert (orbit.outcome, orbit.t[-1]) == (outcome, last)
    assert words in orbit.message
    assert np.isfinite(orbit.states).all()
    assert (orbit.states >= 0).all()


def test_the_thesis_map_steps_below_zero_at_a_large_step():
    orbit = dynamics.simulate(dynamics.load("discrete-leslie-gower").at(h=1.15), {"H": 14, "P": 0.5}, 300)
    assert orbit.outcome == "collapsed"
    assert orbit.t[-1] < 10


def test_underflow_is_reported_only_where_the_population_could_recover():
    fading, crashing = run("0.9*x", 1, 10_000), run("x*exp(8*(1 - x))", 0.5, 300)
    assert fading.end == crashing.end == {"x": 0}
    assert fading.message == ""
    assert "may recover" in crashing.message


def test_effort_limits_the_steps():
    orbit = run("x/2 + 1", 0, 1e15, effort=0.01)
    assert (orbit.outcome, orbit.t[-1], orbit.end) == ("too-much-work", 10_000, {"x": 2})
