"""What the big slider's rail shows: the regimes along it, and a label for each threshold."""

from collections.abc import Sequence
from typing import NamedTuple

from app.analyses.stretches import Stretch
from app.analyses.thresholds import Beyond
from app.figures.shades import Shade, regime_shade
from app.figures.style import Style
from app.page.markup import macros
from app.state.view import View
from app.text.regimes import regime_brief
from app.text.thresholds import Label, label


class Band(NamedTuple):
    low: float
    high: float
    shade: Shade
    text: str


def rail(
    view: View, style: Style, stretches: Sequence[Stretch], labels: Sequence[Label], outside: Sequence[Beyond]
) -> str:
    _, model = style.words, view.model
    bands = [
        Band(low, high, regime_shade(style.palette, model.variables, regime), regime_brief(model, regime, _))
        for low, high, regime in stretches
    ]
    pointers = [(label(model, each.threshold, _), each.span) for each in outside]
    return macros("rail", _).rail(view, bands, labels, pointers)
