"""Where the orbits on screen end, for those whose drawn span does not show it. It amends the headline and the rows."""

import numpy as np

from app.analyses.analysis import Analysis, Answer, Question
from app.figures.style import Style
from app.page.outcomes import long_run_panels
from app.page.scene import Scene
from dynamics.analysis.attractors import Attractor, Classifier
from dynamics.budget import Budget
from dynamics.messages import Message
from dynamics.model import Model


def _ask(scene: Scene) -> Question | None:
    is_open = scene.model.system.autonomous and any(end is None for end in scene.ends)
    return Question(scene.model, scene.view.starts) if is_open else None


def attractors_of(model: Model, *starts: tuple[float, ...], budget: Budget) -> list[Attractor]:
    points = np.array(starts)
    classifier, ends = Classifier(model, points, budget=budget), []
    for done, point in enumerate(points, 1):
        ends.append(classifier.classify(point))
        budget.report(done / len(points))
    return ends


def _present(scene: Scene, style: Style, ends: list[Attractor]) -> Answer:
    return Answer(panels=long_run_panels(scene, scene.ends_with(ends), style.words))


def _look(scene: Scene) -> object:
    return scene.view.until, [(pin.model.numbers, pin.starts) for pin in scene.view.pins]


LONG_RUN = Analysis("long-run", Message("Attractors"), _ask, attractors_of, _present, seconds=6, look=_look)
