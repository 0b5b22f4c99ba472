"""The regime map, over the big slider's parameter and a second one."""

from dataclasses import replace

from app.analyses.regimes import REGIMES
from app.page.card import Box, Card, parameter_plot, result
from app.state.fields import attribute_field, choice
from app.state.view import View
from dynamics.messages import Message


def _others(view: View) -> list[str]:
    return [name for name in view.model.parameters if name != view.vary]


def _read_versus(view: View, text: str) -> str | None:
    return choice(text, _others(view)) if text else None


CARD = Card(
    "regimes",
    Message("Regime map"),
    position=60,
    body=(Box("regimes-tools"), parameter_plot(REGIMES, "regime-map"), result(REGIMES, "regime-key")),
    analyses=(REGIMES,),
    fields={"versus": attribute_field("versus", _read_versus, lambda name: name or "")},
    claim=lambda view: 4 * bool(view.versus),
    opened=lambda view: replace(view, versus=view.versus or next(iter(_others(view)), None)),
)
