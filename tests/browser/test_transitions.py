from itertools import pairwise

import pytest
from playwright.sync_api import expect

from tests.browser.driving import (
    PHONE,
    analysed,
    box,
    drag,
    enter,
    link,
    pixel,
    press,
    settle,
    slider,
    trace_names,
    visit,
)

DIAGRAM = "bifurcation-diagram"


def explore(page, server, query):
    visit(page, server, query)
    analysed(page)


def drawn(page, graph, name):
    page.wait_for_function(
        "([id, name]) => document.querySelector(`#${id} .js-plotly-plot`).data.some(trace => trace.name === name)",
        arg=[graph, name],
    )


def threshold(page, name):
    return page.locator(".threshold").filter(has=page.locator(f'summary[aria-label*="({name})"]'))


def test_the_fold_is_marked_explained_and_can_be_stood_beside(page, server):
    explore(page, server, "model=fear")
    fold = threshold(page, "fold")
    fold.locator("summary").click()
    expect(fold).to_contain_text("0.78410943")
    expect(fold).to_contain_text("Just above, the prey dies out.")
    press(page, "Just before")
    assert 0.77 < float(link(page)["f"]) < 0.78410943
    press(page, "Just after")
    assert 0.78410943 < float(link(page)["f"]) < 0.8


@pytest.mark.parametrize("screen", [{}, PHONE], ids=["projector", "phone"])
def test_the_narrow_cycle_can_be_found_by_hand(new_page, server, screen):
    page = new_page(**screen)
    explore(page, server, "model=double-allee")
    boxes = [label.bounding_box() for label in page.locator(".threshold > summary").all()]
    assert len(boxes) == 4
    assert all(left["x"] + left["width"] <= right["x"] for left, right in pairwise(boxes))
    threshold(page, "Hopf").locator("summary").click()
    press(page, "Narrow the slider")
    low, high = (float(slider(page, "eta").get_attribute(end)) for end in ("min", "max"))
    assert 3.01 < low < 3.021739 < 3.027371 < high < 3.04
    enter(page, box(page, "eta"), "3.025")
    analysed(page)
    expect(page.locator("#findings")).to_contain_text("Stable cycle, period 171.62")
    drawn(page, "phase-portrait", "cycle")
    press(page, "Whole range")
    assert link(page) == {"model": "double-allee", "eta": "3.025"}


def test_a_click_in_the_diagram_sets_the_parameter_and_the_cursor_follows(page, server):
    explore(page, server, "model=fear")
    drawn(page, DIAGRAM, "stable")
    x, y = pixel(page, 0.6, 2, DIAGRAM)
    page.mouse.click(x, y)
    settle(page)
    assert float(link(page)["f"]) == pytest.approx(0.6, abs=0.01)
    assert page.locator("#diagram-card .cursor.across").bounding_box()["x"] == pytest.approx(x, abs=3)


def test_no_result_stays_on_show_for_other_values(page, server):
    explore(page, server, "model=fear")
    drawn(page, "phase-portrait", "basins")
    asked = []
    page.on("request", lambda request: request.url.endswith("/analysis") and asked.append(request))
    drag(page, "r1", [0.5, 0.6, 0.7], release=False)
    page.wait_for_timeout(400)
    assert not asked
    assert "basins" not in trace_names(page)
    expect(page.locator(".threshold")).to_have_count(0)
    expect(page.locator("#diagram-card .stale-note")).to_be_visible()
    page.mouse.up()
    analysed(page)
    drawn(page, "phase-portrait", "basins")
    expect(page.locator("#diagram-card .stale-note")).to_be_hidden()
    expect(page.locator("#findings")).to_contain_text("the populations hold steady")


@pytest.mark.parametrize(("turn", "conclusion"), [("1", "the prey did not return"), ("0.6", "back where it began")])
def test_the_tipping_experiment(page, server, turn, conclusion):
    explore(page, server, "model=fear")
    page.locator("#ramp-menu summary").click()
    page.get_by_role("textbox", name="Turn at").fill(turn)
    press(page, "Run")
    analysed(page)
    expect(page.locator("#tipping-notes")).to_contain_text(conclusion)
    drawn(page, DIAGRAM, "way back")
    assert link(page)["ramp"] == f"0.1:{turn}"


def test_a_click_in_the_regime_map_sets_both_parameters(page, server):
    visit(page, server, "model=fear")
    page.get_by_role("tab", name="Regime map").click()
    settle(page)
    analysed(page)
    drawn(page, "regime-map", "regimes")
    expect(page.locator("#regime-key")).to_contain_text("the start decides")
    page.mouse.click(*pixel(page, 0.5, 3, "regime-map"))
    settle(page)
    assert (float(link(page)["f"]), float(link(page)["r1"])) == pytest.approx((0.5, 3), abs=0.02)


def test_the_play_button_sweeps_to_the_end(page, server):
    visit(page, server, "model=fear&f=0.9")
    page.locator("#play").click()
    expect(page.locator("#play")).to_have_attribute("aria-pressed", "false", timeout=30_000)
    settle(page)
    assert link(page)["f"] == "1"


def test_a_map_names_its_attractor(page, server):
    explore(page, server, "model=discrete-leslie-gower&u=0")
    expect(page.locator("#findings")).to_contain_text("invariant curve")
    drawn(page, DIAGRAM, "largest Lyapunov exponent")
