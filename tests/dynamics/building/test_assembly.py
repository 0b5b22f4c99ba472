import itertools
import random

import numpy as np
import pytest
from pytest import approx

from dynamics import Message, ModelError, equilibria, load, parse, simulate
from dynamics.building import SLOTS, build

OPTIONS = {slot.id: [option.id for option in slot.options] for slot in SLOTS}
POINTS = np.random.default_rng(1).uniform(0.05, 15, (2, 40))


def rates(model, points=POINTS):
    return model.program(model.system.rates).evaluate_many(points)


def sample(count):
    """Every growth with every response and predator, then random choices throughout."""
    chance = random.Random(4)
    core = ("growth", "response", "predator")
    fixed = [dict(zip(core, ids, strict=True)) for ids in itertools.product(*map(OPTIONS.get, core))]
    return fixed + [{slot: chance.choice(ids) for slot, ids in OPTIONS.items()} for _ in range(count)]


def test_slots_have_translatable_titles_and_default_to_their_first_option():
    assert all(isinstance(each.title, Message) for slot in SLOTS for each in (slot, *slot.options))
    assert build({}) == build({slot: ids[0] for slot, ids in OPTIONS.items()})


def test_no_two_slots_share_a_name_and_none_takes_h_or_alpha():
    names = [{constant.name for option in slot.options for constant in option.constants} for slot in SLOTS]
    everything = [name for group in names for name in group] + ["h", "alpha", "x", "y", "v"]
    assert len(everything) == len(set(everything))


def test_models_are_described_and_open_in_coexistence():
    for choices in sample(200):
        model = parse(build(choices))
        source = model.system.source
        assert all(entry.comment and entry.range[0] <= entry.value <= entry.range[1] for entry in source.parameters)
        assert len(source.requirements) == len(source.parameters)
        assert len(simulate(model, until=1, rtol=1e-4).t) > 1
        if choices["growth"] != "exponential":
            sinks = [e.point for e in equilibria(model) if e.stability == "stable" and e.point.all()]
            end = simulate(model, until=1000, rtol=1e-5).states[:, -1]
            assert any(end == approx(sink, rel=0.01) for sink in sinks), choices


def test_both_ends_of_every_slider_are_allowed():
    for choices in sample(20)[-20:]:
        model = parse(build(choices))
        for parameter in model.parameters.values():
            for value in parameter.range:
                assert np.isfinite(rates(model.at(**{parameter.name: value}))).all()


@pytest.mark.parametrize("growth", OPTIONS["growth"])
def test_fear_only_ever_lowers_growth_and_vanishes_at_zero(growth):
    calm, afraid = (parse(build({"growth": growth, "fear": fear})) for fear in OPTIONS["fear"])
    afraid = afraid.at(**calm.values)
    assert rates(afraid.at(f=0)) == approx(rates(calm))
    assert (rates(afraid.at(f=0.5))[0] < rates(calm)[0]).all()


@pytest.mark.parametrize(
    ("choices", "values", "name"),
    [
        ({"response": "holling-2"}, {"r": 1, "K": 5, "a": 1, "b": 2, "c": 0.5, "d": 0.25}, "rosenzweig-macarthur"),
        (
            {"growth": "double-allee", "response": "holling-2"},
            {"r": 1, "K": 5, "A": 2.95, "theta": 0.5, "a": 0.25, "b": 1, "c": 1, "d": 0.2},
            "double-allee",
        ),
        (
            {"fear": "births", "response": "holling-2", "predator": "modified-leslie-gower"},
            {"r": 2, "K": 4, "f": 0.1, "a": 0.05, "b": 0.04, "s": 0.34, "q": 0.2, "k": 1.5},
            "fear",
        ),
        (
            {"growth": "weak-allee", "refuge": "share", "predator": "leslie-gower"},
            {"r": 2.1, "K": 21, "A": 1, "m": 0.6, "a": 3, "s": 0.95, "q": 3},
            "leslie-gower-refuge",
        ),
        (
            {"growth": "exponential", "predator-allee": "additive"},
            {"r": 0.5, "a": 0.3, "c": 0.25 / 0.3, "d": 0.1, "u": 0.1, "B": 0.2},
            "fractional-allee",
        ),
    ],
)
def test_choices_rebuild_the_published_models(choices, values, name):
    assert rates(parse(build(choices)).at(**values)) == approx(rates(load(name)))


@pytest.mark.parametrize(
    ("choices", "prey", "predator"),
    [
        (
            {"growth": "strong-allee", "response": "holling-3", "prey-harvest": "linear"},
            "r*x*(K-x)*(x-A)/(K*A) - a*y/(1+(b/x)^2) - E1*x",
            "(c*a/(1+(b/x)^2) - d)*y",
        ),
        (
            {"growth": "additive-allee", "response": "holling-4", "predator-harvest": "constant"},
            "x*(r - r*x/K - w/(A+x) - a*y/(g*x*x+x+b))",
            "y*(c*a*x/(g*x*x+x+b) - d) - H2",
        ),
        (
            {"response": "beddington-deangelis", "prey-harvest": "saturating", "predator-harvest": "linear"},
            "x*(r - r*x/K - a*y/(b+x+g*y) - H1/(G1+x))",
            "y*(c*a*x/(b+x+g*y) - d - E2)",
        ),
        (
            {"response": "ratio-dependent", "refuge": "share", "prey-harvest": "constant"},
            "r*x - r*x*x/K - a*y/(1+g*y/(x-m*x)) - H1",
            "y*(c*a/(1+g*y/(x-m*x)) - d)",
        ),
    ],
)
def test_the_other_parts_match_equations_written_another_way(choices, prey, predator):
    model = parse(build(choices))
    values = ", ".join(f"{name}={value}" for name, value in model.values.items())
    assert rates(model) == approx(rates(parse(f"x' = {prey}\ny' = {predator}\npar {values}")))


@pytest.mark.parametrize(
    ("choices", "headline"),
    [({}, "K"), ({"growth": "strong-allee"}, "A"), ({"fear": "births"}, "f"), ({"prey-harvest": "constant"}, "H1")],
)
def test_the_added_effect_gets_the_big_slider(choices, headline):
    assert parse(build(choices)).headline == headline


@pytest.mark.parametrize("choices", [{"colour": "red"}, {"growth": "cubic"}, {"fear": None}])
def test_an_unknown_choice_names_the_known_ones(choices):
    with pytest.raises(ModelError, match="are: "):
        build(choices)
