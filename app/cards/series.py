"""The time series, under the picture of the populations."""

from app.figures.series import time_series
from app.page.card import Box, Card, Graph
from dynamics.messages import Message

CARD = Card(
    "series",
    Message("Time series"),
    position=20,
    tabbed=False,
    body=(Box("series-tools"), Box("herd"), Graph("time-series")),
    figures={"time-series": time_series},
    claim=lambda view: 1,
)
