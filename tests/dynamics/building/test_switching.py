import numpy as np
import pytest
from pytest import approx

from dynamics import ModelError, catalogue, equilibria, load, parse, simulate
from dynamics.building import switch_time

FLOWS = [name for name in catalogue() if load(name).kind.name == "flow"]
RICH = """# A forced population
dx/dt = -g(x) + w*sin(t)  # stock
g(t) = k*t^2  # loss
w = 2 + cos(pi*t)/k
k = 0.5 in [0.1, 2]  # crowding
par h=3, tau=1, alpha=2
require 0 < k <= h
domain real
init x=-0.25
"""


def rates(model):
    points = np.random.default_rng(2).uniform(0.1, 9, (len(model.variables) + 1, 20))
    return model.program(model.system.rates).evaluate_many(points)


def test_the_thesis_map_is_the_euler_map_of_its_flow():
    flow, published = load("leslie-gower-refuge"), load("discrete-leslie-gower")
    assert rates(parse(switch_time(flow.text, "map")).at(h=1)) == approx(rates(published))
    assert rates(parse(switch_time(published.text, "flow"))) == approx(rates(flow))


def test_the_fractional_model_is_the_caputo_form_of_its_flow():
    flow, published = load("lotka-volterra-allee"), load("fractional-allee")
    switched = parse(switch_time(flow.text, "caputo")).at(alpha=0.92)
    assert simulate(switched, published.start, 20).end == approx(simulate(published, until=20).end)
    assert parse(switch_time(published.text, "flow")).values == flow.values


@pytest.mark.parametrize("name", FLOWS)
def test_every_flow_goes_round_all_three_kinds_unchanged(name):
    flow = load(name)
    text = flow.text
    for time in ("map", "caputo", "map", "flow"):
        text = switch_time(text, time)
        model = parse(text)
        assert model.kind.name == time
        assert list(model.parameters.values())[time != "flow" :] == list(flow.parameters.values())
    assert model.system.source == flow.system.source


def test_all_that_was_written_is_kept_and_taken_names_are_avoided():
    text = switch_time(RICH, "map", {"k": 0.75})
    model = parse(text).at(h1=0.1)
    by_hand = parse("x(t+1) = x + 0.1*(-0.75*x^2 + (2 + cos(pi*t/10)/0.75)*sin(t/10))\ndomain real\ninit x=-0.25")
    assert model.headline == "h1"
    assert simulate(model, until=30).states == approx(simulate(by_hand, until=30).states)
    assert all(words in text for words in ("# A forced", "# stock", "# loss", "in [0.1, 2]  # crowding", "k <= h"))
    assert parse(switch_time(text, "flow", {"k": 0.5})).system.source == parse(RICH).system.source
    assert parse(switch_time(RICH, "caputo")).headline == "nu"


@pytest.mark.parametrize(
    ("step", "rate"),
    [
        ("x + h*r*x", "r*x"),
        ("x + r*x*(1 - x)*h", "r*x*(1 - x)"),
        ("h*(r - x) + x", "r - x"),
        ("x - h*x + r*h", "r - x"),
        ("x*(1 + h*(r - x))", "x*(r - x)"),
        ("x + h/x", "1/x"),
        ("x + h", "1"),
        ("x", "0"),
        ("x + h*sin(2*t*h)", "sin(2*t)"),
    ],
)
def test_the_ways_to_write_an_euler_step(step, rate):
    flow = parse(switch_time(f"x(t+1) = {step}\npar r=2, h=0.1\nrequire h > 0", "flow"))
    assert flow.values == {"r": 2}
    assert rates(flow) == approx(rates(parse(f"x' = {rate}\nr = 2")))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x(t+1) = x*exp(h*(1 - x))", "does not have the form"),
        ("x(t+1) = x + 0.1*x", "no parameter multiplies"),
        ("x(t+1) = x + h*y\ny(t+1) = y + x", "no parameter multiplies"),
        ("x(t+1) = x + h*(1 - h*x)", "only as h\\*t"),
        ("x(t+1) = x + h*sin(t)", "only as h\\*t"),
    ],
)
def test_other_maps_are_refused_with_the_cause(text, cause):
    with pytest.raises(ModelError, match=cause):
        switch_time(text + "\nh = 0.1", "flow")


def test_an_order_that_the_equations_use_stays_a_parameter():
    assert parse(switch_time("D^q x = -2^q*x\nq = 0.8", "flow")).values == {"q": 0.8}


@pytest.mark.parametrize("r", [1e-4, 1, 500])
def test_the_step_slider_starts_stable_and_passes_the_flip(r):
    """Euler's map of logistic growth flips at h = 2/r."""
    model = parse(switch_time(f"x' = {r}*x*(1 - x)", "map"))
    low, high = model.parameters["h"].range
    assert 0 < low < model.values["h"] < 2 / r < high
    assert equilibria(model)[-1].stability == "stable"


def test_the_same_kind_changes_nothing_and_an_unknown_one_is_refused():
    assert switch_time(RICH, "flow") == RICH
    with pytest.raises(ModelError, match="flow, map or caputo"):
        switch_time(RICH, "delay")
