import pytest
from playwright.sync_api import expect

from tests.browser.driving import analysed, box, enter, link, press, settle, table, trace_names, visit

ENRICHMENT = "n' = n(1 − n/K) − n p/(1+n)\np' = p (2n/(1+n) − 1)\nK = 4 in [0.5, 6]"


def write(page, text):
    page.locator("#model-text").fill(text)
    page.locator("#model-text").blur()
    settle(page)


@pytest.fixture
def editor(page, server):
    visit(page, server, "model=fear")
    press(page, "Your model")
    return page.locator("#model-text")


def test_a_typed_model_gets_every_analysis_and_travels_in_the_link(page, new_page, editor):
    assert editor.input_value().startswith("x' = (r1/(1+f*y)")
    write(page, ENRICHMENT)
    other = new_page()
    other.goto(page.url)
    settle(other)
    analysed(other)
    assert other.locator("#model-text").input_value() == ENRICHMENT
    assert any("1.5" in row for row in table(other))  # p = (1 − 1/4)(1 + 1)
    expect(other.locator("#findings")).to_contain_text("period 13.078")
    expect(other.locator("#thresholds")).to_contain_text("Hopf")


def test_an_error_is_pointed_at_and_nothing_is_lost(page, editor):
    before = table(page)
    write(page, "x' = x\ny' = (1 + y")
    expect(page.locator("#problem-text")).to_contain_text("Line 2, column")
    expect(page.locator("#error-place")).to_contain_text("(1 + y")
    assert table(page) == before
    page.reload()
    settle(page)
    expect(editor).to_have_value("x' = x\ny' = (1 + y")
    write(page, "x' = x*(1 - x/K)")
    expect(page.locator("#problem-text")).to_be_hidden()
    expect(box(page, "K")).to_have_value("1")
    expect(page.locator("#setup .note")).to_contain_text("K")


def test_a_small_change_keeps_the_values_set_by_hand(page, editor):
    enter(page, box(page, "f"), "0.5")
    write(page, editor.input_value().replace("a2*y/(x+k))*y", "a2*y/(x+k))*y - 0.01*y"))
    assert link(page)["f"] == "0.5"
    assert "text" in link(page)


def test_markup_in_a_model_stays_text(page, editor):
    write(page, "x' = r*x*(1-x) # <b>x</b>\nr = 1 # <img src=x onerror=alert(1)>")
    analysed(page)
    expect(page.locator("#headline .meaning")).to_have_text("<img src=x onerror=alert(1)>")
    expect(page.locator("#phase-portrait .xtitle")).to_have_text("<b>x</b> x")
    assert page.locator("main img[src=x]").count() == 0


def test_a_model_with_t_simulates_and_says_why_analyses_are_off(page, editor):
    write(page, "x' = x*(1 - x) - h*(1 + sin(t))*x\nh = 0.2")
    assert page.locator("#time-series .scatterlayer path").count()
    expect(page.locator("#diagram-tools")).to_contain_text("do not change with the time t")


def test_an_xppaut_file_in_utf16_opens(page, editor, tmp_path):
    path = tmp_path / "damped.ode"
    path.write_bytes("X'=y\r\ny'=-x-A*Y\r\npar a=0.5\r\nx(0)=1\r\n@ total=33\r\ndone\r\n".encode("utf-16"))
    page.locator("#file-picker").set_input_files(path)
    expect(page.locator('[data-value="until"]')).to_have_value("33")
    settle(page)
    page.reload()
    settle(page)
    assert "domain real" in editor.input_value()
    expect(page.locator('[data-value="until"]')).to_have_value("33")


def test_the_builder_writes_a_model_whose_time_can_be_switched(page, editor):
    press(page, "Build")
    page.locator("#pane select").first.select_option(index=3)
    settle(page)
    assert "orbit 1" in trace_names(page)
    choices = link(page)["build"]
    press(page, "With memory")
    expect(page.locator('#headline [data-parameter="alpha"]')).to_be_visible()
    press(page, "Steps")
    expect(page.locator('#headline [data-parameter="h"]')).to_be_visible()
    assert link(page)["build"] == choices


def test_the_gallery_opens_a_classic_and_leads_back_to_ones_own(page, editor):
    write(page, ENRICHMENT)
    press(page, "More…")
    page.locator("#pane").get_by_role("button", name="Ricker").click()
    settle(page)
    expect(page.locator("#portrait-tools")).to_contain_text("Cobweb")
    press(page, "Back to your last model")
    expect(editor).to_have_value(ENRICHMENT)


def test_the_derivation_follows_the_chosen_equilibrium(page, server):
    visit(page, server, "model=fear")
    page.get_by_role("tab", name="Derivation").click()
    settle(page)
    analysed(page)
    expect(page.locator("#work")).to_contain_text("Jacobian")
    expect(page.locator("#work li").last).to_contain_text("stable")
    press(page, "E3")
    analysed(page)
    expect(page.locator("#work li").last).to_contain_text("saddle")
