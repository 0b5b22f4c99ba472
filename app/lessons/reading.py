"""A lesson file, or its translation, read and checked in full."""

from collections.abc import Mapping
from dataclasses import replace

from app.lessons.content import CONTROLS, PLOTS, TELLING_LAYERS, Lesson, LessonText, Step, StepText
from app.lessons.entries import flag_in, names_in, positive_in, scene_in
from app.lessons.goals import read_goal
from app.lessons.judging import other_setting
from app.lessons.numbers import Number, computed
from app.lessons.outline import Mistakes, Part, front_matter, outline, table_after
from app.lessons.prose import Typesetter
from app.lessons.wording import step_text
from app.state.view import View
from app.text.translation import LANGUAGES
from dynamics.files.tables import Table
from dynamics.messages import ModelError

_USUAL_SHOW = ("portrait", "series", "slider", "verdict")
_UNKNOWN = Number(float("nan"), "0")
"""Stands in for a number that could not be computed, so that its uses are not reported as well."""


class LessonReader:
    """Reads the original, and then its translations. A result is of use only if it added no mistake."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._numbers: dict[str, Number] = {}

    def original(self, text: str, language: str, mistakes: Mistakes) -> Lesson:
        front, body = front_matter(text)
        position = minutes = None
        with mistakes.noted(1):
            front.allow_only(["format", "title", "summary", "units", "language", "minutes", "position", "numbers"])
        with mistakes.noted(1):
            position, minutes = positive_in(front, "position"), positive_in(front, "minutes")
            language = next(iter(names_in(front, "language", LANGUAGES)), language)
        with mistakes.noted(1):
            self._compute(front, mistakes)
        values = {name: number.value for name, number in self._numbers.items()}
        sections = outline(body, mistakes)
        words = self._words(front, sections, language, mistakes)
        steps: list[Step] = []
        for index, parts in enumerate(sections):
            if any(parts[0].title == earlier[0].title for earlier in sections[:index]):
                mistakes.add("An earlier step has this title. Answers are kept by title.", parts[0].line)
            with mistakes.noted(parts[0].line):
                steps.append(_step(parts, values, mistakes))
        duration = round(minutes) if minutes else None
        return Lesson(self._name, position or 0, duration, tuple(steps), {language: words}, values)

    def translated(self, lesson: Lesson, text: str, language: str, mistakes: Mistakes) -> Lesson:
        front, body = front_matter(text)
        with mistakes.noted(1):
            front.allow_only(["format", "title", "summary", "units"])
        sections = outline(body, mistakes)
        words, original = self._words(front, sections, language, mistakes), lesson.text("")
        if len(words.steps) != len(original.steps):
            mistakes.add(f"This has {len(words.steps)} steps, and the original {len(original.steps)}.", 1)
        for parts, step, model in zip(sections, words.steps, original.steps, strict=False):
            if _shape(step) != _shape(model):
                mistakes.add(f"The original step has {_shape(model)}. This has {_shape(step)}.", parts[0].line)
            for line, _ in (block for part in parts for block in part.settings):
                mistakes.add("A translation takes its scenes and checks from the original. Remove this block.", line)
        return replace(lesson, texts={**lesson.texts, language: words})

    def _compute(self, front: Table, mistakes: Mistakes) -> None:
        heading = front.find("numbers")
        numbers = Table(front.mapping("numbers"), front.source, heading.start() if heading else 0)
        for name in numbers.entries:
            self._numbers[name] = _UNKNOWN
            with mistakes.noted(front.line("numbers")), numbers.blaming(name):
                self._numbers[name] = computed(Table(numbers.mapping(name), ""))

    def _words(self, front: Table, sections: list[list[Part]], language: str, mistakes: Mistakes) -> LessonText:
        title = summary = units = ""
        with mistakes.noted(1):
            title, summary = front.words("title", 100), front.words("summary", 400)
            units = front.words("units", 200)
            if not title.strip():
                raise ModelError('The front matter needs a title, such as title = "Tipping points".')
        typesetter = Typesetter({name: number.text for name, number in self._numbers.items()}, mistakes)
        return LessonText(
            language, title, summary, units, tuple(step_text(parts, typesetter, mistakes) for parts in sections)
        )


def _shape(step: StepText) -> str:
    """What a translation must have in common with its original."""
    marks = " ".join("[x]" if choice.right else "[ ]" for choice in step.choices)
    question = f"the choices {marks}" if marks else "a free prediction" if step.question else "no prediction"
    return f"{question} and {len(step.tasks)} task(s)"


def _settings(part: Part, example: str) -> Table:
    if len(part.settings) != 1:
        raise ModelError(f"This needs one block between ```toml and ```, with a line such as {example}.", part.line)
    return table_after(*part.settings[0])


def _step(parts: list[Part], numbers: Mapping[str, float], mistakes: Mistakes) -> Step:
    table = _settings(parts[0], 'scene = "model=fear"')
    asks = any(part.kind == "predict" for part in parts)
    # What a faulty entry is taken to be, so that the rest can still be checked.
    show: tuple[str, ...] = (*PLOTS, *CONTROLS)
    before: tuple[str, ...] = ()
    sliders: tuple[str, ...] = ()
    reveal = None
    with mistakes.noted(parts[0].line):
        table.allow_only(["scene", "reveal", "show", "before", "sliders", "explain", "play"])
    with mistakes.noted():
        show = names_in(table, "show", (*PLOTS, *CONTROLS), _USUAL_SHOW)
        if not set(show) & set(PLOTS):
            raise table.error("show", f"“show” needs at least one of: {', '.join(PLOTS)}.")
    with mistakes.noted():
        before = names_in(table, "before", (*PLOTS, *CONTROLS, *TELLING_LAYERS))
    with mistakes.noted():
        reveal = scene_in(table, "reveal") if "reveal" in table.entries else None
    for key in ("reveal", "before"):
        if key in table.entries and not asks:
            mistakes.add(f"“{key}” needs a Predict part in its step.", table.line(key))
    scene = scene_in(table, "scene")
    with mistakes.noted():
        sliders = names_in(table, "sliders", (reveal or scene).model.parameters)
    step, goals = Step(parts[0].title, scene, reveal, asks, show, before, sliders, ()), []
    for part in parts[1:]:
        with mistakes.noted(part.line):
            if part.kind == "task":
                goals.append(read_goal(_settings(part, "cycle = true"), step, numbers))
            elif part.settings:
                raise ModelError("A toml block goes under the heading of a step or of a Task.", part.settings[0][0])
    step, play, explain = replace(step, goals=tuple(goals)), None, None
    with mistakes.noted():
        play = flag_in(table, "play")
    with mistakes.noted():
        explain = _explained(table, parts, step) if "explain" in table.entries else None
    return replace(step, explain=explain, play=bool(play))


def _explained(table: Table, parts: list[Part], step: Step) -> View:
    if not {"try", "explain"} <= {part.kind for part in parts}:
        raise table.error("explain", "“explain” needs a Try part and an Explain part in its step.")
    scene = scene_in(table, "explain", step.final_scene)
    if any(other_setting(goal, step.final_scene, scene) for goal in step.goals):
        raise table.error("explain", "In a step with a task, “explain” may change only parameters that have a slider.")
    return scene
