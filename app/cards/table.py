"""The table of equilibria, with their stability and eigenvalues."""

from itertools import chain
from typing import NamedTuple

from app.page.card import Box, Card
from app.page.scene import Scene
from app.text.numerals import conjugates_joined, short
from app.text.translation import Words
from dynamics.analysis.equilibria.equilibrium import Equilibrium
from dynamics.messages import Message


class _Row(NamedTuple):
    stability: str
    type: str
    note: str
    eigenvalue_count: int
    chosen: bool

    @classmethod
    def of(cls, e: Equilibrium, chosen: bool, _: Words) -> "_Row":
        return cls(e.stability, e.type, _(e.note), sum(z.imag >= 0 for z in e.eigenvalues.tolist()), chosen)


def _panels(scene: Scene, _: Words) -> dict[str, str]:
    """The table's words change seldom, and its numbers with every frame, so those are put into the finished HTML."""
    found = scene.equilibria
    rows = tuple(_Row.of(equilibrium, equilibrium is scene.focus, _) for equilibrium in found)
    pieces = CARD.render(_, "equilibria", scene.model.variables, rows, tuple(map(_, found.notes))).split("<?>")
    numbers = [n for e in found for n in (*map(short, e.state.values()), *conjugates_joined(e.eigenvalues.tolist()))]
    return {"equilibria": "".join(chain.from_iterable(zip(pieces, [*numbers, ""], strict=True)))}


CARD = Card(
    "table",
    Message("Equilibria"),
    position=40,
    body=(Box("table-tools"), Box("equilibria")),
    panels=_panels,
    claim=lambda view: int(not (view.vary and view.model.system.autonomous)),  # Where there is no diagram.
)
