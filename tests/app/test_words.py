import html
import re

import pytest

from app.dashboard import frame_for
from app.locales import catalogue_path
from app.locales.update import source_strings, update
from app.server.requests import FrameRequest, Screen
from app.text.translation import LANGUAGES, SOURCE_LANGUAGE, Words, fits, read_catalogue
from dynamics.library import catalogue
from dynamics.messages import Message


def frame(link, *languages, edits=()):
    return frame_for(FrameRequest(link=link, screen=Screen(languages=list(languages)), edits=list(edits)))


@pytest.mark.parametrize("language", sorted(LANGUAGES.keys() - {SOURCE_LANGUAGE}))
def test_a_catalogue_translates_every_text_of_the_source_and_no_other(language):
    translations, texts = read_catalogue(catalogue_path(language)), source_strings()
    assert translations.keys() == texts.keys(), "Run: python -m app.locales.update"
    assert [text for text, translation in translations.items() if not fits(text, translation)] == []


@pytest.mark.parametrize(
    ("link", "spoken", "chosen"),
    [
        ("", [], "en"),
        ("", ["id-ID", "en"], "id"),
        ("", ["en-GB", "id"], "en"),
        ("", ["jv", "ID"], "id"),
        ("", ["fr"], "en"),
        ("lang=en", ["id"], "en"),
        ("lang=id", ["en"], "id"),
    ],
)
def test_the_link_chooses_the_language_and_then_the_browser(link, spoken, chosen):
    assert frame(link, *spoken)["page"]["lang"] == chosen


@pytest.mark.parametrize(
    "link",
    [f"model={name}" for name, about in catalogue().items() if about.group == "main"]
    + [f"pane={pane}" for pane in ("gallery", "builder", "export", "help")]
    + ["lesson=fear"],
)
def test_no_english_phrase_is_left_on_an_indonesian_page(link):
    def phrases(language):
        markup = " ".join(panel["html"] for panel in frame(link, language)["panels"].values())
        pieces = re.findall(r">([^<]+)<", markup) + re.findall(r'(?:aria-label|title|placeholder)="([^"]+)"', markup)
        return {html.unescape(piece).strip() for piece in pieces}

    english = re.compile(r"\b(the|to|is|with|this|your|from)\b", re.IGNORECASE)
    citations = " ".join(about.citation for about in catalogue().values())
    assert any(map(english.search, phrases("en")))
    assert [phrase for phrase in phrases("id") if english.search(phrase) and phrase not in citations] == []


def test_a_refusal_is_translated():
    (problem,) = frame("model=fear", "id", edits=[("par.f", "abc")])["problems"]
    assert "harus" in problem["text"] and "abc" in problem["text"]


def test_messages_inside_messages_are_translated_and_a_users_braces_mean_nothing():
    _ = Words("id", {"Orbit {n}: {why}": "Lintasan {n}: {why}", "too long": "terlalu panjang"})
    assert _(Message("Orbit {n}: {why}", n=2, why=Message("too long"))) == "Lintasan 2: terlalu panjang"
    assert _("Orbit {n}: {why}") == "Orbit {n}: {why}"
    assert _("{0.__class__}") == "{0.__class__}"


@pytest.mark.parametrize("translation", ["pada {waktu}", "pada {time}", "pada {time:.3g", "pada {time.real:.3g}", ""])
def test_a_translation_with_other_placeholders_leaves_the_english(translation):
    assert Words("id", {"at {time:.3g}": translation})("at {time:.3g}", time=1.2345) == "at 1.23"


def test_an_update_keeps_translations_drops_old_texts_and_lists_new_ones(tmp_path):
    path = tmp_path / "id.po"
    path.write_text('msgid "prey"\nmsgstr "mangsa"\n\nmsgid "gone"\nmsgstr "hilang"\n', encoding="utf-8")
    assert update(path, "id", {"prey": ["a.py"], "predator": ["b.py"]}) == ["predator"]
    assert read_catalogue(path) == {"prey": "mangsa"}
