"""Cycles at one set of values, against closed forms, published periods, AUTO-07p and SciPy."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import dynamics

REAL = "\ndomain real"
ENRICHMENT = "n' = n*(1-n/K) - n*p/(1+n)\np' = p*(2*n/(1+n) - 1)\npar K=4"
RATIO_DEPENDENT = "x' = x*(1-x) - a*x*y/(x+y)\ny' = y*(0.5*x/(x+y) - 0.25)\npar a=1.6"
ROSSLER = "x' = -y-z\ny' = x + 0.2*y\nz' = 0.2 + z*(x-c)\npar c=2.5" + REAL
FOOD_CHAIN = """x' = x*(1-x) - 5*x*y/(1+b*x)
y' = 5*x*y/(1+b*x) - 0.1*y*z/(1+2*y) - 0.4*y
z' = 0.1*y*z/(1+2*y) - 0.01*z
par b=3
init x=0.8, y=0.2, z=9"""


def rings(growth, more=""):
    """r' = r·growth(s) with s = r², turning once in 2π. Each root of `growth` is a cycle."""
    return f"s = x^2 + y^2\ng = {growth}\nx' = x*g - y\ny' = y*g + x\n{more}{REAL}"


def cycles_of(text, **values):
    return dynamics.cycles(dynamics.parse(text).at(**values))


def test_the_narrow_double_allee_cycle():
    found = dynamics.cycles(dynamics.load("double-allee").at(eta=3.025))
    (cycle,) = found
    assert found.complete and cycle.stability == "stable"
    assert cycle.period == pytest.approx(171.6221, rel=1e-6)
    assert cycle.min == pytest.approx({"x": 3.80108, "y": 0.7992046}, rel=1e-6)
    assert cycle.max == pytest.approx({"x": 4.204592, "y": 0.8890322}, rel=1e-6)


@pytest.mark.parametrize(
    ("eta", "count"), [(2.95, 0), (3.02173, 0), (3.02175, 1), (3.02737, 1), (3.02738, 0), (3.04, 0)]
)
def test_the_double_allee_cycle_lives_between_hopf_point_and_connection(eta, count):
    assert len(dynamics.cycles(dynamics.load("double-allee").at(eta=eta))) == count


def test_enrichment():
    (cycle,) = cycles_of(ENRICHMENT)
    assert cycle.period == pytest.approx(13.0781, rel=1e-6)
    assert cycle.min == pytest.approx({"n": 0.1529422, "p": 0.2194308}, rel=1e-6)
    assert cycle.max == pytest.approx({"n": 3.139687, "p": 3.483583}, rel=1e-6)


def test_a_deep_trough_keeps_its_relative_accuracy():
    (cycle,) = cycles_of(ENRICHMENT, K=25)

    def logarithms(_, state):
        n, p = np.exp(state)
        return 1 - n / 25 - p / (1 + n), 2 * n / (1 + n) - 1

    start = np.log(cycle.states[:, 0])
    lap = solve_ivp(logarithms, (0, cycle.period), start, "DOP853", rtol=1e-11, atol=1e-11, dense_output=True)
    assert lap.y[:, -1] == pytest.approx(start, abs=1e-4)
    troughs = np.exp(lap.sol(np.linspace(0, cycle.period, 50_000)).min(axis=1))
    assert troughs.max() < 1e-12
    assert list(cycle.min.values()) == pytest.approx(troughs, rel=1e-4, abs=0)


def test_a_trough_below_the_smallest_float():
    (cycle,) = cycles_of(ENRICHMENT, K=1000)
    assert cycle.stability == "stable" and cycle.min["n"] < 1e-300


@pytest.mark.parametrize(("mu", "period"), [(1e-4, math.tau), (1, 6.6632869), (10, 19.078370), (-1, 6.6632869)])
def test_van_der_pol(mu, period):
    (cycle,) = cycles_of("x' = y\ny' = mu*(1-x^2)*y - x\npar mu=1" + REAL, mu=mu)
    assert cycle.period == pytest.approx(period, rel=1e-6)
    assert cycle.stability == ("stable" if mu > 0 else "unstable")


def test_stiff_van_der_pol_has_the_asymptotic_period():
    (cycle,) = cycles_of("x' = y\ny' = 1000*(1-x^2)*y - x" + REAL)
    first_airy_zero = 2.33810741
    assert cycle.period == pytest.approx((3 - math.log(4)) * 1000 + 3 * first_airy_zero / 10, rel=1e-5)


def test_a_slow_predator_agrees_with_auto():
    (cycle,) = cycles_of("x' = x*(1-x) - x*y/(x+0.05)\ny' = 8.5904450087e-3*y*(1-y/x)")
    assert cycle.period == pytest.approx(400, rel=1e-5)
    assert cycle.max == pytest.approx({"x": 0.980685, "y": 0.293301}, rel=1e-4)


def test_multipliers_and_states_of_nested_cycles():
    inner, outer = sorted(cycles_of(rings("-0.02*(s-1)*(s-4)")), key=lambda cycle: cycle.max["x"])
    for cycle, radius, exponent, stability in ((inner, 1, 0.12, "unstable"), (outer, 2, -0.48, "stable")):
        assert cycle.stability == stability
        assert cycle.multipliers == pytest.approx([1, math.exp(math.tau * exponent)], rel=1e-5)
        assert np.hypot(*cycle.states) == pytest.approx(radius, rel=1e-6)
        angles = np.unwrap(np.arctan2(*cycle.states[::-1]))
        assert angles - angles[0] == pytest.approx(cycle.t, abs=1e-5)
        assert cycle.t[-1] == pytest.approx(cycle.period)


@pytest.mark.parametrize("seed", range(25))
def test_random_nests_are_found_whatever_their_units(seed):
    random = np.random.default_rng(seed)
    radii = np.cumprod(1 + 10 ** random.uniform(-1.7, 0.3, random.integers(1, 5))) * 10 ** random.uniform(-2, 2)
    pull = random.choice([-1, 1]) * 10 ** random.uniform(-5, 0)
    growth = "*".join(f"(s/{radius**2} - 1)" for radius in radii)
    text = f"u = x/a - c\nv = y/b - u/2\ns = u^2 + v^2\ng = {pull}*{growth}\npar a=1, b=1, c=0\n"
    text += "x' = a*(u*g - v)\ny' = b*(v*g + u + (u*g - v)/2)" + REAL
    (a, b), c = 10 ** random.uniform(-2, 2, 2), random.choice([0, 3]) * radii[-1]
    found = sorted(cycles_of(text, a=a, b=b, c=c), key=lambda cycle: cycle.max["x"])
    assert [cycle.max["x"] / a - c for cycle in found] == pytest.approx(radii, rel=1e-4)
    from_outside = [cycle.stability == "stable" for cycle in found[::-1]]
    assert from_outside == [(pull < 0) == (index % 2 == 0) for index in range(len(radii))]


@pytest.mark.parametrize(
    ("growth", "squares", "stabilities"),
    [
        ("-(s-1)*(s-1.01)", [1, 1.01], ["unstable", "stable"]),
        ("0.04*(s-2) - (s-2)^3", [1.8, 2, 2.2], ["stable", "unstable", "stable"]),
        ("-(s-1)^2", [1], ["non-hyperbolic"]),
        ("(s-2.3)^2", [2.3], ["non-hyperbolic"]),
        ("1 - s*1e10", [1e-10], ["stable"]),
        ("1 - s/1e10", [1e10], ["stable"]),
        ("1/sqrt(s) - 1", [1], ["stable"]),
    ],
)
def test_close_touching_tiny_and_huge_cycles(growth, squares, stabilities):
    found = sorted(cycles_of(rings(growth)), key=lambda cycle: cycle.max["x"])
    assert [cycle.max["x"] ** 2 for cycle in found] == pytest.approx(squares, rel=1e-4, abs=0)
    assert [cycle.stability for cycle in found] == stabilities


def test_a_cycle_round_three_equilibria_is_listed_once():
    # On the curves H = m nothing is gained or lost, and above 0 they surround both wells.
    text = "H = y^2/2 - x^2/2 + x^4/4\nx' = y\ny' = x - x^3 - y*(H-m)\npar m=2" + REAL
    assert [cycle.max["x"] for cycle in cycles_of(text)] == pytest.approx([2])
    assert sorted(cycle.max["x"] for cycle in cycles_of(text, m=-0.16)) == pytest.approx([-(0.4**0.5), 1.6**0.5])


def test_a_clock_with_a_jump_in_its_rates():
    (cycle,) = cycles_of("x' = y\ny' = -x - 0.2*y + 0.3*sign(y)" + REAL)
    period = math.tau / math.sqrt(0.99)
    assert cycle.period == pytest.approx(period, rel=1e-6)
    assert cycle.max["x"] == pytest.approx(0.3 / math.tanh(0.1 * period / 4), rel=1e-5)
    assert cycle.multipliers[1] == pytest.approx(math.exp(-0.1 * period), rel=1e-2)


@pytest.mark.parametrize(
    "text",
    [
        pytest.param("x' = x*(1-x)", id="one variable"),
        pytest.param("x' = x*(1-y)\ny' = y*(x-1)", id="centre"),
        pytest.param("x' = y\ny' = x - x^3" + REAL, id="two centres"),
        pytest.param("x' = x*(1-y-1e-6*x)\ny' = y*(x-1)", id="slow spiral"),
        pytest.param(rings("-s"), id="weak focus"),
        pytest.param(rings("-(s-2.3)^2 - 1e-7"), id="just past a fold"),
        pytest.param(ENRICHMENT.replace("K=4", "K=3"), id="at a Hopf point"),
        pytest.param("x' = y\ny' = x - x^2 - y*(y^2/2 - x^2/2 + x^3/3)" + REAL, id="homoclinic loop"),
        pytest.param("x' = x*(1-x)*(y + 0.3*x - 0.65)\ny' = y*(1-y)*(0.5-x)", id="loop of four saddles"),
        pytest.param(RATIO_DEPENDENT, id="extinction through 0/0"),
        pytest.param(rings("1-s", "z' = z"), id="saddle cycle"),
    ],
)
def test_what_is_no_limit_cycle(text):
    found = cycles_of(text)
    assert not found and found.complete


@pytest.mark.parametrize(
    ("text", "values"),
    [(FOOD_CHAIN, {}), (ROSSLER, {"c": 5.7}), (rings("1-s", "q = 1-u^2-v^2\nu' = u*q - pi*v\nv' = v*q + pi*u"), {})],
    ids=["food chain", "Rössler", "torus"],
)
def test_orbits_that_never_repeat_give_a_note_and_no_cycle(text, values):
    found = cycles_of(text, **values)
    assert not found and not found.complete
    assert "chaotic" in str(found.notes[0])


def test_multipliers_in_three_variables():
    (cycle,) = cycles_of(rings("0.1*(1-s)", "z' = x - 0.3*z"))
    assert cycle.max == pytest.approx({"x": 1, "y": 1, "z": 1 / math.hypot(1, 0.3)}, rel=1e-6)
    assert cycle.multipliers == pytest.approx(np.exp(-math.tau * np.array([0, 0.2, 0.3])), rel=1e-3)


def test_a_cycle_on_a_face_is_stable_only_if_the_absent_species_cannot_invade():
    text = ENRICHMENT + "\nz' = z*(r - z)\npar r=-0.1"
    (without,), (beside,) = cycles_of(text), cycles_of(text, r=0.1)
    assert without.period == pytest.approx(13.0781, rel=1e-6) and without.max["z"] == 0
    assert without.multipliers[1] == pytest.approx(math.exp(-1.30781), rel=1e-4)
    assert beside.min["z"] == pytest.approx(0.1)


@pytest.mark.parametrize(("c", "peaks"), [(2.5, 1), (3.5, 2), (4, 4)])
def test_doubled_cycles_close_after_their_whole_period(c, peaks):
    (cycle,) = cycles_of(ROSSLER, c=c)
    lap = solve_ivp(
        lambda _, s: (-s[1] - s[2], s[0] + 0.2 * s[1], 0.2 + s[2] * (s[0] - c)),
        (0, cycle.period),
        cycle.states[:, 0],
        "DOP853",
        rtol=1e-11,
        atol=1e-11,
    )
    assert lap.y[:, -1] == pytest.approx(cycle.states[:, 0], abs=1e-5)
    assert round(cycle.period / 5.77) == peaks


@pytest.mark.parametrize(
    ("text", "word"),
    [("x(t+1) = 3.2*x*(1-x)", "map"), ("D^a x = y\nD^a y = -x\npar a=0.9", "Caputo"), ("x' = sin(t) - x", "time t")],
)
def test_other_kinds_of_model_are_refused(text, word):
    with pytest.raises(dynamics.ModelError, match=word):
        cycles_of(text)


def test_a_spent_budget_says_so():
    found = dynamics.cycles(dynamics.parse(ENRICHMENT), budget=dynamics.Budget(0))
    assert not found.complete and "time" in str(found.notes[0])


@pytest.mark.parametrize(
    "text",
    [
        "x' = x*(1 - x - 1.6*y - z/2); y' = y*(1 - y - 1.6*z - x/2); z' = z*(1 - z - 1.6*x - y/2)",
        "x' = y; y' = x - x^3 - y*(y^2/2 - x^2/2 + x^4/4); z' = x - z" + REAL,
    ],
    ids=["May-Leonard", "figure of eight"],
)
def test_an_attracting_loop_through_saddles_in_three_variables_is_no_cycle(text):
    assert not cycles_of(text)
