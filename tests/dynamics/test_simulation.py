import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import dynamics

# Recomputed from the papers' equations in high precision.
PAPERS = [
    ("double-allee", {}, {"x": 3.9, "y": 0.7}, 300, {"x": 3.983413219, "y": 0.9394568357}),
    ("double-allee", {"eta": 2.5}, {"x": 3.9, "y": 0.7}, 50, {"x": 4.508105429, "y": 0.8836984388}),
    ("double-allee", {"eta": -0.2}, {"x": 2.5, "y": 0.7}, 100, {"x": 4.693824188, "y": 1.323714076}),
    ("fear", {"f": 0}, {"x": 2, "y": 3}, 40, {"x": 3.764766426, "y": 8.950090938}),
    ("fear", {}, {"x": 2, "y": 3}, 40, {"x": 2.17902907, "y": 6.25434942}),
    ("fear", {"f": 0.7841}, {"x": 2, "y": 3}, 40, {"x": 0.3625340061, "y": 3.167854137}),
    ("fear", {"f": 0.7842}, {"x": 2, "y": 3}, 40, {"x": 0.3612979709, "y": 3.166055937}),
    (
        "discrete-leslie-gower",
        {"r1": 0.8, "r2": 0.5, "a1": 0.3, "a2": 0.3, "u": 0},
        {"H": 3, "P": 2},
        12,
        {"H": 4.447495189, "P": 2.946777668},
    ),
    ("discrete-leslie-gower", {"u": 0}, {"H": 14, "P": 0.5}, 12, {"H": 5.317668679, "P": 0.9241529543}),
    (
        "discrete-leslie-gower",
        {"r1": 0.8, "r2": 0.5, "a1": 0.3, "a2": 0.3},
        {"H": 6, "P": 0.5},
        12,
        {"H": 3.876858788, "P": 2.58959037},
    ),
    ("discrete-leslie-gower", {}, {"H": 14, "P": 0.5}, 12, {"H": 11.29122315, "P": 1.107442173}),
    ("two-prey-harvest", {}, {"x1": 2, "x2": 2, "y": 2}, 20, {"x1": 6.503775234, "x2": 6.789840657, "y": 3.499820602}),
    (
        "two-prey-harvest",
        {"h": 0.04, "p": 0.1, "k": 0.7, "delta": 0.02, "mu": 0.4},
        {"x1": 2, "x2": 2, "y": 2},
        20,
        {"x1": 7.510538146, "x2": 7.608717988, "y": 0.00088473532},
    ),
]


@pytest.mark.parametrize(("name", "values", "start", "until", "end"), PAPERS)
def test_the_papers_orbits(name, values, start, until, end):
    orbit = dynamics.simulate(dynamics.load(name).at(**values), start, until)
    assert (orbit.outcome, orbit.message) == ("completed", "")
    assert (orbit.t[0], orbit.t[-1]) == (0, until)
    assert orbit.states[:, 0].tolist() == list(start.values())
    assert orbit.end == pytest.approx(end, rel=1e-6)
    assert list(orbit.to_frame()) == ["t", *start]


def test_what_is_left_out_comes_from_the_model():
    orbit = dynamics.simulate(dynamics.load("fear"), {"y": 5})
    assert orbit.states[:, 0].tolist() == [2, 5]
    assert orbit.t[-1] == 40
    assert dynamics.simulate(dynamics.parse("x' = -x")).t[-1] == 100


@pytest.mark.parametrize(
    ("name", "arguments", "subject"),
    [
        ("fear", {"start": {"z": 1}}, "z"),
        ("fear", {"start": {"x": -1}}, "x"),
        ("fear", {"start": {"y": float("nan")}}, "y"),
        ("fear", {"start": {"y": "many"}}, "y"),
        ("fear", {"start": [1, 2]}, "start"),
        ("fear", {"until": 0}, "until"),
        ("fear", {"until": float("inf")}, "until"),
        ("fear", {"rtol": 0}, "rtol"),
        ("fear", {"effort": -1}, "effort"),
        ("discrete-leslie-gower", {"until": 2.5}, "until"),
    ],
)
def test_bad_input_names_its_subject(name, arguments, subject):
    with pytest.raises(dynamics.ModelError) as error:
        dynamics.simulate(dynamics.load(name), **arguments)
    assert error.value.subject == subject


def test_a_real_variable_may_start_below_zero():
    assert dynamics.simulate(dynamics.parse("x' = 1\ndomain real"), {"x": -3}, 1).end["x"] == pytest.approx(-2)


def test_threads_get_the_same_orbits_as_one_call():
    model, starts = dynamics.load("double-allee"), [{"x": x} for x in np.linspace(2, 5, 40)]
    with ThreadPoolExecutor(4) as pool:
        threaded = list(pool.map(lambda start: dynamics.simulate(model, start, 1000), starts))
    for one, other in zip(threaded, dynamics.simulate_many(model, starts, 1000), strict=True):
        assert np.array_equal(one.states, other.states)


def test_an_orbit_survives_pickling_with_its_message():
    orbit = pickle.loads(pickle.dumps(dynamics.simulate(dynamics.parse("x' = -1"))))
    assert orbit.message.values == {"name": "x", "time": pytest.approx(1)}


def test_a_long_orbit_keeps_six_digits_by_default():
    def logarithmic_rates(t, u):
        return [1 - np.exp(u[1]), np.exp(u[0]) - 1]

    exact = solve_ivp(logarithmic_rates, (0, 500), np.log([1, 3]), "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    orbit = dynamics.simulate(dynamics.parse("x' = x*(1 - y); y' = y*(x - 1)"), {"x": 1, "y": 3}, 500)
    assert orbit.states[:, -1] == pytest.approx(np.exp(exact), rel=1e-6)
