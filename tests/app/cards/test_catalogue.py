import shutil
import subprocess
import sys

import pytest

from app.dashboard import frame_for
from app.server.requests import FrameRequest
from tests.conftest import ROOT, clean_environment


def frame(link, *edits, **parts):
    return frame_for(FrameRequest(link=link, edits=list(edits), **parts))


def analyses(reply):
    return {analysis["name"] for analysis in reply["analyses"]}


@pytest.mark.parametrize(
    ("link", "tab", "analysis"),
    [
        ("model=fear", "diagram", "diagram"),
        ("model=fear&work=1", "derivation", "work"),
        ("model=fear&versus=k", "regimes", "regimes"),
        ("model=fractional-allee", "eigenvalues", "diagram"),
        ("model=fractional-allee&ramp=0.8:0.9&present=1", "diagram", "tipping"),
        ("model=fear&present=1", "series", "diagram"),
        ("model=fear&versus=k&work=1&open-tab=derivation", "derivation", "work"),
        ("model=fear&open-tab=series", "diagram", "diagram"),
    ],
)
def test_a_link_opens_the_tab_of_what_it_asks_for(link, tab, analysis):
    reply = frame(link)
    assert (reply["page"]["data-tab"], reply["problems"]) == (tab, [])
    assert analysis in analyses(reply)


def test_choosing_a_tab_starts_its_analysis_and_leaving_it_stops_that():
    opened = frame("model=fear", ("tab", "regimes"))
    assert opened["link"] == "model=fear&versus=r1" and "regimes" in analyses(opened)
    left = frame(opened["link"], ("tab", "table"))
    assert left["link"] == "model=fear&versus=r1&open-tab=table" and "regimes" not in analyses(left)
    assert frame(left["link"], ("model", "ricker"))["page"]["data-tab"] == "table"


@pytest.mark.parametrize(
    ("link", "graphs"),
    [
        ("", {"phase-portrait", "time-series"}),
        ("open-tab=eigenvalues", {"phase-portrait", "time-series", "eigenvalues"}),
        ("open-tab=eigenvalues&present=1", {"phase-portrait", "eigenvalues"}),
        ("full-window=portrait", {"phase-portrait"}),
        ("open-tab=eigenvalues&full-window=tab", {"eigenvalues"}),
    ],
)
def test_only_the_figures_in_view_are_computed(link, graphs):
    assert set(frame(f"model=fear&{link}")["figures"]) == graphs


def test_a_table_behind_its_tab_waits_for_the_end_of_a_drag():
    held = frame("model=fear")["spans"]
    assert "equilibria" not in frame("model=fear", held=held)["panels"]
    assert "equilibria" in frame("model=fear&open-tab=table", held=held)["panels"]
    assert "equilibria" in frame("model=fear")["panels"]


def test_an_unknown_tab_is_named_as_a_fault():
    assert "is not one of" in frame("model=fear&open-tab=nothing")["problems"][0]["text"]


MODULE = """
from app.page.card import Box, Card
from app.state.fields import choice, option_field
from dynamics.messages import Message

CARD = Card(
    "tally",
    Message("Tally"),
    position=80,
    body=(Box("tally-tools"), Box("tally")),
    panels=lambda scene, _: {"tally": CARD.render(_, "count", len(scene.equilibria), scene.view.option("tally-unit"))},
    fields={"tally-unit": option_field("tally-unit", lambda view, text: choice(text, ["points"]))},
)
"""
TEMPLATE = """
{% macro tools(view) %}<h2>Tally</h2>{% endmacro %}
{% macro count(number, unit) %}{{ number }} {{ unit }}{% endmacro %}
{% macro report(context, found) %}<h2>Tally of {{ context.scene.equilibria|length }}</h2>{% endmacro %}
"""
USE = """
from app.dashboard import frame_for
from app.exports.context import ExportContext
from app.exports.report import report
from app.lessons.content import PLOTS
from app.page.layout import layout
from app.server.requests import FrameRequest
from app.state.links import read_link

frame = frame_for(FrameRequest(link="model=logistic", edits=[("tab", "tally"), ("tally-unit", "points")]))
assert frame["link"] == "model=logistic&tally-unit=points&open-tab=tally", frame["link"]
assert frame["panels"]["tally"]["html"] == "2 points"
assert 'id="tab-tally"' in frame["panels"]["tabs"]["html"] and layout()["tally-card"] and "tally" in PLOTS
assert "Tally of 2" in report(ExportContext(read_link(frame["link"])[0], "en")).text
"""


def test_a_card_is_one_module_and_its_template(tmp_path):
    shutil.copytree(ROOT / "app", tmp_path / "app")
    shutil.copytree(ROOT / "assets", tmp_path / "assets")
    (tmp_path / "app" / "cards" / "tally.py").write_text(MODULE)
    (tmp_path / "app" / "templates" / "cards" / "tally.html").write_text(TEMPLATE)
    run = subprocess.run([sys.executable, "-c", USE], cwd=tmp_path, env=clean_environment(), capture_output=True)
    assert run.returncode == 0, run.stderr.decode()
