"""What the release left in a browser's localStorage, and the hand-in that it made of that."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import expected_errors, new_page  # noqa: F401
from tests.browser.driving import box, press, settle, visit
from tests.releases.v1_0_0.results import FOLDER, stored


@pytest.fixture
def page(new_page):  # noqa: F811
    opened = new_page()
    entries = json.dumps(list(stored("storage.json").items()))
    opened.add_init_script(f"for (const [key, text] of {entries}) localStorage[key] ??= text")
    return opened


def test_the_own_model_and_its_draft_come_back(page, server):
    visit(page, server, "model=fear&pane=gallery")
    press(page, "Back to your last model")
    expect(box(page, "r")).to_have_value("2")
    expect(page.locator("#model-text")).to_have_value("z' = r*z*(1 - z\nr = 2")


def test_lesson_progress_resumes_and_gives_the_same_hand_in(page, server):
    visit(page, server, "pane=lessons")
    expect(page.locator('[data-opens="fear"]')).to_contain_text("2/7")
    page.locator('[data-opens="fear"]').click()
    settle(page)
    expect(page.get_by_label("Your name")).to_have_value("Siti")
    with page.expect_download() as download:
        press(page, "Download my answers")
    assert download.value.suggested_filename == "fear-Siti.txt"
    data = download.value.path().read_bytes()
    assert data.startswith(b"\xef\xbb\xbf") and b"\r\n" in data
    text = data.decode("utf-8-sig").replace(server, "http://127.0.0.1:8050/")
    assert "\nSiti, " in text
    assert answers(text) == answers((FOLDER / "hand-in.txt").read_text(encoding="utf-8"))


def answers(hand_in):
    """The headings and what the student did. The lesson's own questions may be reworded."""
    lines = [line for line in hand_in.splitlines() if re.match(r"\d\. |  |Notes", line)]
    return [line.partition(":")[0] if "Your prediction" in line else line for line in lines]
