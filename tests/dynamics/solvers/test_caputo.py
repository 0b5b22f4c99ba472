import math
import pickle

import mpmath
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import erfcx

import dynamics
from dynamics.solvers import caputo

ORDERS = [0.05, 0.3, 0.5, 0.9, 0.999999, 1]


def system(order, *rates, extra=""):
    lines = [f"D^alpha {name} = {rate}" for name, rate in zip("xyzuvw", rates, strict=False)]
    return dynamics.parse("\n".join([*lines, extra, f"alpha = {order}"]))


def decay(order, rate, time):
    """The Mittag-Leffler function E(−rate·t^order), from its Laplace transform."""
    with mpmath.workdps(30):
        order = mpmath.mpf(order)
        return float(mpmath.invertlaplace(lambda s: s ** (order - 1) / (s**order + rate), time, method="talbot"))


def allee(_, state):
    x, y = state
    return np.array([0.5 * x - 0.3 * x * y, 0.25 * x * y - 0.1 * y - 0.1 * y / (y + 0.2)])


def direct_sum(order, until, steps):
    """Diethelm, Ford and Freed's corrector over the whole history, iterated until it settles."""
    states, rates = np.ones((steps + 1, 2)), np.tile(allee(0, (1, 1)), (steps + 1, 1))
    scale = (until / steps) ** order / math.gamma(order + 2)
    weights = np.diff(np.arange(steps + 1.0) ** (order + 1), 2)
    for n in range(steps):
        past = (n ** (order + 1) - (n - order) * (n + 1) ** order) * rates[0] + weights[:n][::-1] @ rates[1 : n + 1]
        rates[n + 1] = rates[n]
        for _ in range(30):
            states[n + 1] = states[0] + scale * (past + rates[n + 1])
            rates[n + 1] = allee(0, states[n + 1])
    return states.T


@pytest.mark.parametrize(("order", "x", "y"), [(0.92, 0.7011717, 1.244732), (0.95, 0.887175, 0.9469986)])
def test_reference_orbits_of_the_allee_model(order, x, y):
    orbit = dynamics.simulate(dynamics.load("fractional-allee").at(alpha=order), {"x": 1, "y": 1}, 50)
    assert (orbit.outcome, orbit.message) == ("completed", "")
    assert orbit.end == pytest.approx({"x": x, "y": y}, rel=2e-5)


def test_half_order_decay_is_right_at_every_point():
    orbit = dynamics.simulate(system(0.5, "-x"), until=10)
    assert orbit.end["x"] == pytest.approx(0.1705777183, rel=1e-6)
    assert np.abs(orbit.states[0] - erfcx(np.sqrt(orbit.t))).max() <= orbit.error <= 5e-5


@pytest.mark.parametrize("order", [1e-300, 0.001, *ORDERS])
def test_mittag_leffler_decay(order):
    orbit = dynamics.simulate(system(order, "-2*x"), until=5)
    assert orbit.outcome == "completed"
    assert orbit.end["x"] == pytest.approx(decay(order, 2, 5), rel=1e-5)


@pytest.mark.parametrize("order", ORDERS[:-1])
@pytest.mark.parametrize("rate", [1e3, 1e9])
def test_stiff_decay_stays_positive_and_accurate(order, rate):
    orbit = dynamics.simulate(system(order, f"-{rate}*x"), until=100)
    assert orbit.outcome == "completed"
    assert orbit.states.min() > 0
    assert orbit.end["x"] == pytest.approx(decay(order, rate, 100), rel=1e-3, abs=0)


def test_random_decays_are_within_their_error_estimate():
    random = np.random.default_rng(1)
    for _ in range(15):
        order, (rate, until, start) = random.uniform(0.05, 1), 10 ** random.uniform(-3, 3, 3)
        orbit = dynamics.simulate(system(order, f"-{rate}*x"), {"x": start}, until)
        for index in (len(orbit.t) // 3, -1):
            assert abs(orbit.states[0, index] / start - decay(order, rate, orbit.t[index])) <= orbit.error + 1e-8


def with_known_solution(order):
    """x = t³ − 1, which changes sign."""
    return system(order, f"{6 / math.gamma(4 - order)}*t^(3-alpha) - x + t^3 - 1", extra="domain real\ninit x=-1")


@pytest.mark.parametrize("order", ORDERS)
def test_terms_in_t_and_negative_values(order):
    orbit = dynamics.simulate(with_known_solution(order), until=2)
    assert orbit.states[0] == pytest.approx(orbit.t**3 - 1, abs=2e-5)


def measured_order(model, until, exact):
    start = np.array([model.start["x"]])
    coarse, fine = (abs(caputo.solve_fixed(model, start, until, steps).end["x"] - exact) for steps in (400, 800))
    return math.log2(coarse / fine)


@pytest.mark.parametrize("order", [0.3, 0.5, 0.8, 1])
def test_equal_steps_converge_with_order_two_on_a_smooth_solution(order):
    assert measured_order(with_known_solution(order), 2, 7) == pytest.approx(2, abs=0.12)


@pytest.mark.parametrize("order", [0.3, 0.5, 0.7])
def test_the_singular_start_lowers_that_to_one_plus_alpha(order):
    assert measured_order(system(order, "-x"), 1, decay(order, 1, 1)) == pytest.approx(1 + order, abs=0.1)


@pytest.mark.parametrize("order", [0.4, 0.92, 1])
def test_fast_history_agrees_with_the_direct_sum(order):
    orbit = caputo.solve_fixed(dynamics.load("fractional-allee").at(alpha=order), np.ones(2), 20, 400)
    assert orbit.states == pytest.approx(direct_sum(order, 20, 400), abs=1e-7)


@pytest.mark.parametrize("order", [1, 1 - 1e-9])
def test_order_one_is_the_ordinary_equation(order):
    orbit = dynamics.simulate(dynamics.load("fractional-allee").at(alpha=order), until=50)
    expected = solve_ivp(allee, (0, 50), [1, 1], "DOP853", orbit.t, rtol=1e-12, atol=1e-14).y
    assert orbit.states == pytest.approx(expected, rel=5e-5)
    assert orbit.error < 5e-5


def test_six_variables():
    orbit = dynamics.simulate(system(0.6, *(f"-{rate}*{name}" for rate, name in enumerate("xyzuvw", 1))), until=3)
    assert orbit.states[:, -1] == pytest.approx([decay(0.6, rate, 3) for rate in range(1, 7)], rel=1e-5)


@pytest.mark.parametrize("order", [0.5, 0.92, 0.95, 0.99, 1])
def test_the_live_setting_is_within_half_a_percent(order):
    model = dynamics.load("fractional-allee").at(alpha=order)
    live, exact = dynamics.simulate(model, rtol=1e-6, effort=0.1), dynamics.simulate(model)
    assert (live.outcome, live.message) == ("completed", "")
    assert np.abs(live.states[:, -1] - exact.states[:, -1]).max() < 0.005 * exact.states.max()


@pytest.mark.parametrize("until", [1e-300, 1e-9, 0.1, 1234.567, 1e12])
def test_output_is_bounded_ordered_and_ends_at_until(until):
    orbit = dynamics.simulate(dynamics.load("fractional-allee").at(alpha=0.8), until=until)
    assert (orbit.outcome, orbit.t[0], orbit.t[-1]) == ("completed", 0, until)
    assert 200 < len(orbit.t) <= caputo.MOST_POINTS
    assert 0 < np.diff(orbit.t).min() <= np.diff(orbit.t).max() < until / 100
    assert pickle.loads(pickle.dumps(orbit)).end == orbit.end


def test_an_absent_species_stays_absent_however_fast_it_could_grow():
    orbit = dynamics.simulate(system(0.7, "1e6*x*(1-y)", "-y + x"), {"x": 0}, 100)
    assert orbit.outcome == "completed"
    assert not orbit.states[0].any()
    assert orbit.end["y"] == pytest.approx(decay(0.7, 1, 100), rel=1e-5)


def test_a_species_can_arrive_from_zero():
    orbit = dynamics.simulate(system(0.7, "y", "z", "1"), {"x": 0, "y": 0, "z": 0}, 2)
    assert orbit.states[:, -1] == pytest.approx([2 ** (0.7 * k) / math.gamma(1 + 0.7 * k) for k in (3, 2, 1)], rel=1e-5)


def test_random_predator_prey_systems_never_collapse_or_diverge():
    random = np.random.default_rng(2)
    model = system(1, "r*x*(1-x) - a*x*y/(m+x)", "c*a*x*y/(m+x) - d*y", extra="par r=1, a=1, m=1, c=1, d=1")
    for _ in range(40):
        values = dict(zip("ramcd", 10 ** random.uniform(-2, 2, 5), strict=True), alpha=random.uniform(0.3, 1))
        orbit = dynamics.simulate(model.at(**values), until=50, rtol=1e-6, effort=0.05)
        assert orbit.outcome in ("completed", "too-much-work"), values
        assert orbit.states.min() >= 0


@pytest.mark.parametrize("order", ORDERS)
def test_constant_harvest_collapses_at_the_exact_time(order):
    orbit = dynamics.simulate(system(order, "0", "-1"), until=10)
    assert (orbit.outcome, orbit.end["y"]) == ("collapsed", 0)
    assert orbit.t[-1] == pytest.approx(math.gamma(1 + order) ** (1 / order), rel=1e-6)
    assert orbit.message.startswith("y reaches 0")


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize(
    ("rate", "outcome"),
    [
        ("x^2", "diverged"),
        ("exp(x)", "diverged"),
        ("-1/x", "collapsed"),
        ("x*log(1/x) - 2", "collapsed"),
        ("1/(2-x)", "undefined"),
        ("sqrt(1-t)", "undefined"),
        ("1+sqrt(2-x)", "undefined"),
        ("1/(x-1)", "undefined"),
    ],
)
def test_named_endings(order, rate, outcome):
    orbit = dynamics.simulate(system(order, rate), until=10, rtol=1e-6)
    assert orbit.outcome == outcome
    assert orbit.message and orbit.t[-1] < 10
    assert np.isfinite(orbit.states).all() and orbit.states.min() >= 0


@pytest.mark.parametrize("order", [0.3, 0.9, 0.999999])
@pytest.mark.parametrize("rate", ["tan(t)", "1/(t - pi/2)^2", "1/(t - pi/2)"])
def test_a_pole_in_time_is_not_stepped_over(order, rate):
    orbit = dynamics.simulate(system(order, rate, extra="domain real"), until=5)
    assert orbit.outcome in ("diverged", "undefined")
    assert orbit.t[-1] == pytest.approx(math.pi / 2)


@pytest.mark.parametrize("order", ORDERS)
def test_a_jump_in_time_is_crossed(order):
    orbit = dynamics.simulate(system(order, "1 + sign(t - 1.1)"), until=3)
    assert orbit.outcome == "completed"
    assert orbit.end["x"] == pytest.approx(1 + 2 * 1.9**order / math.gamma(1 + order), rel=1e-5)


def test_blow_up_time_near_order_one():
    assert dynamics.simulate(system(0.999999, "x^2"), until=1e6).t[-1] == pytest.approx(1, rel=1e-4)


def test_large_is_not_diverged():
    orbit = dynamics.simulate(system(0.5, "x"), until=300)
    assert orbit.end["x"] == pytest.approx(2 * math.exp(300), rel=1e-3)


def test_too_much_work_keeps_the_orbit_so_far():
    orbit = dynamics.simulate(system(0.9, "cos(1000*t)", extra="domain real"), until=1e4, effort=0.01)
    assert orbit.outcome == "too-much-work"
    assert 0 < orbit.t[-1] < 1e4


def test_a_missed_target_is_reported():
    lorenz = system(0.999, "10*(y-x)", "x*(28-z)-y", "x*y-8/3*z", extra="domain real")
    short, long = (dynamics.simulate(lorenz, until=until, rtol=1e-12, effort=0.05) for until in (10, 60))
    assert short.outcome == long.outcome == "completed"
    assert f"{100 * short.error:.2g} %" in short.message
    assert "far from the true one" in long.message


def test_small_fast_forcing_is_not_sampled_in_phase():
    orbit = dynamics.simulate(system(1 - 1e-9, "sin(2*pi*t)/100"), until=1024, rtol=1e-6)
    assert orbit.states[0] == pytest.approx(1 + (1 - np.cos(2 * np.pi * orbit.t)) / (200 * np.pi), abs=1e-5)


def test_more_oscillations_than_points_are_reported():
    orbit = dynamics.simulate(system(0.9, "cos(10*t)", extra="domain real\ninit x=0"), until=600, rtol=1e-6)
    assert "cut corners" in orbit.message
