"""What the frames of a lesson hold, and hold back."""

from urllib.parse import parse_qsl

import pytest

from app.dashboard import frame_for
from app.lessons.library import lessons
from app.server.requests import FrameRequest


def frame(link, *edits):
    return frame_for(FrameRequest(link=link, edits=list(edits)))


def keys(built):
    return dict(parse_qsl(built["link"]))


def traces(built):
    return {trace.get("name"): trace for trace in built["figures"]["phase-portrait"]["data"]}


@pytest.mark.parametrize("language", ["en", "id"])
@pytest.mark.parametrize("name", ["allee", "fear", "step-size", "memory", "harvesting"])
def test_every_step_opens_and_keeps_its_answer_until_the_reveal(name, language):
    for number, words in enumerate(lessons()[name].texts[language].steps, 1):
        opened = frame(f"lesson={name}&step={number}&lang={language}")
        revealed = frame(opened["link"], ("lesson-reveal", ""))
        assert not opened["problems"] and not revealed["problems"]
        assert frame(revealed["link"])["link"] == revealed["link"]
        if words.question:
            assert words.explanation.html not in opened["panels"]["pane"]["html"]
            assert words.explanation.html in revealed["panels"]["pane"]["html"]
            assert "data-right" not in opened["panels"]["pane"]["html"]
            assert not opened["panels"]["verdict"]["html"] and not opened["panels"]["headline"]["html"]


def test_before_the_prediction_the_portrait_has_only_the_starts():
    waiting = frame("lesson=fear&step=2")
    assert waiting["analyses"] == [] and list(waiting["figures"]) == ["phase-portrait"]
    assert not waiting["panels"]["equilibria"]["html"] and not waiting["panels"]["orbit-list"]["html"]
    assert traces(waiting)["starts"]["x"] == [1, 0.2]
    assert not {"equilibria", "separatrix"} & set(traces(waiting))
    revealed = frame(waiting["link"], ("lesson-reveal", ""))
    assert {"equilibria", "separatrix"} <= set(traces(revealed))
    assert len(str(traces(revealed)["orbit 1"]["x"])) > 3 * len(str(traces(waiting)["orbit 1"]["x"]))
    assert [analysis["name"] for analysis in revealed["analyses"]] == ["basins"]


def test_time_plays_only_once_the_answer_is_out():
    waiting = frame("lesson=fear&step=4")
    revealed = frame(waiting["link"], ("lesson-reveal", ""))
    other = frame("lesson=fear&step=2&lesson-revealed=1")
    assert waiting["page"]["data-autoplay"] is None is frame("model=fear")["page"]["data-autoplay"]
    assert None is not revealed["page"]["data-autoplay"] != other["page"]["data-autoplay"] is not None


def test_explain_shows_and_plays_its_scene_wherever_the_trial_ended():
    tried = frame("lesson=fear&step=3", ("lesson-reveal", ""), ("par.f", "0.6"))
    explained = frame(tried["link"], ("lesson-explain", ""))
    assert tried["page"]["data-autoplay"] is None and explained["page"]["data-autoplay"]
    assert keys(explained)["f"] == "0.8" and keys(explained)["zoom"] == keys(tried)["zoom"]
    moved = frame(explained["link"], ("par.f", "0.78"))
    assert moved["page"]["data-autoplay"] == explained["page"]["data-autoplay"]
    onward = frame(moved["link"], ("lesson-go", {"lesson": "fear", "step": "1"}), ("lesson-reveal", ""))
    assert keys(onward)["f"] == "0" and onward["page"]["data-autoplay"] is None


def test_explain_gives_nothing_away_before_the_prediction():
    for early in (frame("lesson=fear&step=3", ("lesson-explain", "")), frame("lesson=fear&step=3&lesson-explained=1")):
        assert keys(early)["f"] == "0.5" and early["page"]["data-autoplay"] is None


def test_a_link_with_a_model_keeps_its_own_values_and_a_reset_returns_to_the_scene():
    changed = frame("lesson=fear&step=3&theme=dark", ("lesson-reveal", ""), ("par.f", "0.7"))
    assert keys(frame(changed["link"]))["f"] == "0.7"
    reset = keys(frame(changed["link"], ("lesson-restore", "")))
    assert (reset["f"], reset["theme"], reset["lesson-revealed"]) == ("0.5", "dark", "1")


def test_a_step_is_resumed_as_it_was_left_but_in_the_present_language():
    left = frame("lesson=fear&step=3", ("lesson-reveal", ""), ("par.f", "0.7"))["link"]
    resumed = keys(frame("lesson=memory&lang=id", ("lesson-go", {"lesson": "fear", "step": "3", "link": left})))
    assert resumed == dict(parse_qsl(left)) | {"lang": "id"}


def test_leaving_a_lesson_keeps_the_picture_and_frees_the_page():
    free = frame("lesson=fear&step=3", ("pane", ""))
    assert keys(free)["f"] == "0.5" and not {"lesson", "step", "pane"} & set(keys(free))
    assert free["page"]["data-lesson"] is None and free["panels"]["verdict"]["html"]


@pytest.mark.parametrize(
    ("link", "edits", "told"),
    [
        ("lesson=fera", [], "“fera” is not one of"),
        ("lesson=fear&step=99", [], "only 7 steps"),
        ("lesson=fear&step=0", [], "not the number of a step"),
        ("lesson=fear", [("step", "8")], "only 7 steps"),
        ("", [("lesson-go", {"lesson": "gone"})], "“gone” is not one of"),
        ("", [("lesson-reveal", "")], "is not one of"),
    ],
)
def test_a_step_that_does_not_exist_is_named(link, edits, told):
    (problem,) = frame(link, *edits)["problems"]
    assert told in problem["text"]


def test_a_step_shows_the_sliders_that_it_names(sample):
    setup = frame("lesson=fishery&step=2&lesson-revealed=1")["panels"]["setup"]["html"]
    assert setup.count("data-parameter=") == 1 and 'data-parameter="m"' in setup
