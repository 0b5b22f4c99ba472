"""A student goes through lessons."""

import json

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.driving import PHONE, analysed, box, enter, link, pixel, press, settle, slider, visit
from tests.releases.v1_0_0.results import stored


def predict(page, choice):
    page.get_by_role("radio", name=choice).check()
    press(page, "Lock in my prediction")


def check(page, told):
    page.get_by_role("button", name="Check", exact=True).click()
    expect(page.locator(".lesson-feedback")).to_contain_text(told, timeout=60_000)


def test_a_step_from_prediction_to_download(page, server):
    visit(page, server, "lesson=fear&step=3")
    expect(slider(page, "f")).to_have_count(0)
    press(page, "Lock in my prediction")
    expect(page.get_by_text("Make a prediction first")).to_be_visible()
    predict(page, "smoothly")
    expect(page.get_by_text("both vanish")).to_be_hidden()
    press(page, "I have tried it. Explain")
    expect(page.get_by_text("so treacherous")).to_be_visible()
    expect(box(page, "f")).to_have_value("0.8")
    check(page, "too high")
    page.get_by_text("Hint 1").click()
    enter(page, box(page, "f"), "0.782")
    check(page, "Solved")
    page.get_by_text("My notes and answers").click()
    page.get_by_label("Notes on this step").fill("A <b>cliff</b>")
    page.get_by_label("Your name").fill("Siti")

    page.reload()
    settle(page)
    expect(box(page, "f")).to_have_value("0.782")
    expect(page.get_by_text("Keep that number in mind")).to_be_visible()
    press(page, "All lessons")
    page.locator('[data-opens="memory"]').click()
    press(page, "All lessons")
    expect(page.locator('[data-opens="fear"]')).to_contain_text("1/7")
    page.locator('[data-opens="fear"]').click()
    expect(box(page, "f")).to_have_value("0.782")

    page.get_by_text("My notes and answers").click()
    with page.expect_download() as download:
        press(page, "Download my answers")
    assert download.value.suggested_filename == "fear-Siti.txt"
    text = download.value.path().read_text(encoding="utf-8-sig")
    for line in ("It slides smoothly", "Not this time", "Solved. f\xa0=\xa00.782", "Checks: 2. Hints opened: 1."):
        assert line in text
    assert "A <b>cliff</b>" in text and "No answer yet" in text

    page.locator("#display-menu > summary").click()
    press(page, "Bahasa Indonesia")
    expect(page.locator("#lesson-predicted")).to_have_text("Turun mulus sampai nol.")
    expect(page.get_by_text("Ingat angka ini")).to_be_visible()


def test_progress_that_the_first_release_stored_resumes_in_the_present_lesson(page, server):
    entries = json.dumps(list(stored("storage.json").items()))
    page.add_init_script(f"for (const [key, text] of {entries}) localStorage[key] ??= text")
    visit(page, server, "pane=lessons")
    page.locator('[data-opens="fear"]').click()
    expect(page.locator("#lesson-predicted")).to_have_text("Act now")
    expect(page.locator(".lesson-summary")).to_contain_text("hysteresis")
    press(page, "3. How does it end? (done)")
    expect(box(page, "f")).to_have_value("0.782")
    expect(page.locator("#lesson-predicted")).to_have_text("It slides smoothly down to zero.")
    expect(page.locator(".lesson-feedback")).to_contain_text("Solved")
    expect(page.get_by_text("both vanish")).to_be_visible()


def test_a_link_shared_after_the_reveal_asks_a_newcomer_first(new_page, server):
    first, second = new_page(), new_page()
    visit(first, server, "lesson=fear&step=4")
    predict(first, "crashes")
    expect(first.get_by_text("You were right.").first).to_be_visible()
    second.goto(first.url)
    settle(second)
    assert (link(first)["until"], link(second)["until"]) == ("700", "250")
    expect(second.get_by_role("radio")).to_have_count(3)

    first.once("dialog", lambda dialog: dialog.accept())
    first.get_by_text("My notes and answers").click()
    press(first, "Start again")
    press(first, "4. All quiet")
    expect(first.get_by_role("radio", name="crashes")).not_to_be_checked()


def test_progress_of_a_newer_format_is_left_alone(page, server):
    newer = '{"format":2}'
    page.add_init_script(f"localStorage['ecophase.lesson.fear'] ??= '{newer}'")
    visit(page, server, "lesson=fear&step=7")
    page.get_by_role("textbox", name="What do you tell her").fill("Act now")
    page.reload()
    expect(page.get_by_role("textbox", name="What do you tell her")).to_have_value("Act now")
    assert page.evaluate("() => localStorage['ecophase.lesson.fear']") == newer


def test_the_last_step_asks_for_a_name_beside_its_download(page, server):
    visit(page, server, "lesson=fear&step=7")
    page.get_by_role("textbox", name="What do you tell her").fill("Act now")
    press(page, "Lock in my answer")
    page.get_by_label("Your name").fill("Budi")
    with page.expect_download() as download:
        press(page, "Download my answers")
    assert download.value.suggested_filename == "fear-Budi.txt"
    assert "Your answer: Act now" in download.value.path().read_text(encoding="utf-8-sig")


def test_the_key_to_the_wedge_waits_for_the_prediction(page, server):
    visit(page, server, "lesson=memory&step=2")
    expect(page.get_by_text("arg λ")).to_be_hidden()
    predict(page, "stay put")
    expect(page.get_by_text("arg λ")).to_be_visible()


def test_a_lessons_model_does_not_replace_ones_own(page, server):
    visit(page, server, "pane=editor")
    page.locator("#model-text").fill("z' = 1 - z")
    expect(page.locator("#portrait-tools")).to_contain_text("Phase line")
    visit(page, server, "lesson=allee")
    press(page, "Leave the lesson")
    assert "text" in link(page)
    page.reload()
    settle(page)
    visit(page, server, "pane=gallery&theme=dark")
    press(page, "Back to your last model")
    expect(page.locator("#model-text")).to_have_value("z' = 1 - z")
    assert link(page)["theme"] == "dark"


def test_the_keyboard_is_led_through_a_step(page, server):
    visit(page, server, "lesson=allee")
    page.get_by_role("radio").first.focus()
    for key in ("Space", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#lesson-result")).to_be_focused()
    page.get_by_role("button", name="Next step").press("Enter")
    expect(page.get_by_role("heading", name="Strong or weak?")).to_be_focused()


def test_on_a_phone_plot_slider_and_task_are_in_sight_together(new_page, server):
    page = new_page(**PHONE)
    visit(page, server, "lesson=allee&step=7")
    predict(page, "Both die out")
    press(page, "I have tried it. Explain")
    for part in (page.locator("#phase-portrait"), slider(page, "eta"), page.get_by_role("button", name="Check")):
        expect(part).to_be_in_viewport(ratio=0.95)
    press(page, "Time series", "#lesson-plots")
    expect(page.locator("#time-series")).to_be_in_viewport(ratio=0.95)

    press(page, "4. Find the edge")
    analysed(page)
    for predators in (1.45, 1.6):
        page.touchscreen.tap(*pixel(page, 4.3, predators))
        settle(page)
    check(page, "Solved")


def test_the_tipping_task_on_a_phone(new_page, server):
    page = new_page(**PHONE)
    visit(page, server, "lesson=fear&step=5")
    predict(page, "not recover at all")
    check(page, "too high")
    page.locator("#ramp-menu > summary").tap()
    page.get_by_role("textbox", name="Turn at").fill("0.8")
    press(page, "Run")
    check(page, "Solved")


@pytest.mark.parametrize("options", [{}, PHONE | {"color_scheme": "dark"}], ids=["desk", "phone"])
def test_axe_finds_nothing_serious(new_page, server, options):
    page = new_page(bypass_csp=True, **options)

    def findings():
        analysed(page)
        found = Axe().run(page).response["violations"]
        return [(v["id"], v["nodes"][0]["html"]) for v in found if v["impact"] in ("serious", "critical")]

    visit(page, server, "pane=lessons")
    assert not findings()
    visit(page, server, "lesson=fear&step=3")
    assert not findings()
    predict(page, "smoothly")
    press(page, "I have tried it. Explain")
    expect(box(page, "f")).to_have_value("0.8")
    check(page, "too high")
    assert not findings()
