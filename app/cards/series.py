"""The time series, under the picture of the populations."""

from app.figures.axes import SERIES_JOINT, SERIES_LOG
from app.figures.motion import herd_units
from app.figures.series import time_series
from app.page.card import Box, Card, Graph
from app.page.markup import rendered
from app.page.scene import Scene
from app.state.fields import switch_field
from app.text.names import meaning
from app.text.translation import Words
from dynamics.language.symbols import symbol
from dynamics.messages import Message

_HERD_HIDDEN = "herd-hidden"


def _panels(scene: Scene, _: Words) -> dict[str, str]:
    view, model = scene.view, scene.model
    names = [meaning(model, name, _) or symbol(name) for name in model.variables]
    shown = view.starts and not view.option(_HERD_HIDDEN)
    return {"herd": rendered(_, "motion", "herd", tuple(zip(names, herd_units(scene), strict=True))) if shown else ""}


CARD = Card(
    "series",
    Message("Time series"),
    position=20,
    tabbed=False,
    body=(Box("series-tools"), Box("herd"), Graph("time-series")),
    figures={"time-series": time_series},
    panels=_panels,
    fields={key: switch_field(key) for key in (SERIES_LOG, SERIES_JOINT, _HERD_HIDDEN)},
    claim=lambda view: 1,
)
