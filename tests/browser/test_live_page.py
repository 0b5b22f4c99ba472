import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.driving import (
    MODELS,
    PHONE,
    analysed,
    box,
    drag,
    enter,
    link,
    pixel,
    plot,
    press,
    ranges,
    settle,
    slider,
    table,
    trace_names,
    visit,
)

COEXISTENCE = dict(zip(MODELS, ["0.93333", "6.2543", "7.7302", "0.61429", "6.0123"], strict=True))


@pytest.mark.parametrize("model", MODELS)
def test_each_model_fits_a_projector(page, server, model):
    visit(page, server, f"model={model}")
    assert any(COEXISTENCE[model] in row for row in table(page))
    assert "orbit 1" in trace_names(page)
    assert page.locator(".equations math").count() >= 4
    for part in ("#headline", "#verdict", "#phase-portrait", "#time-series"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    assert page.evaluate(
        "() => [...document.querySelectorAll('.equations')].every(e => e.scrollWidth <= e.clientWidth)"
    )


def test_a_drag_moves_the_picture_over_a_slow_network_and_ends_on_the_last_value(page, server):
    visit(page, server, "model=fear")
    network = page.context.new_cdp_session(page)
    network.send("Network.enable")
    delay = {"offline": False, "latency": 100, "downloadThroughput": -1, "uploadThroughput": -1}
    network.send("Network.emulateNetworkConditions", delay)
    plot(
        page,
        "phase-portrait",
        "(window.seen = [], gd.on('plotly_react', () => seen.push(String(gd.layout.xaxis.range))), 0)",
    )
    drag(page, "f", [*np.linspace(0.1, 0.98, 60), 1.05], pause=40)
    seen = page.evaluate("() => seen")
    assert len(seen) >= 5
    assert len(set(seen)) == 1
    assert link(page) == {"model": "fear", "f": "1"}
    assert box(page, "f").input_value() == "1"
    assert len(table(page)) == 3


def test_exact_values_on_both_sides_of_the_fold(page, server):
    visit(page, server, "model=fear")
    enter(page, box(page, "f"), "0.7841")
    assert sum("0.37414" in row or "0.3776" in row for row in table(page)) == 2
    enter(page, box(page, "f"), "0.7842")
    assert len(table(page)) == 3
    expect(page.locator("#verdict")).to_contain_text("the prey dies out")
    enter(page, box(page, "f"), "2,5")
    assert slider(page, "f").get_attribute("max") == "2.5"
    press(page, "Reset")
    assert (box(page, "f").input_value(), slider(page, "f").get_attribute("max")) == ("0.1", "1")


def test_a_click_starts_an_orbit_and_the_link_restores_it(page, new_page, server):
    visit(page, server, "model=fear&start=none")
    page.mouse.click(*pixel(page, 3, 7))
    settle(page)
    assert [float(value) for value in link(page)["start"].split(",")] == pytest.approx([3, 7], abs=0.05)
    press(page, "Pin")
    enter(page, box(page, "f"), "0.5")
    page.locator("[data-edit=layer][value=field]").click()
    enter(page, page.locator("[data-edit=until]"), "25")
    other = new_page()
    other.goto(page.url)
    analysed(page)
    analysed(other)
    assert "f\u00a0=\u00a00.1" in trace_names(other)
    assert (trace_names(other), table(other)) == (trace_names(page), table(page))
    assert ranges(other, "time-series")[0] == [0, 25]
    assert "field" not in plot(other, "phase-portrait", "gd.layout.shapes.map(shape => shape.name)")
    press(other, "Remove orbit 1")
    assert "orbit 1" not in trace_names(other)


def test_a_zoom_survives_updates_until_the_view_is_fitted(page, server):
    visit(page, server, "model=fear")
    corner, opposite = pixel(page, 1, 8), pixel(page, 3, 4)
    page.mouse.move(*corner)
    page.mouse.down()
    page.mouse.move(*opposite, steps=5)
    page.mouse.up()
    page.wait_for_url("**zoom=**")
    enter(page, box(page, "f"), "0.2")
    assert np.array(ranges(page)) == pytest.approx(np.array([[1, 3], [4, 8]]), abs=0.06)
    assert "start" not in link(page)
    press(page, "Fit")
    assert ranges(page)[0][0] <= 0 and ranges(page)[0][1] >= 4


def test_an_invalid_value_keeps_the_text_and_the_picture(page, server):
    visit(page, server, "model=double-allee")
    before = table(page)
    enter(page, box(page, "eta"), "-3")
    expect(page.locator("[data-parameter=eta] .problem")).to_contain_text("eta > -theta")
    assert table(page) == before
    enter(page, box(page, "mu"), "0.19")
    assert box(page, "eta").input_value() == "-3"
    enter(page, box(page, "eta"), "2")
    expect(page.locator("[data-parameter=eta] .problem")).to_be_hidden()


def test_a_damaged_link_names_each_fault_and_uses_the_rest(page, server):
    visit(page, server, "model=fear&f=<b>much</b>&k=2&zz=1")
    expect(page.locator("[data-parameter=f] .problem")).to_contain_text("<b>much</b>")
    expect(page.locator("#notices")).to_contain_text("zz")
    assert (box(page, "f").input_value(), box(page, "k").input_value()) == ("<b>much</b>", "2")


def test_the_keyboard_moves_a_slider_and_starts_an_orbit(page, server):
    visit(page, server, "model=fear")
    page.get_by_role("slider", name="f fear level").press("ArrowRight")
    settle(page)
    assert link(page)["f"] == "0.11"
    enter(page, page.get_by_label("Start of x"), "1.5")
    assert link(page)["start"].endswith(";1.5,1")


def test_three_variables_have_projections(page, server):
    visit(page, server, "model=two-prey-harvest")
    assert plot(page, "phase-portrait", "gd.data[0].type") == "scatter3d"
    page.get_by_label("Axes", exact=True).select_option("x1,y")
    settle(page)
    page.mouse.click(*pixel(page, 8, 5))
    settle(page)
    start = [float(value) for value in link(page)["start"].split(";")[1].split(",")]
    assert start == pytest.approx([8, 2, 5], abs=0.1)


def test_a_phone_needs_no_sideways_scrolling_and_takes_taps(new_page, server):
    page = new_page(**PHONE)
    visit(page, server, "model=double-allee&start=none")
    assert page.evaluate("() => document.documentElement.scrollWidth") <= 390
    page.touchscreen.tap(*pixel(page, 2, 1.4))
    settle(page)
    assert [float(value) for value in link(page)["start"].split(",")] == pytest.approx([2, 1.4], abs=0.1)
