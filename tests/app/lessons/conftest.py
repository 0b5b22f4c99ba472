from pathlib import Path

import pytest

from app.lessons import library
from app.lessons.judging import attempt_at, objection, plain_objection
from app.lessons.navigation import place_of, read_lesson_link
from dynamics import Budget


@pytest.fixture
def sample():
    """The folder with the format-1 lesson, which is on offer meanwhile."""
    folder = Path(__file__).with_name("format-1")
    library.offer(folder)
    yield folder
    library.offer(None)


@pytest.fixture
def judge():
    """What a student is told after these changes to a step's scene; None if she has solved the task."""

    def judged(lesson, step, changes, task=0):
        view, problems = read_lesson_link(f"lesson={lesson}&step={step}&lesson-revealed=1&{changes}")
        assert not problems
        goal, scene = place_of(view.display).step.goals[task], place_of(view.display).scene
        return plain_objection(goal, scene, view) or objection(attempt_at(goal, scene, view), Budget())

    return judged
