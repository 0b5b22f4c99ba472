"""Where single orbits end, against closed forms, published exponents and SciPy."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from dynamics import Budget, ModelError, attractor, basins, load, parse, simulate

REAL = "; domain real"
PAIR = "x' = x*(1 - x/K) - x*y/(1 + x); y' = y*(x/(1 + x) - 0.5); par K=3"
"""Coexistence at x = 1 begins at K = 1, and has its Hopf point at K = 3."""
WEAK_ALLEE = "x' = x*(1 - x/4)*x/(x + 0.5) - x*y/(1 + x); y' = 0.5*x*y/(1 + x) - d*y; par d=0.12"
MAY_LEONARD = "x' = x*(1 - x - a*y - b*z); y' = y*(1 - b*x - y - a*z); z' = z*(1 - a*x - b*y - z); par a=0.8, b=1.3"
ROESSLER = "x' = -y - z; y' = x + 0.2*y; z' = 0.2 + z*(x - c); par c=5.7" + REAL
LORENZ = "x' = 10*(y - x); y' = x*(r - z) - y; z' = x*y - 8/3*z; par r=28" + REAL
SIR = "S' = mu - beta*S*I - mu*S; I' = beta*S*I - (g + mu)*I; par mu=0.02, beta=750, g=60; init S=0.99, I=0.01"


def end_of(text, start=None, **values):
    model = (parse(text) if "=" in text else load(text)).at(**values)
    return attractor(model, start and dict(zip(model.variables, start, strict=True)))


def summary(found):
    return f"{found.kind} {' '.join(found.survivors)}".strip()


@pytest.mark.parametrize(
    ("model", "values", "start", "expected"),
    [
        ("rosenzweig-macarthur", {"K": 5.99}, (2, 2.5), "equilibrium x y"),
        ("rosenzweig-macarthur", {"K": 6.01}, (2, 2.66), "periodic x y"),
        ("discrete-leslie-gower", {"u": 0, "h": 0.89}, (14, 0.5), "equilibrium H P"),
        ("discrete-leslie-gower", {"u": 0, "h": 0.9}, (8, 1), "quasi-periodic H P"),
        ("discrete-leslie-gower", {"h": 0.915}, (14, 0.5), "equilibrium H P"),
        ("discrete-leslie-gower", {}, (14, 0.5), "chaotic H P"),
        ("discrete-leslie-gower", {"h": 1.15}, (14, 0.5), "collapsed"),
        ("fear", {"f": 0.7841}, (0.4, 3.19), "equilibrium x y"),
        ("fear", {"f": 0.7842}, (2, 3), "equilibrium y"),
        ("fear", {"f": 0.78410944}, (2, 3), "equilibrium y"),
        ("double-allee", {"eta": 3.0217}, (3.9, 0.7), "equilibrium x y"),
        ("double-allee", {"eta": 3.0273}, (4, 0.85), "periodic x y"),
        ("double-allee", {"eta": 3.0274}, (4, 0.85), "equilibrium"),
        ("fractional-allee", {"alpha": 0.92}, (1, 1), "equilibrium x y"),
        ("fractional-allee", {"alpha": 0.944}, (1, 1), "equilibrium x y"),
        ("fractional-allee", {"alpha": 0.95}, (1, 1), "periodic x y"),
        ("two-prey-harvest", {"h": 1.6365}, (2, 2, 2), "equilibrium x1 x2 y"),
        ("two-prey-harvest", {"h": 1.6367}, (2, 2, 2), "equilibrium x1 x2"),
        ("hastings-powell", {"b1": 2.2}, (0.8, 0.2, 9), "periodic x y z"),
        ("hastings-powell", {"b1": 3}, (0.8, 0.2, 9), "chaotic x y z"),
        ("x' = x*(1 - y); y' = y*(x - 1)", {}, (2, 1), "periodic x y"),
        ("x' = x*(1 - y); y' = y*(x - 1)", {}, (1.01, 1), "periodic x y"),
        ("x' = x*(1 - x/1e7 - y); y' = y*(x - 1)", {}, (2, 1), "equilibrium x y"),
        ("x' = x*(1 - x/1e4 - y); y' = y*(x - 1)", {}, (9700, 0.03), "equilibrium x y"),
        (MAY_LEONARD, {}, (0.5, 0.3, 0.1), "heteroclinic x y z"),
        (MAY_LEONARD, {"a": 0.2, "b": 1.9}, (0.5, 0.3, 0.1), "heteroclinic x y z"),
        (MAY_LEONARD, {"a": 0.9, "b": 1.9}, (0.5, 0.3, 0.1), "heteroclinic x y z"),
        (MAY_LEONARD, {"b": 1.205}, (0.5, 0.3, 0.1), "heteroclinic x y z"),
        (MAY_LEONARD, {"b": 1.2}, (0.5, 0.3, 0.1), "periodic x y z"),
        (MAY_LEONARD, {"b": 1.199}, (0.5, 0.3, 0.1), "equilibrium x y z"),
        ("S' = I - 2*S*I; I' = 2*S*I - I", {}, (0.9, 0.1), "equilibrium S I"),
        ("S' = I - 2*S*I; I' = 2*S*I - I", {}, (0.3, 0.1), "equilibrium S"),
        ("S' = 0.01*R - 750*S*I; I' = 750*S*I - 60*I; R' = 60*I - 0.01*R", {}, (0.99, 0.01, 0), "equilibrium S I R"),
        (
            "N' = 0.1*Z - N*P; P' = N*P - P*Z/(0.05 + P); Z' = P*Z/(0.05 + P) - 0.1*Z",
            {},
            (1, 0.5, 0.5),
            "periodic N P Z",
        ),
        (SIR, {}, None, "equilibrium S I"),
        (WEAK_ALLEE, {}, (1, 1), "periodic x y"),
        (WEAK_ALLEE, {"d": 0.07}, (1, 1), "periodic x y"),
        (PAIR, {"K": 3000}, (1, 1), "periodic x y"),
        (PAIR, {"K": 1}, (1, 1), "equilibrium x"),
        (PAIR, {"K": 3}, (1, 1), "equilibrium x y"),
        (PAIR, {"K": 5}, (1, 0), "equilibrium x"),
        (PAIR, {"K": 5}, (0, 0), "equilibrium"),
        (PAIR + "; z' = z*(0.01*y - 0.02)", {"K": 4}, (1, 1, 1), "periodic x y"),
        ("x' = x*(1 - x) - 2.5*x*y/(x + y); y' = 0.5*y*(x/(x + y) - 0.5)", {}, (1, 1), "equilibrium"),
        ("x' = y; y' = 1000*(1 - x^2)*y - x" + REAL, {}, (1, 1), "periodic x y"),
        ("x' = x*(1 - x) - 0.3", {}, (1,), "collapsed"),
        ("x' = x*(1 - x) - 0.25", {}, (1,), "equilibrium x"),
        ("x' = x*(1 - x) - 0.9*x*heav(x - 0.4)", {}, (1,), "equilibrium x"),
        ("x' = x*(1 - x - y) - 0.9*x*heav(x - 0.4); y' = y*(x - 0.2 - y)", {}, (1, 1), "equilibrium x y"),
        ("x' = -x^3", {}, (1,), "equilibrium"),
        ("x' = x^2", {}, (1,), "diverged"),
        ("x' = 1/x", {}, (1,), "diverged"),
        ("x' = -1 - sqrt(x - 0.5)", {}, (1,), "undefined"),
        ("x(t+1) = 3*x*(1 - x)", {}, (0.3,), "equilibrium x"),
        ("x(t+1) = x*exp(3*(1 - x)); y(t+1) = y*exp(0.1*x - 0.101)", {}, (0.3, 1), "chaotic x"),
        ("H(t+1) = 2*H*exp(-P); P(t+1) = H*(1 - exp(-P))", {}, (1, 1), "diverged"),
        ("D^alpha x = x*(1 - x - y); D^alpha y = y*(x - 2); par alpha=0.7", {}, (1, 1), "equilibrium x"),
    ],
)
def test_known_ends(model, values, start, expected):
    found = end_of(model, start, **values)
    assert (summary(found), found.complete) == (expected, True)


@pytest.mark.parametrize("distance", [1e-2, 1e-3, 1e-4, 1e-5])
@pytest.mark.parametrize("start", [(1.001, 1.333), (3, 0.1)])
def test_both_sides_of_a_hopf_point(distance, start):
    assert end_of(PAIR, start, K=3 - distance).state == pytest.approx({"x": 1, "y": 2 - 2 / (3 - distance)})
    above = end_of(PAIR, start, K=3 + distance)
    assert (above.kind, above.period) == ("periodic", pytest.approx(math.tau * math.sqrt(6), rel=1e-2))


@pytest.mark.parametrize("seed", range(12))
def test_a_leap_never_passes_a_cycle(seed):
    """The radius r obeys r' = ε·r·(a − r²)(r² − b)(r² − c), so the cycle at r² = b divides two basins."""
    random = np.random.default_rng(seed)
    a, b, c = np.cumsum(10 ** random.uniform(-1.5, 0, 3))
    text = "s = x^2 + y^2; g = k*(a - s)*(s - b)*(s - c); x' = g*x - y; y' = g*y + x; par a=1, b=1, c=1, k=1" + REAL
    for square in (0.1 * a, (a + b) / 2, (b + c) / 2, 2 * c):
        found = end_of(text, (math.sqrt(square), 0), a=a, b=b, c=c, k=10 ** random.uniform(-4, -1))
        assert found.box[1, 0] ** 2 == pytest.approx(a if square < b else c, rel=1e-3)


@pytest.mark.parametrize("gap", [1e-1, 1e-2, 1e-3, 1e-5])
@pytest.mark.parametrize("middle", [0.3, 0.6, 0.7, 0.8])
def test_a_trapping_ellipsoid_hides_no_pair_of_cycles(gap, middle):
    """The cycles lie at r² = middle ± gap, and everywhere else the radius falls."""
    text = "g = c - (x^2 + y^2 - m)^2; x' = g*x - y; y' = g*y + x; par c=0, m=0" + REAL
    assert end_of(text, (2, 0), c=gap**2, m=middle).kind == "periodic"
    assert end_of(text, (2, 0), c=-(gap**2), m=middle).kind == "equilibrium"


def test_the_period_of_a_very_long_cycle():
    """By integration in logarithms with SciPy, it is 1.62183e11."""
    assert end_of(WEAK_ALLEE, (1, 1)).period == pytest.approx(1.62183e11, rel=1e-4)


def test_a_cycle_is_the_one_that_scipy_settles_on():
    found = end_of(PAIR, (1, 1), K=5)

    def rates(t, state):
        x, y = state
        return x * (1 - x / 5) - x * y / (1 + x), y * (x / (1 + x) - 0.5)

    run = solve_ivp(rates, (0, 600), (1, 1), "DOP853", rtol=1e-11, atol=1e-13, events=lambda t, s: s[0] - 1)
    assert found.period == pytest.approx(run.t_events[0][-1] - run.t_events[0][-3], rel=1e-6)
    assert found.box[:, 1] == pytest.approx(np.sort(run.y_events[0][-2:, 1]), rel=1e-3)
    assert found.to_frame()["t"].iloc[-1] == pytest.approx(found.period, rel=1e-5)


@pytest.mark.parametrize(("c", "turns"), [(2.5, 1), (3.5, 2), (4, 4), (5.3, 3)])
def test_the_doubled_cycles_of_roessler(c, turns):
    def rates(t, state):
        x, y, z = state
        return -y - z, x + 0.2 * y, 0.2 + z * (x - c)

    times = solve_ivp(rates, (0, 900), (1, 1, 1), "LSODA", rtol=1e-9, atol=1e-11, events=lambda t, s: s[1]).t_events[0]
    found = end_of(ROESSLER, (1, 1, 1), c=c)
    assert (found.kind, found.period) == ("periodic", pytest.approx(times[-1] - times[-1 - 2 * turns], rel=1e-4))


@pytest.mark.parametrize(("text", "exponent"), [(LORENZ, 0.9056), (ROESSLER, 0.0714)])
def test_chaotic_flows_have_their_published_exponents(text, exponent):
    found = end_of(text, (1, 1, 1))
    assert (found.kind, found.lyapunov) == ("chaotic", pytest.approx(exponent, rel=0.08))


def test_a_chaotic_transient_is_no_attractor():
    """Below r = 24.06, Lorenz's system has no chaotic attractor."""
    assert end_of(LORENZ, (1, 1, 1), r=22).state["z"] == pytest.approx(21)


def test_two_oscillators_with_unrelated_periods_fill_a_torus():
    pair = "{x}' = {x}*(1 - {x}^2 - {y}^2) - {w}*{y}; {y}' = {y}*(1 - {x}^2 - {y}^2) + {w}*{x}"
    text = pair.format(x="x", y="y", w=1) + "; " + pair.format(x="u", y="v", w="sqrt(2)") + REAL
    assert end_of(text).kind == "quasi-periodic"


@pytest.mark.parametrize("ratio", [1.5, 3, 30])
def test_an_epidemic_leaves_its_final_size(ratio):
    found = end_of("S' = -b*S*I; I' = b*S*I - I; R' = I; par b=1", (0.99, 0.01, 0), b=ratio)
    left = math.exp(brentq(lambda s: s - math.log(0.99) + ratio * (1 - math.exp(s)), -100, math.log(1 / ratio)))
    assert (found.survivors, found.state["S"]) == (("S", "R"), pytest.approx(left, rel=1e-4))


@pytest.mark.parametrize("seed", range(20))
def test_the_end_does_not_depend_on_the_units(seed):
    random = np.random.default_rng(seed)
    capacity, (p, q, s) = random.uniform(0.5, 6), 10 ** random.uniform(-9, 9, 3)
    text = "u = x/p; v = y/q; x' = s*x*(1 - u/K - v/(1 + u)); y' = s*y*(u/(1 + u) - 0.5); par K=1, p=1, q=1, s=1"
    expected = "equilibrium x" if capacity < 1 else "equilibrium x y" if capacity < 3 else "periodic x y"
    assert summary(end_of(text, (p, q), K=capacity, p=p, q=q, s=s)) == expected


def test_a_saddle_is_never_the_attractor():
    found = end_of("x' = x*(1 - x - 2*y); y' = y*(1 - y - 2*x)", (0.2, 0.2))
    assert (found.kind, found.complete, found.survivors) == ("unresolved", False, ())
    assert "repels" in found.notes[0]


def test_an_end_that_needs_a_species_to_be_missing_says_so():
    assert "missing" in end_of(PAIR, (1, 0), K=2).notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "x' = x*(1 - x) - sqrt(x)*y; y' = -0.3*y + sqrt(x)*y",
        "x' = x*(1 - x) - sqrt(x)*y/(1 + sqrt(x)); y' = -0.2*y + 0.8*sqrt(x)*y/(1 + sqrt(x))",
        "x' = x*(1 - x) - x^0.3*y; y' = -0.5*y + x^0.3*y",
        "x' = x*(1 - x) - x^0.8*y; y' = -0.3*y + x^0.8*y",
        "x' = x*(1 - x) - x^0.9*y; y' = -0.2*y + x^0.9*y",
        "x' = x*(1 - x) - sqrt(x*y); y' = -0.3*y + 0.5*sqrt(x*y)",
        "x' = x*(1 - x) - sqrt(x)*y - 0.01; y' = -0.6*y + sqrt(x)*y",
    ],
)
def test_herd_models_end_alike_in_simulate_basins_and_attractor(text):
    model = parse(text)
    found = basins(model, {"x": (0, 1.5), "y": (0, 1.5)}, size=(12, 12))
    for (row, column), label in np.ndenumerate(found.labels):
        start = {"x": found.x[column], "y": found.y[row]}
        outcome, end, destination = (
            simulate(model, start, 200).outcome,
            attractor(model, start),
            found.destinations[label],
        )
        assert outcome == ("completed" if end.lasts else end.kind)
        assert outcome == ("completed" if destination.state else destination.kind)
        assert end.survivors == destination.survivors


def test_a_spent_budget_says_so():
    found = attractor(load("hastings-powell"), budget=Budget(0))
    assert (found.kind, found.complete) == ("unresolved", False) and "ran out" in found.notes[0]


def test_refusals_name_the_cause():
    with pytest.raises(ModelError, match="time t"):
        attractor(parse("x' = sin(t) - x"))
    with pytest.raises(ModelError, match="no variable z"):
        attractor(load("fear"), {"z": 1})
