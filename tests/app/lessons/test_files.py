"""What the built-in lessons state, against the papers, closed forms and SciPy."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import dynamics
from app.lessons.library import BUILT_IN, lessons
from app.lessons.outline import front_matter
from app.page.scene import Scene

NUMBERS = {
    "allee": {"prey": 4, "many": 4 / 3, "few": 8 / 9, "hopf": 139 / 46, "collapse": 3.027371, "period": 171.62},
    "fear": {"calm": 3.764766, "alone": 2.55, "last": 0.377599, "fold": 0.78410943},
    "step-size": {"prey": 25 / 3, "onset": 0.893901},
    "memory": {"prey": 0.614286, "critical": 0.944987},
    "harvesting": {"caught": 4, "hunters": 6.5, "limit": 1.636603},
}
# The values that a lesson names beyond those in its own scenes and checks. Each has a test below.
TRIED = {
    "allee": {3.027, 3.028},
    "fear": {0.77, 20},
    "step-size": set(),
    "memory": {0.96},
    "harvesting": {1.5},
}


def literals(text):
    return {float(number) for number in re.findall(r"(?<![\w.])\d+(?:\.\d+)?", text)}


def parts(path):
    """The prose, and the toml blocks."""
    pieces = re.split(r"```toml(.*?)```", front_matter(path.read_text(encoding="utf-8"))[1], flags=re.DOTALL)
    return "".join(pieces[::2]), "".join(pieces[1::2])


def scene(name, step):
    return lessons()[name].steps[step - 1].final_scene


def orbit(name, step, start=0, until=None, **values):
    view = scene(name, step)
    point = dict(zip(view.model.variables, view.starts[start], strict=True))
    return dynamics.simulate(view.model.at(**values), point, until or view.until)


def end(*arguments, **values):
    return list(orbit(*arguments, **values).end.values())


def late_swing(run):
    return np.ptp(run.states[0, run.t > 0.8 * run.t[-1]])


def near(*values, within=0.01):
    return pytest.approx(list(values), abs=within)


@pytest.mark.parametrize("name", NUMBERS)
def test_the_computed_numbers_are_the_known_ones(name):
    assert {key: lessons()[name].numbers[key] for key in NUMBERS[name]} == pytest.approx(NUMBERS[name], rel=3e-5)


@pytest.mark.parametrize("name", NUMBERS)
def test_every_stated_number_is_a_setting_or_tested_and_the_translation_has_the_same(name):
    prose, blocks = parts(BUILT_IN / f"{name}.md")
    values = {value for step in lessons()[name].steps for value in step.scene.model.values.values()}
    assert literals(prose) - literals(blocks) - values - {1, 2} == TRIED[name]
    translated = parts(BUILT_IN / f"{name}.id.md")[0]
    for pattern in (r"\d+(?:\.\d+)?", r"\{\w+\}", r"term:[\w-]+", r"(?m)^###|^ +>"):
        assert sorted(re.findall(pattern, translated)) == sorted(re.findall(pattern, prose))


def test_the_teachers_page_has_every_step():
    page = (Path(__file__).parents[3] / "docs/teaching.md").read_text(encoding="utf-8")
    for lesson in lessons().values():
        assert all(f"| {number}. {step.key} |" in page for number, step in enumerate(lesson.steps, 1))


@pytest.mark.parametrize("name", NUMBERS)
def test_each_lesson_has_units_and_ends_with_a_summary(name):
    for text in lessons()[name].texts.values():
        assert text.units and text.steps[-1].summary and not any(step.summary for step in text.steps[:-1])


@pytest.mark.parametrize("name", NUMBERS)
def test_an_explanation_after_a_trial_names_the_value_that_its_scene_shows(name):
    lesson = lessons()[name]
    for step, words in zip(lesson.steps, lesson.texts["en"].steps, strict=True):
        if words.trial:
            assert abs(step.explain.model.values[step.explain.vary]) in literals(words.explanation.plain), step.key


def test_allee_herds():
    assert end("allee", 1, 0) + end("allee", 1, 1) == near(0, 5)
    assert [end("allee", 2, start)[0] for start in range(3)] == near(0, 0, 5)
    assert [end("allee", 2, start, eta=-0.2)[0] for start in range(3)] == near(5, 5, 5)


def test_allee_with_predators():
    assert end("allee", 3, 0, until=400) == near(4, 4 / 3) and end("allee", 3, 1) == near(0, 0)
    assert end("allee", 5, eta=3, until=3000) == near(4, 8 / 9)
    assert late_swing(orbit("allee", 6)) < 0.01 < 0.3 < late_swing(orbit("allee", 6, eta=3.025))
    assert late_swing(orbit("allee", 7, eta=3.027)) > late_swing(orbit("allee", 7, eta=3.026)) > 0.3
    assert end("allee", 7, eta=3.028) == near(0, 0) == end("allee", 7, eta=3.03)


def test_fear():
    def rates(_, state):
        x, y = state
        return [(2 / (1 + 0.5 * y) - 0.5 * x - 0.05 * y / (x + 0.04)) * x, (0.34 - 0.2 * y / (x + 1.5)) * y]

    afraid = solve_ivp(rates, (0, 200), [2, 3], rtol=1e-9).y[:, -1]
    assert lessons()["fear"].numbers["afraid"] == pytest.approx(afraid[0], rel=1e-5)
    assert end("fear", 1, f=0.5) == near(*afraid) and afraid[0] / 3.764766 == pytest.approx(0.25, abs=0.02)
    assert end("fear", 2, 0) == near(*afraid) and end("fear", 2, 1) == near(0, 2.55)
    assert end("fear", 3, f=0.77)[0] > 0.38 and end("fear", 3, f=0.8) == near(0, 2.55)
    assert end("fear", 4, until=250) == near(0.375, 3.188) and end("fear", 4) == near(0, 2.55)
    model, plan = scene("fear", 5).model, scene("fear", 5).ramp
    assert dynamics.ramp(model, "f", plan.home, plan.turn, duration=plan.duration).lost == ("x",)
    assert dynamics.ramp(model, "f", plan.home, 0.81, duration=20).returned
    assert end("fear", 6) == near(0, 2.55)


def test_step_size():
    assert end("step-size", 1)[0] == pytest.approx(25 / 3, abs=0.01) == end("step-size", 1, h=0.8)[0]
    start, kinds = {"H": 14, "P": 0.5}, []
    for step, h in ((2, 1), (4, 0.95), (4, 1)):
        kinds.append(dynamics.map_attractor(scene("step-size", step).model.at(h=h), start).kind.name)
    assert kinds == ["INVARIANT_CURVE", "INVARIANT_CURVE", "CHAOTIC"]
    assert late_swing(orbit("step-size", 3)) < 1e-4 and end("step-size", 3)[0] == pytest.approx(25 / 3)
    crash = orbit("step-size", 4, h=1.15)
    prey, predators = crash.end.values()
    assert crash.outcome == "collapsed" and crash.t[-1] < 10
    assert 1 + 1.15 * (0.95 - 3 * predators / (0.4 * prey)) < 0


def test_memory():
    assert orbit("memory", 1).states[0].max() > 2.5 and late_swing(orbit("memory", 1, alpha=0.8)) < 0.1
    stable = [Scene(scene("memory", 2)).focus.stability]
    stable += [dynamics.equilibria(scene("memory", 2).model.at(alpha=a))[-1].stability for a in (0.92, 0.96)]
    assert stable == ["unstable", "stable", "unstable"]
    assert late_swing(orbit("memory", 3)) == pytest.approx(late_swing(orbit("memory", 3, until=1500)), rel=0.05)
    assert end("memory", 4, until=3) == near(*scene("memory", 4).starts[1], within=0.001)
    onward, anew = orbit("memory", 4, 0).states, orbit("memory", 4, 1).states
    assert np.hypot(*(onward[:, :, None] - anew[:, None, :])).min(axis=0).max() > 0.1


def test_harvesting():
    numbers = lessons()["harvesting"].numbers
    later = [numbers[name] for name in ("caught_later", "other_later", "hunters_later")]
    assert end("harvesting", 1, h=1) == near(*later, within=0.05)
    assert later[2] / 6.5 < later[0] / 4 < 1 < later[1] / 4
    assert numbers["left"] / 4 == pytest.approx(0.75, abs=0.02)
    assert end("harvesting", 2, h=1.5)[2] > 0.4 and end("harvesting", 2, h=1.8)[2] < 0.01
    model, plan = scene("harvesting", 3).model, scene("harvesting", 3).ramp
    assert dynamics.ramp(model, "h", plan.home, plan.turn, duration=plan.duration).returned
