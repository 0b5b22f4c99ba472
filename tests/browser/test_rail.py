"""The labels of thresholds as the browser draws them, on the rail and in the diagram."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from playwright.sync_api import expect

import dynamics
from app.state.links import write_link
from app.state.view import opening_view
from tests.browser.driving import PHONE, analysed, link, settle, slider, visit
from tests.contract.ecologies import discrete, plain

SCREENS = {"laptop": ({}, ""), "presenter": ({}, "&present=1"), "phone": (PHONE, "")}
MEASURE_RAIL = """() => {
  const box = (element) => element.getBoundingClientRect().toJSON();
  const rail = document.querySelector("#thresholds");
  const leaders = [...rail.querySelectorAll(".leaders path")].map((path) =>
    [0, path.getTotalLength()]
      .map((at) => path.getPointAtLength(at).matrixTransform(path.getScreenCTM()))
      .map(({ x, y }) => [x, y]));
  const labels = [...rail.querySelectorAll(".threshold")].map((label) => ({ ...box(label), ...label.dataset }));
  const spilling = [...rail.querySelectorAll(".rail-label")].filter((label) => label.scrollWidth > label.clientWidth);
  const pointers = [...rail.querySelectorAll(".beyond")].map(box);
  return { rail: box(rail), labels, leaders, pointers, spilling: spilling.length };
}"""
MEASURE_DIAGRAM = """() => {
  const gd = document.querySelector("#bifurcation-diagram .js-plotly-plot");
  const box = (element) => element.getBoundingClientRect().toJSON();
  const heads = gd.layout.annotations.map(({ x }) => x);
  const labels = [...gd.querySelectorAll(".annotation-text")].map(box);
  return { area: box(gd.querySelector(".nsewdrag")), labels, heads };
}"""


def crowded(seed):
    """A random model with several thresholds in its range."""
    random = np.random.default_rng(seed)
    while True:
        model = (plain, discrete)[seed % 2](random)
        if len(dynamics.bifurcations(model, "p", 0.1, 15, cycles=False).points) >= 3:
            return write_link(replace(opening_view(model), vary="p", ranges={"p": (0.1, 15)}))


def apart(boxes):
    return all(
        a["right"] <= b["left"] or b["right"] <= a["left"] or a["bottom"] <= b["top"] or b["bottom"] <= a["top"]
        for a, b in combinations(boxes, 2)
    )


def explore(new_page, server, screen, query):
    options, more = SCREENS[screen]
    page = new_page(**options)
    visit(page, server, query + more)
    analysed(page)
    return page


@pytest.mark.parametrize("screen", SCREENS)
@pytest.mark.parametrize("seed", [None, 0, 1, 2])
def test_every_label_is_clear_of_the_others_and_leads_to_its_value(new_page, server, screen, seed):
    page = explore(new_page, server, screen, "model=double-allee" if seed is None else crowded(seed))
    track = slider(page, "eta" if seed is None else "p")
    low, high = (float(track.get_attribute(end)) for end in ("min", "max"))
    seen = page.evaluate(MEASURE_RAIL)
    rail, labels = seen["rail"], seen["labels"]
    assert len(labels) >= 3 and apart(labels + seen["pointers"]) and not seen["spilling"]
    for label, ((head, _), (foot, bottom)) in zip(labels, seen["leaders"], strict=True):
        share = (float(label["valueAt"]) - low) / (high - low)
        assert head == pytest.approx(rail["left"] + share * rail["width"], abs=1) and label["says"]
        assert 0 <= label["left"] <= foot <= label["right"] <= page.viewport_size["width"]
        assert bottom == pytest.approx(label["top"], abs=1.5)

    page.locator("#bifurcation-diagram .annotation-text").first.wait_for(state="attached")
    seen = page.evaluate(MEASURE_DIAGRAM)
    area, values = seen["area"], [float(label["valueAt"]) for label in labels]
    assert len(seen["labels"]) == len(seen["heads"]) >= 2 and apart(seen["labels"])
    assert all(min(abs(head - value) for value in values) < 1e-9 for head in seen["heads"])
    for label in seen["labels"]:
        assert area["left"] <= label["left"] and label["right"] <= area["right"]
        assert area["top"] - 2 <= label["top"] and label["bottom"] <= area["bottom"] + 2


def test_the_magnified_rail_reaches_the_narrow_cycle_by_keyboard(new_page, server):
    page = explore(new_page, server, "laptop", "model=double-allee")
    page.locator('.threshold[data-says="cycles begin"] summary').focus()
    page.keyboard.press("Enter")
    magnified = page.get_by_role("slider", name="Magnified slider")
    expect(page.locator(".threshold[open] .regime").nth(1).locator("span")).to_be_visible()
    magnified.press("Home")
    for _ in range(5):
        magnified.press("PageUp")
        settle(page)
    assert 139 / 46 < float(link(page)["eta"]) < 3.027371
    page.keyboard.press("Escape")
    expect(magnified).to_be_hidden()


def test_the_magnified_rail_reaches_the_narrow_cycle_by_touch(new_page, server):
    page = explore(new_page, server, "phone", "model=double-allee")
    page.locator('.threshold[data-says="both die out"] summary').tap()
    page.get_by_role("slider", name="Magnified slider").tap()
    settle(page)
    assert 139 / 46 < float(link(page)["eta"]) < 3.027371
    assert float(slider(page, "eta").input_value()) == float(link(page)["eta"])


def test_a_pointer_widens_the_range_to_a_threshold_outside_it(new_page, server):
    page = explore(new_page, server, "laptop", "model=fear&range=f:0:0.5")
    page.get_by_role("button", name="Widen the slider to f = 0.7841: the prey dies out").click()
    settle(page)
    analysed(page)
    assert float(page.locator(".threshold").get_attribute("data-value-at")) == pytest.approx(0.78410943)
