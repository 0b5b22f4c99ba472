"""The worked derivation for the chosen equilibrium."""

from dataclasses import replace

from app.analyses.work import WORK
from app.page.card import Box, Card, analysed, result
from app.page.scene import Scene
from app.state.fields import attribute_field, read_flag
from app.text.translation import Words
from dynamics.messages import Message


def _panels(scene: Scene, _: Words) -> dict[str, str]:
    setting = scene.view.work, scene.model.system.autonomous, scene.focus_number, len(scene.equilibria)
    return {"derivation-choice": CARD.render(_, "choice", *setting)}


CARD = Card(
    "derivation",
    Message("Derivation"),
    position=70,
    body=(Box("derivation-tools"), Box("derivation-choice"), analysed(WORK, result(WORK, "work"))),
    panels=_panels,
    analyses=(WORK,),
    fields={"work": attribute_field("work", lambda view, text: read_flag(text), "{:d}".format)},
    claim=lambda view: 3 * view.work,
    opened=lambda view: replace(view, work=True),
)
