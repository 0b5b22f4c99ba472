"""Moving through a lesson. The link says where a student is; her answers stay in her browser."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple
from urllib.parse import parse_qsl

from app import limits
from app.lessons.content import Lesson, Step
from app.lessons.library import lessons
from app.state.fields import choice
from app.state.links import FIELDS, Problem, read_link, write_link
from app.state.view import Display, View
from dynamics.messages import Message, ModelError


class Place(NamedTuple):
    lesson: Lesson
    number: int
    waiting: bool
    """Whether the step's question has yet to be answered."""
    explained: bool
    """Whether the step has a scene for its explanation, and the student has asked for it."""

    @property
    def step(self) -> Step:
        return self.lesson.steps[self.number - 1]

    @property
    def scene(self) -> View:
        if self.explained and self.step.explain:
            return self.step.explain
        return self.step.scene if self.waiting else self.step.final_scene

    @property
    def autoplay(self) -> str | None:
        """Names the scene, if its time should play from the start. A step plays only what its explanation describes."""
        due = self.step.play and not self.waiting and (self.explained or not self.step.explain)
        return f"{self.lesson.id}-{self.number}" if due else None


def place_of(display: Display) -> Place:
    lesson = lessons()[choice(display.lesson, list(lessons()))]
    if display.step > len(lesson.steps):
        raise ModelError(Message("This lesson has only {count} steps.", count=len(lesson.steps)))
    step = lesson.steps[display.step - 1]
    waiting = step.asks and not display.revealed
    return Place(lesson, display.step, waiting, bool(step.explain and display.explained and not waiting))


def on_course(view: View) -> View:
    """The view, if the step that it names exists."""
    if view.display.lesson:
        place_of(view.display)
    return view


def read_lesson_link(link: str) -> tuple[View, list[Problem]]:
    """As `read_link`, but a link that names a step and no model opens that step's scene."""
    view, problems = read_link(link)
    if not view.display.lesson:
        return view, problems
    try:
        place = place_of(view.display)
    except ModelError as error:
        return view.displayed(lesson="", step=1, revealed=False, explained=False), [*problems, Problem("lesson", error)]
    query = link.removeprefix("?").encode(errors="replace").decode()
    if {"model", "text"} & dict(parse_qsl(query)).keys():
        return view, problems
    return read_link(f"{write_link(place.scene)}&{query}")


def go(view: View, boxes: Mapping[str, str]) -> View:
    """To a step as it opens, or as the student left it if `link` is given."""
    left = read_link(boxes["link"][: limits.LINK_CHARACTERS])[0] if boxes.get("link") else None
    stage = left.display if left else Display()
    view = view.displayed(revealed=stage.revealed, explained=stage.explained)
    for key in ("lesson", "step"):
        view = FIELDS[key].read(view, boxes.get(key, "1"))
    return replace(left or place_of(view.display).scene, display=view.display)


def reveal(view: View, _: str) -> View:
    place = place_of(view.display)
    scene = place.step.reveal if place.waiting else None
    return replace(scene or view, display=replace(view.display, revealed=place.step.asks))


def explain(view: View, _: str) -> View:
    explained = view.displayed(explained=True)
    return restore(explained, "") if place_of(explained.display).explained else view


def restore(view: View, _: str) -> View:
    return replace(place_of(view.display).scene, display=view.display)
