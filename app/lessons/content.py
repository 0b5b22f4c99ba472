"""What a lesson consists of, once it is read."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from markupsafe import Markup

from app.cards.catalogue import CARDS
from app.state.view import Span, View

PLOTS = tuple(CARDS)
CONTROLS = ("slider", "thresholds", "verdict", "starts", "equations", "layers", "zoom", "until", "tipping")
TELLING_LAYERS = ("orbits", "equilibria", "separatrices", "basins", "cycles", "attractors")
"""The layers of the portrait that would answer a question."""


@dataclass(frozen=True)
class Prose:
    html: Markup
    plain: str


@dataclass(frozen=True)
class Choice:
    text: Prose
    right: bool
    reply: Prose | None


@dataclass(frozen=True)
class TaskText:
    text: Prose
    hints: tuple[Prose, ...]
    solved: Prose | None


@dataclass(frozen=True)
class StepText:
    """The words of a step, in one language. A question without choices takes free text."""

    title: str
    opening: Prose | None
    question: Prose | None
    choices: tuple[Choice, ...]
    trial: Prose | None
    explanation: Prose | None
    tasks: tuple[TaskText, ...]
    summary: Prose | None


@dataclass(frozen=True)
class LessonText:
    language: str
    title: str
    summary: str
    units: str
    steps: tuple[StepText, ...]


@dataclass(frozen=True)
class Goal:
    """The conditions of a task. All that are given must hold."""

    free: tuple[str, ...] = ()
    """The parameters that may differ from the scene's."""
    parameter: str = ""
    interval: Span | None = None
    """Where `parameter` must lie, or the turn of the tipping experiment if the goal has `returns`."""
    survives: tuple[str, ...] = ()
    dies: tuple[str, ...] = ()
    region: tuple[tuple[str, Span], ...] = ()
    """Only starts in here count."""
    split: float | None = None
    """The largest distance between two starts with different fates."""
    coexist: bool | None = None
    cycle: bool | None = None
    returns: bool | None = None


@dataclass(frozen=True)
class Step:
    """What a step does to the page, in every language."""

    key: str
    """Names the step in a student's progress, which so outlasts the insertion of other steps."""
    scene: View
    reveal: View | None
    asks: bool
    show: tuple[str, ...]
    before: tuple[str, ...]
    sliders: tuple[str, ...]
    goals: tuple[Goal, ...]
    explain: View | None = None
    """The scene that the explanation describes, where a student's own trial may have left another."""
    play: bool = False

    @property
    def shown_early(self) -> tuple[str, ...]:
        """Before the prediction. A portrait with nothing but starts is left out if another plot sets the scene."""
        named = [name for name in self.before if name not in TELLING_LAYERS]
        bare = len(named) == len(self.before) and any(name in PLOTS for name in named)
        harmless = ("equations",) if bare else ("equations", "portrait")
        return tuple(dict.fromkeys([*named, *(name for name in self.show if name in harmless)]))

    @property
    def final_scene(self) -> View:
        return self.reveal or self.scene


@dataclass(frozen=True, eq=False)
class Lesson:
    id: str
    position: float
    minutes: int | None
    steps: tuple[Step, ...]
    texts: Mapping[str, LessonText]
    """By language, the original first."""
    numbers: Mapping[str, float] = field(default_factory=dict)

    def text(self, language: str) -> LessonText:
        return self.texts.get(language) or next(iter(self.texts.values()))
