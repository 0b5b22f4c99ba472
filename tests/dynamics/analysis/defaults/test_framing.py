import math
import random
import re

import numpy as np
import pytest
from pytest import approx

from dynamics import Scenario, catalogue, load, parse, simulate_many
from dynamics.analysis.defaults.framing import complete_scenario

REAL = "\ndomain real"


def framed(text):
    model = parse(text)
    scenario = complete_scenario(model, Scenario())
    return scenario, simulate_many(model, scenario.starts, scenario.until, rtol=1e-6, effort=0.1)


def without_start(name):
    return re.sub("init .*", "", load(name).text)


@pytest.mark.parametrize("name", sorted(catalogue().keys() - {"lotka-volterra-allee", "nicholson-bailey"}))
def test_bounded_orbits_fit_the_window_and_fill_part_of_it(name):
    scenario, orbits = framed(without_start(name))
    largest = np.hstack([orbit.states for orbit in orbits]).max(axis=1)
    tops = np.array([top for _, top in scenario.window.values()])
    assert (largest <= 1.05 * tops).all() and (largest > 0.1 * tops).all()


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        (without_start("fear"), [(2.179029, 6.254349), (0, 2.55)]),
        (without_start("double-allee"), [(4, 0.93333), (0, 0)]),
        (without_start("spruce-budworm"), [(4 - math.sqrt(11),), (4 + math.sqrt(11),)]),
        (without_start("constant-yield"), [(0,), (80,)]),
        ("x' = x*(1 - x - 1.5*y)\ny' = y*(1 - y - 1.4*x)", [(1, 0), (0, 1)]),
        ("x' = y\ny' = x - x^3 - 0.3*y" + REAL, [(1, 0), (-1, 0)]),
        ("x(t+1) = 3*x^2/(1 + x^2)", [(0,), ((3 + math.sqrt(5)) / 2,)]),
    ],
)
def test_each_basin_gets_a_start(text, ends):
    _, orbits = framed(text)
    for end in ends:
        assert any(orbit.states[:, -1] == approx(end, abs=0.05) for orbit in orbits), end


def test_a_cycle_with_a_small_basin_gets_a_start_beside_extinction():
    _, orbits = framed(without_start("double-allee").replace("2.95", "3.025"))
    assert [round(orbit.end["x"]) for orbit in orbits] == [4, 0]


@pytest.mark.parametrize(("r", "capacity"), [(1, 1), (1e6, 1e-7), (1e-9, 7e8), (0.02, 1e12)])
def test_logistic_growth_is_framed_alike_at_every_scale(r, capacity):
    scenario, _ = framed(f"x' = {r}*x*(1 - x/{capacity})")
    assert 5 < r * scenario.until < 25
    assert 1 < scenario.window["x"][1] / capacity < 2


@pytest.mark.parametrize(
    ("text", "period", "amplitude"),
    [
        ("x' = y\ny' = (1 - x^2)*y - x" + REAL, 6.663, 2.009),
        ("x' = y\ny' = 100*(1 - x^2)*y - x" + REAL, 162.8, 2.001),
        ("x' = y\ny' = -sin(x)" + REAL, math.tau, math.pi),
        ("x' = x*(1 - x/(1000 + 500*sin(2*pi*t/365)))", 365, 1500),
    ],
)
def test_an_oscillation_shows_several_whole_turns(text, period, amplitude):
    scenario, _ = framed(text)
    assert 4 < scenario.until / period < 25
    assert amplitude < scenario.window["x"][1] < 1.5 * amplitude


def test_fast_seasons_do_not_hide_slow_growth():
    _, (orbit,) = framed("x' = 0.05*x*(1 - x/(100 + 20*sin(2*pi*t)))")
    assert orbit.end["x"] > 90


@pytest.mark.parametrize(
    ("text", "reach"),
    [
        ("x' = 10*(y - x)\ny' = x*(28 - z) - y\nz' = x*y - 8/3*z", 15),
        ("x(t+1) = 1 - 1.4*x^2 + y\ny(t+1) = 0.3*x", 1.25),
    ],
)
def test_a_strange_attractor_is_shown_on_both_sides(text, reach):
    scenario, (orbit, *_) = framed(text + REAL)
    low, high = scenario.window["x"]
    assert orbit.outcome == "completed"
    assert -2 * reach < low < -reach and reach < high < 2 * reach


@pytest.mark.parametrize("text", ["x' = 0.3*x", "x' = 1", "x(t+1) = 1.1*x", without_start("lotka-volterra-allee")])
def test_endless_growth_is_cut_while_its_start_can_still_be_seen(text):
    scenario, (orbit,) = framed(text)
    assert 3 < scenario.window["x"][1] / scenario.starts[0]["x"] < 30
    assert orbit.states.max() < 100 * scenario.starts[0]["x"]


def test_what_is_given_is_kept():
    model = parse("x' = x*(1 - x - y)\ny' = y*(2*x - 1)\ninit x=3")
    scenario = complete_scenario(model, Scenario(until=7, window={"y": (1, 2)}))
    assert [start["x"] for start in scenario.starts] == [3]
    assert (scenario.until, scenario.window["y"]) == (7, (1, 2))


def random_text(chance):
    def expression(depth):
        if depth == 0:
            return chance.choice(["x", "y", "x", "y", "t", "0", "1", "2.5", "1e-200", "1e200", "1e9"])
        shape = chance.choice(["({}+{})", "({}-{})", "({}*{})", "({}/{})", "({})^({})", "{f}({})"])
        function = chance.choice(["exp", "log", "sqrt", "sin", "tan", "abs", "sign", "floor"])
        return shape.format(expression(depth - 1), expression(chance.randrange(depth)), f=function)

    head = chance.choice(["{}'", "{}'", "{}(t+1)", "D^q {}"])
    lines = [f"{head.format(name)} = {expression(chance.randrange(4))}" for name in "xy"]
    start = chance.choice(["", "", "init x=0", "init x=0, y=0", "init x=1e308, y=1e-320"])
    return "\n".join([*lines, "q = 0.8", start, chance.choice(["", "domain real"])])


@pytest.mark.filterwarnings("error")
def test_any_model_that_parses_gets_a_usable_frame():
    chance = random.Random(7)
    for text in (random_text(chance) for _ in range(200)):
        model = parse(text)
        scenario = complete_scenario(model, Scenario())
        assert all(-math.inf < low < high < math.inf for low, high in scenario.window.values()), text
        assert simulate_many(model, scenario.starts, scenario.until, effort=0.001), text
