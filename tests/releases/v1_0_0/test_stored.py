"""Links, model files and lesson files."""

import json

import pytest

import dynamics
from app.lessons import library
from app.state.links import read_link, write_link
from tests.releases.v1_0_0.results import FOLDER, stored

LINKS = stored("links.json")


def shown(view, name):
    match name:
        case "variables" | "values" | "text":
            return getattr(view.model, name)
        case "title":
            return view.model.about.title
        case "scenario":
            return view.scenario.id
        case "pins":
            return [(pin.model.values, pin.starts) for pin in view.pins]
        case "hidden":
            return sorted(view.hidden)
    return getattr(view if hasattr(view, name) else view.display, name)


@pytest.mark.parametrize("case", LINKS, ids=range(len(LINKS)))
def test_a_link_opens_the_same_view(case):
    view, problems = read_link(case["link"])
    assert not problems
    for opened in (view, read_link(write_link(view))[0]):
        assert json.loads(json.dumps({name: shown(opened, name) for name in case["opens"]})) == case["opens"]


def test_a_model_file_of_format_1_opens():
    model = dynamics.load(FOLDER / "model-1.toml")
    assert model.values == {"r": 1, "K": 10, "a": 0.5, "c": 0.4, "d": 0.4}
    assert (model.about.title, model.headline, model.start) == ("Lotka–Volterra à la Gause", "d", {"x": 2, "y": 1})
    first, second = model.about.scenarios
    assert (first.id, first.title, first.note, first.until) == ("coexistence", "Both live", "A damped oscillation.", 60)
    assert first.starts == ({"x": 2, "y": 1}, {"x": 8, "y": 0.5})
    assert (first.window, first.pinned, second.values) == ({"x": (0, 10), "y": (0, 4.5)}, ({"K": 20},), {"d": 3})


def test_a_lesson_file_of_format_1_opens():
    lesson = library.read_folder(FOLDER / "lesson-1")["fishery"]
    # r/4, and the larger root of x(1 − x) = 0.16.
    assert (lesson.numbers["limit"], lesson.numbers["stock"]) == pytest.approx((0.25, 0.8))
    assert [(step.key, len(step.goals)) for step in lesson.steps] == [
        ("A fixed catch", 1),
        ("Every other check", 2),
        ("Starts and trips", 3),
    ]
    assert lesson.text("id").steps[0].tasks[0].solved.plain == "Nilainya 0.25."
