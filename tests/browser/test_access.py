import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.driving import PHONE, analysed, link, settle, visit

VIEWS = [
    "model=double-allee",
    "model=two-prey-harvest&pane=editor&work=1&theme=dark",
    "model=discrete-leslie-gower&pane=builder&pin=h:0.5@14,0.5&h=1.15",
    "model=fractional-allee&present=1&lang=id",
    "model=fear&embed=1&ramp=0.1:1&f=oops",
    "model=fear&pane=gallery&versus=k",
    "model=ricker&pane=help&theme=dark",
    "model=fear&pane=export",
    "model=fear&open-tab=table&present=1&pane=setup",
    "pane=lessons",
]


def findings(page):
    violations = Axe().run(page).response["violations"]
    return [
        (violation["id"], [node["html"][:150] for node in violation["nodes"][:3]])
        for violation in violations
        if violation["impact"] in ("serious", "critical")
    ]


@pytest.mark.parametrize("query", VIEWS)
def test_axe_finds_nothing_serious_at_either_size(page, server, query):
    visit(page, server, query)
    analysed(page)
    assert not findings(page)
    page.set_viewport_size(PHONE["viewport"])
    analysed(page)
    assert not findings(page)
    page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth")


def test_menus_and_the_dialog_open_by_keyboard_and_pass_too(page, server):
    visit(page, server, "model=fear")
    analysed(page)
    for opener in (".threshold > summary", "#ramp-menu > summary", "#display-menu > summary", "#share"):
        page.locator(opener).press("Enter")
        expect(page.locator(".menu[open], dialog[open]")).to_have_count(1)
        assert not findings(page)
        page.keyboard.press("Escape")
        expect(page.locator(opener)).to_be_focused()


def test_the_keyboard_follows_a_pane_in_and_out(page, server):
    visit(page, server, "model=fear")
    opener = page.get_by_role("button", name="Your model")
    opener.press("Enter")
    settle(page)
    expect(page.locator("#pane")).to_be_focused()
    page.locator("#pane").get_by_role("button", name="Close").press("Enter")
    settle(page)
    assert "pane" not in link(page)
    expect(opener).to_be_focused()


def test_the_verdict_is_announced(page, server):
    visit(page, server, "model=fear")
    page.locator("#headline [role=slider]").press("End")
    expect(page.get_by_role("status")).to_contain_text("There is one stable equilibrium: the prey dies out.")
