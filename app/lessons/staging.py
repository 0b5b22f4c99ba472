"""What a step does to the page: it shows what matters, and holds back what would answer its question."""

import functools
from collections.abc import Collection, Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

from app.analyses.analysis import Analysis
from app.cards.catalogue import CARDS
from app.figures.style import Json
from app.lessons import navigation
from app.lessons.content import PLOTS, TELLING_LAYERS, Lesson
from app.lessons.library import lessons
from app.lessons.navigation import Place, place_of
from app.page.card import Card
from app.page.markup import macros
from app.page.scene import Scene
from app.page.staging import Staging
from app.state.edits import Boxes
from app.state.links import Problem
from app.state.view import Span, View
from app.text.translation import Words
from dynamics.orbit import Orbit

_NEEDED_BY = {
    "diagram": {"diagram", "thresholds"},
    "tipping": {"diagram"},
    "long-run": {"verdict", "starts"},
    "verdict": {"verdict"},
    "equilibria": {"table"},
    "orbit-list": {"starts"},
}
"""Background analyses and slots that are left out unless the step shows one of these."""
_BUTTONS = {
    "lesson-reveal": navigation.reveal,
    "lesson-explain": navigation.explain,
    "lesson-restore": navigation.restore,
}


class LessonScene(Scene):
    def __init__(self, view: View, held: Mapping[str, Span] | None = None) -> None:
        super().__init__(view, held)
        self.place = place_of(view.display)
        step, waiting = self.place.step, self.place.waiting
        self.shown = step.shown_early if waiting else step.show
        self._withheld = set(TELLING_LAYERS) - {"orbits", *step.before} if waiting else set()
        if waiting and {"orbits", "series", "verdict", "starts"}.isdisjoint(step.before):
            # The question is about the starts, so those stay.
            self.orbits = [Orbit(o.variables, o.t[:1], o.states[:, :1]) for o in self.orbits]
        # The step's author has framed what matters, so the time series follows the zoom too.
        self.series_window = self._grown("series", self.window, [], self._all_orbits())

    def layers(self) -> list[str]:
        """Where the layers cannot be switched, the legend is a key to those in sight."""
        absent = self._withheld if "layers" in self.shown else self._withheld | self.view.hidden
        return [layer for layer in super().layers() if layer not in absent]

    def needs(self, name: str) -> bool:
        return name not in _NEEDED_BY or not _NEEDED_BY[name].isdisjoint(self.shown)

    @property
    def plots(self) -> list[str]:
        return [name for name in self.shown if name in PLOTS]


class LessonStaging(Staging):
    """Outside a lesson it only adds the list of lessons."""

    def read_link(self, link: str) -> tuple[View, list[Problem]]:
        return navigation.read_lesson_link(link)

    def for_a_newcomer(self, link: str) -> str:
        """A link that was shared after its reveal must not answer the question."""
        pairs = dict(parse_qsl(link))
        if "lesson-revealed" not in pairs:
            return link
        return urlencode({key: text for key, text in pairs.items() if key in ("lesson", "step", "lang", "theme")})

    def apply_edit(self, view: View, control: str, value: str | Boxes) -> View:
        if isinstance(value, str) and control in _BUTTONS:
            return _BUTTONS[control](view, value)
        if not isinstance(value, str) and control == "lesson-go":
            return navigation.on_course(navigation.go(view, value))
        return navigation.on_course(super().apply_edit(view, control, value))

    def scene(self, view: View, held: Mapping[str, Span]) -> Scene:
        return LessonScene(view, held) if view.display.lesson else Scene(view, held)

    def cards(self, scene: Scene) -> list[Card]:
        return [CARDS[name] for name in scene.plots] if isinstance(scene, LessonScene) else super().cards(scene)

    def analyses(self, scene: Scene, cards: Collection[Card]) -> list[Analysis[Any]]:
        offered = super().analyses(scene, cards)
        return [each for each in offered if scene.needs(each.name)] if isinstance(scene, LessonScene) else offered

    def panels(self, scene: Scene, panels: dict[str, str], _: Words) -> dict[str, str]:
        if isinstance(scene, LessonScene):
            return _staged(scene, panels, _) | {"pane": _step_pane(scene.place, tuple(scene.plots), _)}
        if scene.view.display.pane == "lessons":
            return panels | {"pane": macros("lessons", _).contents(lessons().values())}
        return panels

    def marks(self, scene: Scene) -> dict[str, str | None]:
        return super().marks(scene) | _page_marks(scene) | ({"data-full": None} if scene.view.display.lesson else {})


def _page_marks(scene: Scene) -> dict[str, str | None]:
    if not isinstance(scene, LessonScene):
        return dict.fromkeys(("data-lesson", "data-shows", "data-plots", "data-autoplay"))
    findings = ["findings"] if any(map(scene.shows, ("basins", "cycles", "attractors"))) else []
    return {
        "data-lesson": "waiting" if scene.place.waiting else "open",
        "data-shows": " ".join([*scene.plots, *(name for name in scene.shown if name not in PLOTS), *findings]),
        "data-plots": str(len(scene.plots)),
        "data-autoplay": scene.place.autoplay,
    }


def _staged(scene: LessonScene, panels: dict[str, str], _: Words) -> dict[str, str]:
    """The panels, without those that the step does not show."""
    view, place = scene.view, scene.place
    names = [name for name in place.step.sliders if name in view.model.parameters and not place.waiting]
    on_top = view.vary if "slider" in scene.shown else None
    sliders = [(view.model.parameters[name], view.slider_range(name)) for name in names if name != on_top]
    setup = macros("lessons", _).setup(view.model, "equations" in scene.shown, sliders, macros("controls", _))
    kept = {slot: html if scene.needs(slot) else "" for slot, html in panels.items()}
    return kept | {"setup": setup.strip()} | ({} if on_top else {"headline": ""})


@functools.lru_cache(maxsize=256)
def _step_pane(place: Place, plots: tuple[str, ...], _: Words) -> str:
    return macros("lessons", _).step(place, [CARDS[name] for name in plots], _answer_sheet(place.lesson, _.language))


def _answer_sheet(lesson: Lesson, language: str) -> Json:
    """The plain words from which the page writes a student's download."""
    text = lesson.text(language)
    steps = [
        {
            "key": step.key,
            "title": words.title,
            "question": words.question.plain if words.question else "",
            "choices": [choice.text.plain for choice in words.choices],
            "tasks": [task.text.plain for task in words.tasks],
        }
        for step, words in zip(lesson.steps, text.steps, strict=True)
    ]
    return {"id": lesson.id, "title": text.title, "steps": steps}
