import pytest
from playwright.sync_api import expect

from tests.browser.driving import MODELS, PHONE, analysed, box, enter, link, plot, press, settle, slider, visit

NO_WEBGL = """{
  const original = HTMLCanvasElement.prototype.getContext;
  HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
    return kind.includes("webgl") ? null : original.call(this, kind, ...rest);
  };
}"""
UNCOVERED = """(element) => {
  const { left, top, width, height } = element.getBoundingClientRect();
  const onTop = (share) => document.elementFromPoint(left + share * width, top + share * height);
  return [0.1, 0.5, 0.9].every((share) => element.contains(onTop(share)));
}"""


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()
    settle(page)


@pytest.mark.parametrize("model", MODELS)
def test_equilibria_and_eigenvalues_are_one_tab_away_without_scrolling(page, server, model):
    visit(page, server, f"model={model}")
    open_tab(page, "Equilibria")
    for row in page.locator("#equilibria tbody tr").all():
        expect(row).to_be_in_viewport(ratio=0.99)
    open_tab(page, "Eigenvalues")
    assert page.locator("#eigenvalues").evaluate(UNCOVERED)
    assert plot(page, "eigenvalues", "gd.data.length")
    assert page.evaluate("() => document.documentElement.scrollHeight") <= 768


def test_the_tabs_work_by_keyboard_and_travel_in_the_link(page, server):
    visit(page, server, "model=fear")
    page.get_by_role("tab", name="Bifurcations").press("ArrowLeft")
    page.keyboard.press("Enter")
    analysed(page)
    expect(page.get_by_role("tab", name="Derivation", selected=True)).to_be_focused()
    page.reload()
    analysed(page)
    expect(page.get_by_role("tabpanel", name="Derivation")).to_contain_text("Jacobian")
    expect(page.locator("#bifurcation-diagram")).to_be_hidden()


@pytest.mark.parametrize("screen", [{}, PHONE], ids=["projector", "phone"])
def test_any_plot_fills_the_window_with_the_slider_at_hand(new_page, server, screen):
    page = new_page(**screen)
    visit(page, server, "model=fear")
    for name, graph in (("portrait", "phase-portrait"), ("series", "time-series"), ("tab", "bifurcation-diagram")):
        page.locator(f"#enlarge-{name}").click()
        settle(page)
        area, window = page.locator(f"#{graph}").bounding_box(), page.viewport_size
        assert area["width"] > 0.85 * window["width"] and area["height"] > 0.45 * window["height"]
        assert link(page)["full-window"] == name
        expect(slider(page, "f")).to_be_in_viewport()
        page.keyboard.press("Escape")
        settle(page)
        assert link(page) == {"model": "fear"}


def test_the_portrait_keeps_its_shape_in_any_window(page, server):
    visit(page, server, "model=fear")
    for width, height in ((1920, 1080), (1280, 1024), (1400, 1300), (1024, 768), (1080, 1920), (820, 1180)):
        page.set_viewport_size({"width": width, "height": height})
        area = page.locator("#phase-portrait").bounding_box()
        assert 0.7 < area["width"] / area["height"] < 1.9, (width, height)


def test_a_presenter_has_everything_within_one_press(page, server):
    visit(page, server, "model=fear&present=1")
    for part in (page.locator("#layers"), *(page.get_by_role("button", name=name) for name in ("Pin", "Lessons"))):
        expect(part).to_be_in_viewport(ratio=1)
    portrait, series, herd = (
        page.locator(part).bounding_box()["height"] for part in ("#phase-portrait", "#time-series", "#herd")
    )
    assert portrait > 380 and series > 320 and series + herd > 380
    press(page, "Equations and values")
    for part in (page.locator(".equations"), page.get_by_label("Scenario", exact=True), slider(page, "r1")):
        expect(part).to_be_in_viewport(ratio=1)


def test_on_a_phone_every_slider_can_be_reached_with_the_portrait_in_view(new_page, server):
    page = new_page(**PHONE)
    visit(page, server, "model=fear")
    expect(page.locator(".drag-hint")).to_be_visible()
    hint, track = page.locator(".drag-hint").bounding_box(), slider(page, "f").bounding_box()
    assert hint["y"] + hint["height"] <= track["y"] + 1
    for each in page.get_by_role("slider").all():
        each.evaluate("(slider) => slider.scrollIntoView({ block: 'nearest' })")
        assert each.evaluate(UNCOVERED) and page.locator("#phase-portrait").evaluate(UNCOVERED)
    for name in ("Help", "Language"):
        assert page.locator("#masthead").get_by_text(name, exact=True).first.bounding_box()["width"] > 20


def test_on_a_phone_the_portrait_does_not_cover_the_workbench(new_page, server):
    page = new_page(**PHONE)
    visit(page, server, "model=double-allee")
    page.evaluate("() => scrollTo(0, document.documentElement.scrollHeight)")
    assert page.get_by_role("tab", name="Equilibria").evaluate(UNCOVERED)
    open_tab(page, "Equilibria")
    assert page.locator("#equilibria").evaluate(UNCOVERED)


@pytest.mark.parametrize(("screen", "more"), [({}, ""), ({}, "&present=1"), (PHONE, "")], ids=range(3))
def test_a_long_headline_is_not_clipped(new_page, server, screen, more):
    page = new_page(**screen)
    visit(page, server, f"model=double-allee&lang=id&eta=3.025&until=5&start=3.9,0.7;2.5,0.7;4,0;1,0{more}")
    page.wait_for_function(
        "() => document.querySelector('#verdict p').offsetHeight <= document.querySelector('#verdict').offsetHeight"
    )
    expect(page.locator("#verdict p")).to_be_in_viewport(ratio=1)


def test_without_webgl_three_variables_open_on_two_axes(page, server):
    page.add_init_script(NO_WEBGL)
    visit(page, server, "model=two-prey-harvest")
    assert link(page)["axes"] == "x1,y"
    assert plot(page, "phase-portrait", "gd.data[0].type") == "scatter"
    expect(page.get_by_label("Axes", exact=True)).not_to_contain_text("3D")


def test_the_scenario_box_follows_the_values(page, server):
    visit(page, server, "model=double-allee")
    scenario = page.get_by_label("Scenario", exact=True)
    first = scenario.input_value()
    enter(page, box(page, "eta"), "2")
    expect(scenario.locator("option:checked")).to_have_text("Your own values")
    scenario.select_option(first)
    expect(box(page, "eta")).to_have_value("2.95")


def test_the_last_models_diagram_goes_at_once(page, server):
    visit(page, server, "model=fear")
    analysed(page)
    page.route("**/analysis", lambda route: None)  # The next diagram never arrives.
    press(page, "Allee threshold")
    page.wait_for_function("() => !document.querySelector('#bifurcation-diagram .js-plotly-plot').data.length")


def test_a_portrait_shows_before_plotly_and_gives_way_to_the_live_one(page, server):
    held = []
    page.route("**/plotly.min.js*", lambda route: held.append(route))
    page.goto(f"{server}?model=fear", wait_until="domcontentloaded")
    expect(page.locator("#preview").get_by_role("img", name="Phase portrait")).to_be_in_viewport(ratio=1)
    (route,) = held
    route.continue_()
    settle(page)
    expect(page.locator("#preview")).to_have_count(0)
