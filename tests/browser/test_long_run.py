"""The headline and the orbit rows say only what is confirmed."""

from tests.browser.driving import analysed, box, drag, enter, visit


def kinds(page):
    return page.locator("#orbit-list li").evaluate_all("rows => rows.map(row => row.dataset.attractor)")


def test_both_sides_of_a_hopf_point(page, server):
    visit(page, server, "model=rosenzweig-macarthur&K=5.99&start=2,2.5")
    analysed(page)
    assert kinds(page) == ["equilibrium"]
    assert "In the long run" in page.inner_text("#verdict") and "Beside" not in page.inner_text("#verdict")
    enter(page, box(page, "K"), "6.01")
    analysed(page)
    assert kinds(page) == ["periodic"]


def test_a_drag_takes_back_what_was_known_of_other_values(page, server):
    visit(page, server, "model=discrete-leslie-gower")
    analysed(page)
    assert kinds(page) == ["chaotic"] and "chao" in page.inner_text("#verdict")
    drag(page, "h", [0.82, 0.78], release=False)
    assert kinds(page) == [None] and "not yet known" in page.inner_text("#verdict")
    page.mouse.up()
    page.wait_for_selector("#orbit-list [data-attractor]", state="attached")
    assert "not yet known" not in page.inner_text("#verdict")
