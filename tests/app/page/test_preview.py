import re
from urllib.parse import urlencode

import numpy as np
import pytest

from app.dashboard import create_app
from app.lessons.library import lessons
from app.lessons.staging import LessonStaging
from app.page.preview import preview
from app.settings import Settings
from app.state.packing import packed
from dynamics import catalogue, parse


def drawn(link, languages=()):
    return str(preview(link, languages, LessonStaging()))


@pytest.mark.parametrize("model", catalogue())
def test_every_model_has_a_picture(model):
    html = drawn(f"model={model}")
    assert 'class="curve"' in html and 'class="mark"' in html
    assert not re.search(r"\bnan\b|\binf\b", html)
    assert len(html) < 250_000


def test_an_equilibrium_stands_where_the_ticks_say():
    html = drawn(urlencode({"text": packed(parse("x' = 3 - x\ny' = 1 - y")), "zoom": "x:0:5,y:0:5", "start": "none"}))
    across = re.search(r'<text x="([\d.]+)" y="[\d.]+">3<', html)[1]
    up = re.search(r'y="([\d.]+)" text-anchor="end">1<', html)[1]
    (mark,) = re.findall(r'class="mark".*translate\(([\d.]+) ([\d.]+)\)', html)
    assert np.array(mark, float) == pytest.approx([float(across), float(up) - 4], abs=0.2)


def test_it_speaks_the_browsers_language_unless_the_link_names_one():
    assert 'lang="id"' in drawn("model=fear", ["id-ID", "en"])
    assert 'lang="en"' in drawn("model=fear&lang=en", ["id-ID"])


def test_it_does_not_answer_a_lessons_question():
    assert drawn("lesson=fear&step=3&lesson-revealed=1&model=fear&f=0.9") == drawn("lesson=fear&step=3")


@pytest.mark.parametrize("lesson", lessons())
def test_every_step_of_a_lesson_opens(lesson):
    for step in range(1, len(lessons()[lesson].steps) + 1):
        assert 'id="preview"' in drawn(f"lesson={lesson}&step={step}")


def test_a_users_text_stays_text():
    model = parse("x' = 1 - x  # <script>{%scripts%}\ny' = -y")
    html = create_app(Settings()).server.test_client().get("/", query_string={"text": packed(model)}).text
    assert "&lt;script&gt;{%scripts%}" in html and html.count('type="module"') == 1


@pytest.mark.parametrize("link", ["model=none", "f=oops&zoom=x:1", "text=1.zz", "%ff=\ud800", "zoom=x:1e-90:2e-90"])
def test_a_damaged_link_still_gets_a_picture(link):
    assert "<svg" in drawn(link)
