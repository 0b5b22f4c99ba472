"""What the browser plays, against closed forms, and the figures on logarithmic axes."""

import base64

import numpy as np
import orjson
import plotly.graph_objects as go
import pytest

from app.page.frame import build_frame
from app.server.requests import FrameRequest


def frame(link, **parts):
    reply = build_frame(FrameRequest(link=link, **parts))
    assert not reply["problems"]
    return reply


def numbers(row):
    return np.frombuffer(base64.b64decode(row["bdata"]), row["dtype"]) if isinstance(row, dict) else np.array(row)


def trace(reply, name, graph="phase-portrait"):
    found = next(each for each in reply["figures"][graph]["data"] if each.get("name") == name)
    return np.array([numbers(found[axis]) for axis in "xy"], dtype=float)


def test_straight_lines_between_the_points_keep_to_the_logistic_curve():
    motion = frame("model=logistic&start=1&until=20&r=0.7")["motion"]
    t, x = map(numbers, motion["orbits"][0])
    times = np.linspace(0, 20, 400)
    assert np.interp(times, t, x) == pytest.approx(20 / (1 + 19 * np.exp(-0.7 * times)), abs=0.1)
    assert len(t) < 60 and 20 / motion["units"][0] <= 40


def test_a_map_is_played_step_by_step():
    motion = frame("model=discrete-leslie-gower")["motion"]
    assert motion["steps"] and numbers(motion["orbits"][0][0]).tolist() == list(range(301))


def test_a_drag_brings_only_the_ends():
    still = frame("model=fear")
    moving = frame("model=fear", held=still["spans"])["motion"]
    assert not moving["whole"] and [len(row) for row in moving["orbits"][0]] == [1, 1, 1]
    assert moving["orbits"][0][1][0] == pytest.approx(2.179029, rel=1e-3)


def test_a_preview_moves_the_picture_but_not_the_link():
    reply = frame("model=fear&f=0.2", preview={"f": 0.9})
    assert "f=0.2" in reply["link"] and reply["values"]["par.f"] == "0.9"
    assert "prey" in reply["panels"]["verdict"]["html"] and "decides" not in reply["panels"]["verdict"]["html"]


@pytest.mark.parametrize("preview", [{"q": 1}, {"f": -5}])
def test_a_preview_that_the_model_does_not_allow_is_ignored(preview):
    assert frame("model=fear&f=0.2", preview=preview)["values"]["par.f"] == "0.2"


@pytest.mark.parametrize("model", ["fear", "discrete-leslie-gower", "fractional-allee", "two-prey-harvest", "logistic"])
@pytest.mark.parametrize("options", ["portrait-log=1&series-log=1", "series-joint=1", "series-joint=1&series-log=1"])
def test_every_kind_of_axis_meets_plotlys_schema(model, options):
    figures = frame(f"model={model}&{options}")["figures"]
    for figure in figures.values():
        go.Figure(orjson.loads(orjson.dumps(figure)))
    series = figures["time-series"]["layout"]
    assert (series["yaxis"]["type"] == "log", "yaxis2" in series) == (
        "log" in options,
        "joint" not in options and model != "logistic",
    )


def test_a_nullcline_on_logarithmic_axes_is_still_the_nullcline():
    """The predator's is y = 1.7·(x + 1.5). Straight lines in the picture must stay on it."""
    x, y = np.log(trace(frame("model=fear&portrait-log=1"), "y nullcline"))
    middles = np.exp([(x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2])
    middles = middles[:, middles[1] > 1]
    assert middles.shape[1] > 5 and middles[1] == pytest.approx(1.7 * (middles[0] + 1.5), rel=0.04)


def test_an_equilibrium_with_a_zero_stands_on_the_edge_of_a_logarithmic_axis():
    reply = frame("model=fear&portrait-log=1")
    edge = 10 ** reply["figures"]["phase-portrait"]["layout"]["xaxis"]["range"][0]
    assert trace(reply, "equilibria")[:, 1] == pytest.approx([edge, 2.55])
    assert "basins" not in [analysis["name"] for analysis in reply["analyses"]]


def test_a_saddles_outflow_stops_before_it_fills_a_slow_spiral():
    """At K = 5.99 the swings shrink by about half a percent a turn near the focus, for hundreds of turns."""
    _, y = trace(frame("model=rosenzweig-macarthur&K=5.99"), "outflow of a saddle")
    assert 2 <= np.count_nonzero((y[1:-1] > y[:-2]) & (y[1:-1] > y[2:])) <= 12
