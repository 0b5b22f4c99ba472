import struct
from dataclasses import replace

from playwright.sync_api import expect

from app.state.packing import packed
from dynamics import parse
from dynamics.files import read_model
from dynamics.model import About
from tests.browser.driving import PHONE, box, visit

TITLE = "../</script><!--<img src=x onerror=alert(1)> <b>%{x}</b> " + "WIDE " * 25
RATES = [f"rate{number}" for number in range(14)]
TEXT = f"x' = x*(1 - x) - x*({' + '.join(RATES)})  # </script><b>\n" + "".join(f"{r} = 0.0123456789\n" for r in RATES)
AWKWARD = "text=" + packed(replace(parse(TEXT), about=About(title=TITLE.strip(), citation=TITLE.strip())))

TEXTS_OUTSIDE = """() => {
  const sheet = document.documentElement.getBoundingClientRect();
  return [...document.querySelectorAll("text")].filter((text) => {
    const { left, right, top, bottom, width } = text.getBoundingClientRect();
    return width && (left < 0 || top < 0 || right > sheet.right || bottom > sheet.bottom);
  }).map((text) => text.textContent);
}"""


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def download(page, name, folder):
    with page.expect_download(timeout=120_000) as event:
        button(page, name).click()
    path = folder / event.value.suggested_filename
    event.value.save_as(path)
    return path


def test_a_png_from_a_dark_phone_has_the_size_for_print(new_page, server, tmp_path):
    page = new_page(**PHONE, color_scheme="dark")
    visit(page, server, "model=fear&pane=export")
    path = download(page, "Time series, PNG", tmp_path)
    assert path.name == "fear-time-series.png"
    assert struct.unpack(">4sI", path.read_bytes()[12:20]) == (b"IHDR", 3040)


def test_an_svg_holds_all_its_labels_as_text(page, server, tmp_path):
    visit(page, server, f"{AWKWARD}&pane=export")
    page.goto(download(page, "Phase line, SVG", tmp_path).as_uri())
    texts = page.locator("text").all_text_contents()
    assert "</script><!--<img src=x onerror=alert(1)> <b>" in " ".join(texts)
    assert "".join(texts).count("0.0123456789") == len(RATES)
    assert page.evaluate(TEXTS_OUTSIDE) == []
    title, area = page.locator(".ytitle").bounding_box(), page.locator(".xlines-above").first.bounding_box()
    assert title["x"] + title["width"] < area["x"]


def test_the_report_draws_itself_with_no_request_and_its_link_leads_back(page, server, tmp_path):
    visit(page, server, f"{AWKWARD}&until=17&pane=export")
    path = download(page, "Report with everything, HTML", tmp_path)
    assert path.name.startswith("script-img-src-x") and path.name.endswith("-report.html")
    report, requests = page.context.new_page(), []
    report.on("request", lambda request: requests.append(request.url))
    report.goto(path.as_uri())
    report.wait_for_selector("html[data-drawn]", timeout=60_000)
    assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [path.as_uri()]
    assert report.locator("h1").inner_text() == TITLE.strip()
    report.wait_for_function("() => [...document.images].every((image) => image.complete)")
    assert report.evaluate("() => [...document.images].map((image) => image.naturalWidth)") == [760] * 4
    assert report.locator("#link").get_attribute("href") == page.url.replace("&pane=export", "")


def test_a_value_typed_just_before_the_click_is_saved(page, server, tmp_path):
    visit(page, server, "model=fear&pane=export")
    box(page, "f").first.fill("0.4321")
    path = download(page, "With starts and window, TOML", tmp_path)
    assert read_model(path.read_bytes(), path.name).values["f"] == 0.4321


def test_busy_and_refusals_show_beside_the_button(page, server, expected_errors):
    expected_errors.append("503")
    visit(page, server, "text=" + packed(parse("x' = 1")) + "&pane=export")
    row = page.locator(".export", has_text="Eigenvalues")
    page.route("**/export", lambda route: route.fulfill(status=503), times=1)
    button(page, "Eigenvalues, SVG").click()
    expect(row).to_contain_text("The server is busy")
    button(page, "Eigenvalues, SVG").click()
    expect(row).to_contain_text("There are no eigenvalues", timeout=60_000)
