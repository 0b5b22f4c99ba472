"""The regimes along a slider and the words for its thresholds. The values are from docs/models.md or closed forms."""

import functools
from itertools import pairwise

import numpy as np
import pytest

import dynamics
from app.analyses.diagram import DIAGRAM
from app.figures.style import Style
from app.page.scene import Scene
from app.state.links import read_link
from app.state.view import opening_view
from app.text.regimes import regime_brief
from app.text.thresholds import label
from app.text.translation import words
from tests.contract.ecologies import plain

_ = words("en")
ENRICHED = "x' = x*(1 - x/K) - x*y/(1 + x); y' = x*y/(1 + x) - 0.5*y; init x=1, y=0.5\n"
"""The predator needs x = 1, so it persists from K = 1, and cycles from K = 3."""


def survey_of(scene, seconds=float("inf")):
    question = DIAGRAM.ask(scene)
    return DIAGRAM.compute(question.model, *question.arguments, budget=dynamics.Budget(seconds))


@functools.cache
def surveyed(link):
    scene = Scene(read_link(link)[0])
    return scene, survey_of(scene)


def said(scene, thresholds):
    return [(label(scene.model, each, _).says, each.value) for each in thresholds]


def near(*pairs, within=1e-5):
    return [(text, pytest.approx(value, abs=within)) for text, value in pairs]


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (
            "double-allee",
            [("both can die out", 0), ("cycles begin", 139 / 46), ("both die out", 3.027371), ("same outcome", 4)],
        ),
        ("fear", [("the prey dies out", 0.78410943)]),
        ("fractional-allee", [("cycles begin", 0.944987)]),
        ("two-prey-harvest", [("the predator dies out", 1.636603)]),
    ],
)
def test_each_threshold_of_the_papers_says_what_happens(model, expected):
    scene, survey = surveyed(f"model={model}")
    assert said(scene, survey.thresholds) == near(*expected) and not survey.beyond


def test_the_rail_has_the_narrow_cycle_between_its_thresholds():
    scene, survey = surveyed("model=double-allee")
    assert [(regime_brief(scene.model, each.regime, _), each.high) for each in survey.stretches] == near(
        ("steady", 0),
        ("steady, or both die out", 139 / 46),
        ("cycling, or both die out", 3.027371),
        ("both die out", 4.5),
    )


def test_a_change_without_a_bifurcation_is_found_by_its_orbits():
    def crashes(h):
        prey, predators = 14, 0.5
        for _step in range(20_000):
            growth = (2.1 - 0.1 * prey) * prey / (1 + prey) - 1.2 * predators
            prey, predators = prey + h * prey * growth, predators + h * predators * (0.95 - 7.5 * predators / prey)
            if min(prey, predators) < 0:
                return True
        return False

    scene, survey = surveyed("model=discrete-leslie-gower")
    last = survey.thresholds[-1]
    assert last.point is None and label(scene.model, last, _).says == "nothing lasts"
    assert not crashes(last.before.value) and crashes(last.after.value)
    assert "chaotic" in regime_brief(scene.model, last.before.regime, _)


def test_a_threshold_outside_the_range_is_pointed_to_with_a_range_that_holds_it():
    scene = Scene(opening_view(dynamics.parse(ENRICHED + "K = 2 in [1.5, 2.5]")))
    survey = survey_of(scene)
    assert said(scene, [each.threshold for each in survey.beyond]) == near(("y can survive", 1), ("cycles begin", 3))
    (low, kept_high), (kept_low, high) = (each.span for each in survey.beyond)
    assert 0 <= low < 1 and 3 < high < 4 and (kept_low, kept_high) == (1.5, 2.5)
    assert DIAGRAM.present(scene, Style(_), survey).slots["thresholds"].count("rail-label beyond") == 2


def test_with_no_time_the_rail_is_unresolved_and_the_diagram_incomplete():
    scene = Scene(read_link("model=fear")[0])
    survey = survey_of(scene, seconds=0)
    assert [each.regime.status for each in survey.stretches] == ["unresolved"] and not survey.diagram.complete


@pytest.mark.parametrize("seed", range(6))
def test_the_stretches_cover_the_range_and_hold_where_an_orbit_ends(seed):
    random = np.random.default_rng(seed)
    model = plain(random)
    stretches = DIAGRAM.compute(model, "p", 1, 15, [{}], True, budget=dynamics.Budget()).stretches
    assert (stretches[0].low, stretches[-1].high) == (1, 15)
    assert all(left.high == right.low and left.regime != right.regime for left, right in pairwise(stretches))
    resolved = [each for each in stretches if each.regime.status == "resolved"]
    assert resolved
    for low, high, regime in resolved:
        end = dynamics.attractor(model.at(p=low + random.uniform(0.2, 0.8) * (high - low)))
        assert (end.survivors, end.oscillating) in [(each.survivors, each.oscillating) for each in regime.attractors]
