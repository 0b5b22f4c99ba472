import orjson
import plotly.graph_objects as go
import pytest

from app.page.frame import build_frame
from app.server.requests import FrameRequest
from dynamics import catalogue, load

SCENARIOS = [(name, scenario.id) for name, about in catalogue().items() for scenario in about.scenarios]
MAIN = [name for name, about in catalogue().items() if about.group == "main"]


def frame(link, **parts):
    return build_frame(FrameRequest(link=link, **parts))


@pytest.mark.parametrize(("model", "scenario"), SCENARIOS)
def test_every_scenario_gives_figures_that_meet_plotlys_schema(model, scenario):
    reply = frame(f"model={model}&scenario={scenario}&open-tab=eigenvalues")
    assert not reply["problems"]
    for figure in reply["figures"].values():
        go.Figure(orjson.loads(orjson.dumps(figure)))
    assert reply["figures"]["time-series"]["data"]


@pytest.mark.parametrize("model", MAIN)
def test_both_ends_of_every_slider_give_a_picture(model):
    for parameter in load(model).parameters.values():
        for value in parameter.range:
            reply = frame(f"model={model}&{parameter.name}={value}")
            assert not reply["problems"]
            assert orjson.dumps(reply["figures"]["phase-portrait"]["data"]) != b"[]"


def test_axes_are_held_during_a_drag_and_follow_afterwards():
    def top(reply):
        return reply["figures"]["phase-portrait"]["layout"]["xaxis"]["range"][1]

    before = frame("model=fear&f=0")
    assert top(frame("model=fear&f=0&b=0.1", held=before["spans"])) == top(before)
    assert top(frame("model=fear&f=0&b=0.1")) > 19  # The prey settles just below r1/b = 20.


def test_a_drag_resends_no_control():
    have = {slot: panel["checksum"] for slot, panel in frame("model=fear")["panels"].items()}
    assert set(frame("model=fear", edits=[("par.f", "0.3")], have=have)["panels"]) == {"verdict", "equilibria"}


def test_a_caputo_portrait_suggests_no_direction_field():
    shapes = frame("model=fractional-allee")["figures"]["phase-portrait"]["layout"]["shapes"]
    assert [shape["name"] for shape in shapes] == ["arrows"]


def test_a_scenario_is_named_only_while_its_values_hold():
    assert frame("model=double-allee")["values"]["scenario"]
    assert frame("model=double-allee&eta=2")["values"]["scenario"] == ""


@pytest.mark.parametrize(("order", "note"), [(0.9, "has memory"), (1, "no memory")])
def test_only_a_fractional_order_has_memory(order, note):
    assert note in frame(f"model=fractional-allee&alpha={order}")["panels"]["portrait-notes"]["html"]
