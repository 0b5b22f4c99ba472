"""Every built-in model keeps one contract, and each model of the gallery meets its closed forms."""

import math

import numpy as np
import pytest
from pytest import approx

from dynamics import attractor, catalogue, equilibria, load, simulate, simulate_many

GALLERY = [name for name, about in catalogue().items() if about.group != "main"]


def interior(name, **values):
    return [e for e in equilibria(load(name).at(**values)) if e.point.all()]


def test_the_five_main_models_come_first_and_titles_differ():
    groups = [about.group for about in catalogue().values()]
    assert groups == sorted(groups, key=["main", "stepping-stone", "classic"].index)
    assert groups.count("main") == 5
    assert len({about.title for about in catalogue().values()}) == len(groups)


@pytest.mark.parametrize("name", catalogue())
def test_a_model_is_fully_described(name):
    model = load(name)
    about, source = model.about, model.system.source
    assert about.title and about.summary.endswith(".") and about.headline in model.parameters
    assert all(entry.comment for entry in [*source.equations, *source.parameters])
    assert all(entry.range[0] <= entry.value <= entry.range[1] for entry in source.parameters)
    assert {entry.name for entry in source.starts} == set(model.variables)
    assert set().union(*(constraint.names for constraint in model.system.constraints)) == set(model.parameters)
    assert len({scenario.id for scenario in about.scenarios}) == len(about.scenarios) > 1
    assert not about.scenarios[0].values


@pytest.mark.parametrize("name", GALLERY)
def test_scenarios_say_where_their_values_come_from_and_fit_their_windows(name):
    for scenario in catalogue()[name].scenarios:
        model = load(name).at(**scenario.values)
        assert scenario.title and scenario.note
        low, high = np.array([scenario.window[variable] for variable in model.variables]).T
        for orbit in simulate_many(model, scenario.starts, scenario.until):
            assert orbit.outcome == "completed" or (name, orbit.outcome) == ("constant-yield", "collapsed")
            assert (low <= orbit.states.T).all() and (high >= orbit.states.T).all()


@pytest.mark.parametrize("name", GALLERY)
def test_both_ends_of_every_slider_are_allowed_and_simulate(name):
    model = load(name)
    for parameter in model.parameters.values():
        for value in parameter.range:
            orbit = simulate(model.at(**{parameter.name: value}), rtol=1e-4)
            assert orbit.outcome in ("completed", "collapsed", "diverged"), (parameter.name, value)


@pytest.mark.parametrize(
    ("name", "values", "point", "stability"),
    [
        ("lotka-volterra", {}, (0.1 / 0.25, 0.5 / 0.3), "non-hyperbolic"),
        ("lotka-volterra-allee", {}, ((0.1 + 0.3 * 0.1 / (0.5 + 0.3 * 0.2)) / 0.25, 0.5 / 0.3), "unstable"),
        ("lotka-volterra-logistic", {}, (3, (1 - 3 / 10) / 0.5), "stable"),
        ("lotka-volterra-self-limited", {}, (0.09 / 0.06, 0.13 / 0.06), "stable"),
        ("leslie-gower", {}, (0.24 / 0.18, 0.4 / 0.18), "stable"),
        ("leslie-gower-refuge", {}, (7.7302, 0.9792), "stable"),  # The thesis's cases 4 and 2.
        ("leslie-gower-refuge", {"u": 0}, (8.3333, 1.0556), "stable"),
        ("modified-leslie-gower", {}, (4.5, 5.5), "stable"),
        ("fear-prey-death", {"f": 0.1}, (1, 2), "unstable"),
        ("rosenzweig-macarthur", {}, (2, 4 * (1 - 2 / 5)), "stable"),
        ("competition", {}, (5 / 0.7, 4 / 0.7), "stable"),
        ("competition", {"a12": 1.5, "a21": 1.4}, (5 / 1.1, 4 / 1.1), "saddle"),
        ("nicholson-bailey", {}, (6 * math.log(1.2) / 0.05, math.log(1.2) / 0.05), "unstable"),
    ],
)
def test_coexistence(name, values, point, stability):
    (found,) = interior(name, **values)
    assert found.point == approx(point, rel=1e-4)
    assert found.stability == stability


def additional_food_hopf():
    """The trace vanishes where x*(x + k) = beta*(1 + x)^2; the two nullclines then give y and f."""
    x = (0.1 + math.sqrt(0.85)) / 1.4
    y = (x + 0.5) * (1 + 0.05 / (0.3 * (1 + x)))
    return (1.2 * (1 + x) / y - 1) / y


PREY_DEATH_HOPF = (5 - math.sqrt(21)) / 2  # The prey there, a root of x^2 - 5*x + 1.


@pytest.mark.parametrize(
    ("name", "value", "below", "above"),
    [
        ("rosenzweig-macarthur", 6, ["stable"], ["unstable"]),
        ("rosenzweig-macarthur", 2, [], ["stable"]),
        ("lotka-volterra-logistic", 3, [], ["stable"]),
        ("lotka-volterra-self-limited", 0.8 * 0.3 / 0.5, ["stable"], []),
        ("modified-leslie-gower", 0.8 - math.sqrt(3.5) / 10, ["stable"], ["unstable"]),
        ("modified-leslie-gower", 1, ["stable"], []),
        (
            "fear-prey-death",
            (1.2 / (0.9 + 0.1 * PREY_DEATH_HOPF) - 1) / (1 + PREY_DEATH_HOPF),
            ["unstable"],
            ["stable"],
        ),
        ("fear-prey-death", 1 / 3, ["stable"], []),
        ("fear-additional-food", additional_food_hopf(), ["unstable"], ["stable"]),
        ("double-allee-dimensional", 1390 / 46, ["stable"], ["unstable"]),
        ("competition", 1, ["stable"], []),
        ("constant-yield", 25, ["unstable", "stable"], []),
        ("ricker", 2, ["stable"], ["unstable"]),
    ],
)
def test_the_headline_slider_crosses_a_known_transition(name, value, below, above):
    model = load(name)
    low, high = model.parameters[model.headline].range
    assert low < value < high
    for factor, expected in ((0.999, below), (1.001, above)):
        assert [e.stability for e in interior(name, **{model.headline: factor * value})] == expected


@pytest.mark.parametrize("start", [5, 35])
def test_logistic_growth(start):
    orbit = simulate(load("logistic"), {"x": start})
    assert orbit.states[0] == approx(20 / (1 + (20 / start - 1) * np.exp(-0.5 * orbit.t)), rel=1e-6)


def test_lotka_volterra_keeps_its_first_integral():
    x, y = simulate(load("lotka-volterra")).states
    assert np.ptp(0.25 * x - 0.1 * np.log(x) + 0.3 * y - 0.5 * np.log(y)) < 1e-6


def test_the_dimensional_double_allee_model_scales_to_the_papers():
    """x = a*h*N, y = a*h*P/c and t = r*T."""
    end = simulate(load("double-allee-dimensional"), {"N": 39, "P": 1.75}, 20).states[:, -1]
    scaled = simulate(load("double-allee").at(eta=2.5), {"x": 3.9, "y": 0.7}, 40).states[:, -1]
    assert end * (0.1, 0.4) == approx(scaled, rel=1e-6)


def test_two_equal_prey_give_the_papers_equilibrium():
    equal = {"g": 0.05, "k": 0.5, "e": 2, "beta": 0.2, "delta": 0.05}
    values = {f"{name}{index}": value for name, value in equal.items() for index in (1, 2)}
    (found,) = interior("two-prey-unscaled", **values, p12=0.5, p21=0.5, mu=0.04, h=0.1)
    assert found.point == approx((3.891928, 4.114245, 6.012347), rel=1e-6)


def test_the_budworm_has_a_refuge_a_threshold_and_an_outbreak():
    found = interior("spruce-budworm")
    assert [e.point[0] for e in found] == approx([4 - math.sqrt(11), 2, 4 + math.sqrt(11)])
    assert [e.stability for e in found] == ["stable", "unstable", "stable"]


@pytest.mark.parametrize(("r", "period"), [(1.8, 1), (2.3, 2), (2.6, 4)])
def test_ricker_doubles_its_period_and_keeps_its_mean(r, period):
    last = simulate(load("ricker").at(r=r), until=1000).states[0, -16:]
    assert len(set(last.round(6))) == period
    assert last.mean() == approx(1)


def test_hastings_powell_has_its_equilibrium_and_is_chaotic():
    y = 0.01 / (0.1 - 2 * 0.01)
    x = max(np.roots([3, -2, 5 * y - 1]))
    z = (5 * x / (1 + 3 * x) - 0.4) * (1 + 2 * y) / 0.1
    assert interior("hastings-powell")[-1].point == approx((x, y, z))
    one, other = simulate_many(load("hastings-powell"), [{"z": 9}, {"z": 9 + 1e-6}], 3000, rtol=1e-10)
    assert np.abs(one.states[:, -1] - other.states[:, -1]).max() > 1e-2


def test_a_seasonal_fishery_has_the_mean_stock_of_a_steady_one():
    """Over one period the growth per head averages 0, so the mean stock is K*(1 - E/r)."""
    model = load("seasonal-harvest")
    stocks = [simulate(model, until=80 + step / 4).end["x"] for step in range(16)]
    assert np.mean(stocks) == approx(50, rel=1e-6)
    assert np.ptp(stocks) > 20


@pytest.mark.parametrize("name", GALLERY)
def test_scenarios_do_what_their_names_say(name):
    model = load(name)
    for scenario in model.about.scenarios:
        here = model.at(**scenario.values)
        orbit = simulate(here, scenario.starts[0], scenario.until)
        end = attractor(here, scenario.starts[0]) if here.system.autonomous else None
        scarcest = (orbit.states[:, -1] / orbit.states.max(axis=1)).min()
        if scenario.id in ("prey-dies", "predator-dies", "starved", "exclusion", "overfished"):
            assert scarcest < 0.01, scenario.id
        elif scenario.id in ("coexistence", "steady", "calmed"):
            assert end.kind == "equilibrium" and scarcest > 0.1, scenario.id
        elif scenario.id in ("cycle", "enriched", "chaos", "closed-orbits"):
            assert end.oscillating, scenario.id
        else:
            assert orbit.outcome == "completed"
