from playwright.sync_api import expect

from tests.browser.driving import box, enter, link, press, settle, table, visit

ODE = "x'=x*(1-x)-x*y\ny'=x*y-d*y\npar d=2\ninit x=1, y=1\n@ total=33\ndone\n"


def test_one_press_treats_an_ode_file_as_populations_and_the_link_keeps_that(page, server, tmp_path):
    """The nullclines cross at (d, 1 − d)."""
    visit(page, server, "pane=editor")
    offer = page.get_by_role("button", name="Treat as populations")
    expect(offer).to_have_count(0)
    (tmp_path / "a.ode").write_text(ODE, encoding="utf-8")
    page.locator("#file-picker").set_input_files(tmp_path / "a.ode")
    expect(offer).to_be_visible()
    enter(page, box(page, "d"), "3")
    assert len(table(page)) == 3
    press(page, "Treat as populations")
    page.reload()
    settle(page)
    assert len(table(page)) == 2 and link(page)["d"] == "3"
    expect(offer).to_have_count(0)
    expect(page.locator('[data-value="until"]')).to_have_value("33")
