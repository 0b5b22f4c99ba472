from playwright.sync_api import expect

from tests.browser.driving import box, enter, link, plot, press, settle, table, visit


def test_undo_and_redo(page, server):
    visit(page, server, "model=fear")
    enter(page, box(page, "f"), "0.5")
    press(page, "Remove all")
    press(page, "Undo")
    assert link(page) == {"model": "fear", "f": "0.5"}
    page.keyboard.press("Control+z")
    settle(page)
    expect(box(page, "f")).to_have_value("0.1")
    page.keyboard.press("Control+y")
    settle(page)
    assert link(page)["f"] == "0.5"


def test_the_theme_follows_the_system_unless_the_link_names_one(new_page, server):
    page = new_page(color_scheme="dark")
    for query, theme, paper in (("", "dark", "#1a212b"), ("theme=light", "light", "#ffffff")):
        visit(page, server, query)
        expect(page.locator("html")).to_have_attribute("data-theme", theme)
        assert plot(page, "phase-portrait", "gd.layout.paper_bgcolor") == paper


def test_presenter_mode_is_larger_and_barer(page, server):
    visit(page, server, "model=fear")
    width = plot(page, "time-series", "gd.data[0].line.width")
    press(page, "Presenter mode")
    assert plot(page, "time-series", "gd.data[0].line.width") > 1.3 * width
    expect(page.locator("#setup")).to_be_hidden()
    for part in ("#headline", "#verdict", "#phase-portrait", "#time-series"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    press(page, "Stop presenting")
    assert link(page) == {"model": "fear"}


def test_the_shared_link_has_a_qr_code_and_embeds_in_another_page(page, new_page, server):
    visit(page, server, "model=fear&f=0.5&present=1")
    press(page, "Share")
    expect(page.locator("#qr-code")).to_be_visible()
    expect(page.locator("#share-link")).to_have_value(f"{server}?model=fear&f=0.5")
    course = new_page()
    course.goto(f"{server}healthz")
    course.set_content(page.locator("#share-embed").input_value())
    embedded = course.frame_locator("iframe")
    expect(embedded.locator('[data-parameter="f"] input.box')).to_have_value("0.5", timeout=60_000)
    expect(embedded.locator("#masthead nav")).to_have_count(0)


def test_a_term_explains_itself(page, server):
    visit(page, server, "model=fear&open-tab=table")
    page.locator("#equilibria").get_by_role("button", name="saddle").first.click()
    expect(page.get_by_role("tooltip")).to_contain_text("attracts along some directions")
    page.keyboard.press("Escape")
    expect(page.get_by_role("tooltip")).to_be_hidden()


def test_the_page_outlives_a_restart_of_the_server(page, start_server, expected_errors):
    expected_errors += ["ERR_CONNECTION|ERR_EMPTY|ERR_INCOMPLETE", "status of 503"]
    first = start_server()
    visit(page, first.url, "model=fear")
    assert first.stop() == 0
    box(page, "f").fill("0.7842")
    box(page, "f").press("Enter")
    expect(page.locator("#offline")).to_be_visible(timeout=30_000)
    expect(box(page, "f")).to_have_value("0.7842")
    start_server(port=first.port)
    settle(page)
    expect(page.locator("#offline")).to_be_hidden()
    assert (link(page)["f"], len(table(page))) == ("0.7842", 3)
