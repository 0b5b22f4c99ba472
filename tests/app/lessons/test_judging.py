"""Every task is solved, rightly and wrongly. The thresholds are those of docs/models.md."""

import pytest

from app.lessons.library import lessons

HIGH, LOW = "too high", "too low"
ATTEMPTS = {
    ("allee", 4): {
        "start=4,1.45;4,1.6": None,
        "start=4,1.4;4,1.6": None,
        "start=3.9,0.7;4.5,2": "Starts 1 and 2 end differently, but are 1.43 apart",
        "start=4,1;4,1.1": "end alike",
        "start=4,0;4,0.1": "two starts that have every species",
        "start=4,1.45;4,1.6&eta=2.6": "needs η\xa0=\xa02.5",
    },
    ("allee", 7): {"eta=3.027": None, "eta=3.0273": None, "eta=3.0264": None, "eta=3.0274": HIGH, "eta=3.026": LOW},
    ("fear", 3): {
        "f=0.78": None,
        "f=0.7841": None,
        "f=0.7842": HIGH,
        "f=0.7843": "very close, but too high. From start 1, the prey dies out",
        "f=0.85": "is too high. Try a lower value",
        "f=0.7842&until=5": HIGH,
        "f=0.779": LOW,
        "f=0.78&r1=3": "needs r",
        "f=0.78&start=0.01,4": "From start 1, the prey dies out",
        "f=0.78&start=none": "Add a start",
        "model=double-allee": "another model",
    },
    ("fear", 5): {
        "ramp=0.1:0.8:1500": None,
        "ramp=0.1:0.81": None,
        "ramp=0.1:0.8:20": "comes back",
        "ramp=0.1:0.9": HIGH,
        "ramp=0.1:0.78": LOW,
        "ramp=0.9:0.8": "Begin the experiment at f\xa0=\xa00.1",
        "ramp=": "Run the tipping experiment",
    },
    ("fear", 6): {
        "start=0.01,2.55;0.04,2.55": None,
        "start=0.01,2.55;0.02,2.55": "From start 2, the prey dies out",
        "start=0.01,2.55;0.06,2.55": "Start 2, at x\xa0=\xa00.06, y\xa0=\xa02.55, does not count",
        "start=0.04,2.55;0.06,2.55": None,
        "start=0.08,2.55": "0 ≤ x ≤ 0.05",
        "start=0.04,2.3": "2.5 ≤ y ≤ 2.6",
    },
    ("step-size", 2): {"h=0.89": None, "h=0.894": HIGH, "h=0.88": LOW},
    ("step-size", 5): {"m=0.68": None, "m=0.67": LOW, "m=0.71": HIGH, "m=0.68&h=0.5": "needs h"},
    ("memory", 2): {"alpha=0.94": None, "alpha=0.945": HIGH, "alpha=0.93": LOW},
    ("memory", 5): {"m=0.045": None, "m=0.05": HIGH, "m=0.03": LOW},
    ("harvesting", 2): {"h=1.6": None, "h=1.64": HIGH, "h=1.5": LOW},
    ("harvesting", 4): {"mu=0.031": None, "mu=0.032": HIGH, "mu=0.029": LOW},
}


def test_every_built_in_task_is_attempted_here():
    tasks = [(name, n) for name, lesson in lessons().items() for n, s in enumerate(lesson.steps, 1) for _ in s.goals]
    assert tasks == list(ATTEMPTS)


@pytest.mark.parametrize(("lesson", "step"), ATTEMPTS)
def test_a_task_is_open_at_first_and_each_attempt_gets_its_answer(judge, lesson, step):
    assert judge(lesson, step, "") is not None and judge(lesson, step, "lesson-explained=1") is not None
    for changes, expected in ATTEMPTS[lesson, step].items():
        told = judge(lesson, step, changes)
        assert told is None if expected is None else expected in (told or ""), (changes, told)


@pytest.mark.parametrize(
    ("step", "task", "changes", "expected"),
    [
        (1, 0, "q=0.245", None),
        (1, 0, "q=0.251", HIGH),
        (1, 0, "q=0.245&start=0.2", "crashes through zero"),
        (2, 0, "h=0.5", None),
        (2, 0, "", "still keep swinging"),
        (2, 1, "", None),
        (2, 1, "h=0.5", "can still hold steady"),
        (2, 1, "m=0.7", HIGH),
        (3, 0, "start=0.01,3", None),
        (3, 0, "start=1,3", "the prey survives"),
        (3, 0, "start=0,3", "Add a start"),
        (3, 1, "start=0.01,3;0.3,3", None),
        (3, 2, "ramp=0.1:0.7", None),
        (3, 2, "", "does not come back"),
    ],
)
def test_each_kind_of_condition(judge, sample, step, task, changes, expected):
    told = judge("fishery", step, changes, task)
    assert told is None if expected is None else expected in (told or ""), told
