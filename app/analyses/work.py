"""The derivation for the chosen equilibrium."""

from app.analyses.analysis import Analysis, Answer, Question
from app.figures.style import Style
from app.page.markup import macros
from app.page.scene import Scene
from dynamics.analysis.equilibria.equilibrium import Equilibrium
from dynamics.budget import Budget
from dynamics.derivation import Derivation, derive
from dynamics.messages import Message
from dynamics.model import Model

_SYMBOLIC_SECONDS = 8.0


def _ask(scene: Scene) -> Question | None:
    return Question(scene.model, (scene.focus,)) if scene.view.work and scene.focus else None


def _compute(model: Model, equilibrium: Equilibrium, budget: Budget) -> Derivation:
    return derive(model, equilibrium, seconds=_SYMBOLIC_SECONDS)


def _present(scene: Scene, style: Style, derivation: Derivation) -> Answer:
    html = macros("analyses", style.words)
    caveats = html.caveats(WORK.name, derivation.complete, derivation.notes)
    return Answer(slots={"work": caveats + html.derivation(derivation)})


WORK = Analysis("work", Message("Derivation"), _ask, _compute, _present, seconds=_SYMBOLIC_SECONDS, process="heavy")
