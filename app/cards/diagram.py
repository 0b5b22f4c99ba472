"""The bifurcation diagram, and the tipping experiment that is drawn over it."""

from app.analyses.diagram import DIAGRAM
from app.analyses.tipping import TIPPING
from app.page.card import Box, Card, analysed, parameter_plot, result
from app.state.fields import attribute_field, choice, read_time_span
from app.state.view import RampPlan, View
from app.text.numerals import read_number
from dynamics.language.printer import number_text
from dynamics.language.symbols import symbol
from dynamics.messages import Message, ModelError


def _read_ramp(view: View, text: str) -> RampPlan | None:
    if not text:
        return None
    name = choice(view.vary or "", list(view.model.parameters))
    home, turn, duration = [*text.split(":", 2), "", ""][:3]
    ends = read_number(home, symbol(name)), read_number(turn, symbol(name))
    if ends[0] == ends[1]:
        raise ModelError(Message("The experiment needs two different values of {name}.", name=symbol(name)))
    for value in ends:
        view.model.at(**{name: value})
    return RampPlan(*ends, read_time_span(view, duration) if duration.strip() else None)


def _write_ramp(plan: RampPlan | None) -> str:
    return ":".join(number_text(number) for number in plan or () if number is not None)


CARD = Card(
    "diagram",
    Message("Bifurcations"),
    position=30,
    body=(
        Box("diagram-tools"),
        parameter_plot(DIAGRAM, "bifurcation-diagram"),
        analysed(TIPPING, result(TIPPING, "tipping-notes")),
        result(DIAGRAM, "diagram-notes"),
    ),
    background=(DIAGRAM, TIPPING),
    fields={
        "measure": attribute_field("measure", lambda view, text: choice(text, view.model.variables)),
        "ramp": attribute_field("ramp", _read_ramp, _write_ramp),
    },
    claim=lambda view: 2 * bool(view.ramp),
)
