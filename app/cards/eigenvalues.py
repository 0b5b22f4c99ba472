"""The eigenvalues of every equilibrium, over the region in which they are stable."""

from app.figures.spectrum import spectrum
from app.page.card import Box, Card, Graph
from dynamics.messages import Message

CARD = Card(
    "eigenvalues",
    Message("Eigenvalues"),
    position=50,
    body=(Box("eigenvalues-tools"), Graph("eigenvalues")),
    figures={"eigenvalues": spectrum},
    claim=lambda view: int(view.model.system.order is not None),  # With memory, it is the wedge that moves.
)
