"""Time plays in the browser, and the sweep and the tipping experiment move the page."""

import pytest
from playwright.sync_api import expect

from tests.browser.driving import analysed, box, link, pixel, settle, visit


@pytest.fixture
def lively(new_page):
    return new_page(reduced_motion="no-preference")


def now(page):
    return float(page.inner_text("#time-now").removeprefix("t = "))


def scrub(page, share):
    page.locator("#time-scrub").fill(str(round(1000 * share)))


def ink(page, selector, colour=None):
    """The count and the middle of a canvas's opaque pixels, or of those that have a style sheet's colour."""
    return page.locator(selector).evaluate(
        """(canvas, name) => {
            const hex = name && getComputedStyle(canvas).getPropertyValue(name).trim();
            const wanted = hex && [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
            const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
            let [count, x, y] = [0, 0, 0];
            for (let at = 0; at < data.length; at += 4) {
                if (data[at + 3] < 255 || (wanted && wanted.some((part, index) => part !== data[at + index]))) continue;
                [count, x, y] = [count + 1, x + (at / 4) % width, y + Math.floor(at / 4 / width)];
            }
            const corner = canvas.getBoundingClientRect();
            return [count, corner.left + x / count, corner.top + y / count];
        }""",
        colour,
    )


def test_time_plays_pauses_and_scrubs_without_the_server(page, server):
    visit(page, server, "model=fear&start=3,2&until=100")
    analysed(page)
    assert now(page) == 100 and page.get_attribute("#play-time", "aria-pressed") == "false"
    requests = []
    page.on("request", lambda request: "health" in request.url or requests.append(request.url))
    page.click("#play-time")
    page.wait_for_function("() => document.querySelector('#time-scrub').value > 20")
    page.click("#play-time")
    paused = now(page)
    page.wait_for_timeout(200)
    assert 0 < paused == now(page) < 100
    scrub(page, 0)
    page.wait_for_timeout(100)
    assert ink(page, "#phase-portrait .trails")[1:] == pytest.approx(pixel(page, 3, 2), abs=2)
    scrub(page, 1)
    expect(page.locator("#phase-portrait .trails")).to_be_hidden()
    assert not requests


def test_a_scenario_plays_as_it_opens_and_a_new_orbit_draws_itself(lively, server):
    visit(lively, server, "model=fear")
    expect(lively.locator("#play-time")).to_have_attribute("aria-pressed", "true")
    scrub(lively, 1)
    lively.mouse.click(*pixel(lively, 3, 9))
    expect(lively.locator("#phase-portrait .traceorbit-2")).to_have_css("opacity", "0")
    expect(lively.locator("#phase-portrait .traceorbit-0")).to_have_css("opacity", "1")
    expect(lively.locator("#phase-portrait .traceorbit-2")).to_have_css("opacity", "1", timeout=30_000)


def test_a_quick_collapse_gets_time_to_be_seen_and_a_long_wait_keeps_its_own(page, server):
    """A population of 30 marks waits, and falls to 0 between t = 500 and 510 of 1000."""
    visit(page, server, "model=fear")
    shares = page.evaluate(
        """async () => {
            const main = document.querySelector("script[src$='main.js']");
            const { pace, advanced } = await import(new URL("pace.js", main.src));
            const path = [[0, 500, 510, 1000], [30, 30, 0, 0]];
            const durations = pace({ span: [0, 1000], units: [1] }, [path], 10000, 6000);
            return [2500, 5000, 8700, 13700].map((passed) => advanced(durations, 0, passed));
        }"""
    )
    assert shares == pytest.approx([0.25, 0.5, 0.51, 1], abs=1e-3)


def test_a_herd_thins_as_its_population_dies_out(page, server):
    visit(page, server, "model=double-allee&start=2.5,0.7")
    assert "prey" in page.inner_text("#herd")
    scrub(page, 0)
    full = ink(page, "#herd canvas", "--species-0")[0]
    scrub(page, 1)
    assert full > 100 and ink(page, "#herd canvas", "--species-0")[0] == 0
    page.get_by_role("button", name="Herds").click()
    settle(page)
    expect(page.locator("#herd")).to_be_hidden()
    assert link(page)["herd-hidden"] == "1"


def test_the_sweep_pauses_within_the_narrow_band_of_cycles(page, server):
    """The cycle is born at η = 139/46 and breaks at 3.027371."""
    visit(page, server, "model=double-allee")
    analysed(page)
    page.click("#play")
    page.wait_for_selector("#thresholds [data-reached]", state="attached", timeout=60_000)
    page.keyboard.press("Escape")
    settle(page)
    assert 139 / 46 < float(link(page)["eta"]) < 3.027371


def test_tipping_moves_the_slider_the_plots_and_the_headline_together(page, server):
    visit(page, server, "model=fear&ramp=0.1:1")
    analysed(page)
    before = link(page)
    page.click("#play-tipping")
    scrub(page, 0.47)
    expect(page.locator("#verdict")).to_contain_text("way back")
    page.wait_for_function("() => document.querySelector('[data-parameter=f] .box').value > 0.85")
    expect(page.locator("#verdict")).not_to_contain_text("start decides")
    assert page.evaluate("document.querySelector('#time-series .js-plotly-plot').data.length") == 2
    assert ink(page, "#phase-portrait .trails")[0] > 100 and link(page) == before
    scrub(page, 1)
    expect(page.locator("#verdict")).to_contain_text("No way back")
    page.keyboard.press("Escape")
    expect(box(page, "f")).to_have_value("0.1")
    expect(page.locator("#verdict")).to_contain_text("start decides")
