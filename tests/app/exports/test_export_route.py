import contextlib
import dataclasses
import io
import json
import re

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

from app.analyses.catalogue import ANALYSES
from app.dashboard import create_app
from app.exports import files
from app.exports.catalogue import EXPORTS
from app.exports.context import ExportContext
from app.page.markup import macros
from app.server.workers import WORKER_PROCESSES
from app.settings import Settings
from app.state.links import read_link
from app.state.packing import packed
from app.text.translation import words
from dynamics import Budget, ModelError, parse
from dynamics.files import read_model

LOGISTIC = "text=" + packed(parse("N' = r*N*(1 - N)\nr = 1 in [0.5, 3]")) + "&r=2&start=0.1&until=3"
ADDRESS = "http://127.0.0.1/"


@pytest.fixture(scope="module")
def client():
    return create_app(Settings()).server.test_client()


def export(client, name, link, **more):
    with client.post("/export", json={"name": name, "link": link, "address": ADDRESS} | more) as reply:
        assert reply.status_code == 200, reply.text
        last = json.loads(reply.text.splitlines()[-1])
    return last.get("answer", last)


def written(figure):
    """The key and the caption."""
    names = [trace["name"] for trace in figure["data"] if trace["showlegend"]]
    return " ".join([*names, *(note["text"] for note in figure["layout"]["annotations"])]).replace("\u00a0", " ")


def test_orbits_are_more_accurate_than_on_the_page(client):
    table = pd.read_csv(io.StringIO(export(client, "orbits", LOGISTIC)["text"]))
    assert table["t"].iloc[-1] == 3
    assert table["N"].to_numpy() == pytest.approx(1 / (1 + 9 * np.exp(-2 * table["t"].to_numpy())), rel=1e-8)


def test_equilibria_and_branches_are_those_of_the_logistic_equation(client):
    points = pd.read_csv(io.StringIO(export(client, "equilibria", LOGISTIC)["text"]))
    assert points[["N", "eigenvalue1_real"]].to_numpy() == pytest.approx(np.array([[0, 2], [1, -2]]))
    branches = pd.read_csv(io.StringIO(export(client, "branches", LOGISTIC)["text"]))
    assert branches.groupby("stability")["N"].mean().to_dict() == pytest.approx({"stable": 1, "unstable": 0})
    assert (branches["r"].min(), branches["r"].max()) == (0.5, 3)


def test_a_long_table_is_thinned_and_says_so(monkeypatch):
    monkeypatch.setattr(files, "MOST_ROWS", 40)
    file = files.orbits_csv(ExportContext(read_link("model=ricker&start=0.5&until=100")[0], "en"))
    assert pd.read_csv(io.StringIO(file.text))["t"].tolist() == [*range(0, 100, 3), 100]
    assert "one point in 3" in file.notes[0]


def test_orbits_stop_when_the_budget_is_spent():
    with pytest.raises(ModelError, match="took too long"):
        files.orbits_csv(ExportContext(read_link("model=fear")[0], "en", budget=Budget(0)))


def test_an_orbit_that_blows_up_says_so_in_the_file_and_beside_it(client):
    file = export(client, "orbits", "text=" + packed(parse("x' = x^2")) + "&start=1&until=5")
    assert file["text"].endswith(",diverged\n") and file["notes"][0].startswith("Orbit 1: ")


@pytest.mark.parametrize("name", ["toml", "ode", "text"])
def test_a_saved_model_opens_at_the_current_state(client, name):
    file = export(client, name, "model=fear&f=0.625&start=1.5,2.5&until=77&zoom=x:-1:3,y:2:9")
    model = read_model(file["text"].encode(), file["name"])
    assert model.values["f"] == 0.625
    if name != "text":
        scenario = model.about.scenarios[0]
        assert (scenario.starts[0] if scenario.starts else model.start) == {"x": 1.5, "y": 2.5}
        assert (scenario.until, scenario.window) == (77, {"x": (-1, 3), "y": (2, 9)})


def test_what_a_format_cannot_hold_is_refused_with_the_reason(client):
    assert "no Caputo derivative" in export(client, "ode", "model=fractional-allee")["refusal"]


@pytest.mark.parametrize("model", ["ricker", "discrete-leslie-gower", "fractional-allee", "two-prey-harvest&axes=x1,y"])
@pytest.mark.parametrize("name", ["portrait", "series", "eigenvalues", "diagram"])
def test_a_figure_is_in_plotlys_schema_and_names_every_value(client, model, name):
    figure = export(client, name, f"model={model}")["figure"]
    go.Figure(figure)
    values = read_link(f"model={model}")[0].model.values.values()
    assert set(values) <= {float(number) for number in re.findall(r"= (-?\d+(?:\.\d+)?(?:e-?\d+)?)", written(figure))}


def test_a_figure_does_not_depend_on_the_screen(client):
    phone = {"dark": True, "touch": True, "sizes": {"phase-portrait": [300, 200]}}
    plain = export(client, "portrait", "model=fear")
    assert export(client, "portrait", "model=fear&theme=dark&present=1", screen=phone) == plain


def test_keys_name_the_basins_the_cycle_and_the_current_value(client):
    assert "the prey dies out" in written(export(client, "portrait", "model=fear")["figure"])
    assert "Stable cycle, period" in written(export(client, "portrait", "model=rosenzweig-macarthur&K=8")["figure"])
    diagram = export(client, "diagram", "model=fear&f=0.3&ramp=0.1:1")["figure"]
    assert diagram["layout"]["shapes"][0]["x0"] == 0.3
    assert all(
        text in written(diagram) for text in ("current value, f = 0.3", "dies out (fold, f = 0.7841", "way back")
    )


def test_an_incomplete_analysis_says_so_in_the_figure_and_beside_it(client, monkeypatch):
    monkeypatch.setitem(ANALYSES, "basins", dataclasses.replace(ANALYSES["basins"], seconds=0))
    file = export(client, "portrait", "model=fear&b=0.5173")
    assert "Incomplete" in written(file["figure"]) and "Incomplete" in file["notes"][0]


@pytest.mark.parametrize(
    "link",
    ["model=fear&versus=k", "model=seasonal-harvest", "model=fear&start=none", "text=" + packed(parse("x' = -x"))],
)
def test_the_pane_offers_what_the_server_makes(link):
    view = read_link(link)[0]
    offered = set(re.findall(r'data-export="(\w+)"', macros("exports", words("en")).pane(view)))
    assert offered == {name for name, each in EXPORTS.items() if each.applies(view)}


def test_a_full_queue_is_busy_but_a_model_can_still_be_saved(client):
    with contextlib.ExitStack() as places:
        for _ in range(Settings().threads):
            places.enter_context(WORKER_PROCESSES["heavy"].place(1000))
        assert client.post("/export", json={"name": "report", "address": ADDRESS}).status_code == 503
        assert export(client, "toml", "model=fear")["name"] == "fear.toml"


@pytest.mark.parametrize(
    "change",
    [{"name": "nothing"}, {"name": "regimes"}, {"name": 3}, {"link": "model=fear&f=abc"}, {"address": "javascript:1"}],
)
def test_a_senseless_request_is_refused(client, change):
    body = {"name": "toml", "link": "model=fear", "address": ADDRESS}
    assert client.post("/export", json=body | change).status_code == 400


def test_latex_has_the_derivation_although_the_page_hides_it(client):
    text = export(client, "latex", LOGISTIC)["text"]
    assert all(rf"\section*{{{heading}}}" in text for heading in ("Equations", "Equilibria", "Derivation"))


def test_the_script_has_the_current_value_start_and_time_span(client):
    text = export(client, "script", LOGISTIC)["text"]
    assert all(line in text for line in ("r = np.float64(2)", "STARTS = np.array([[0.1]])", "UNTIL = 3.0"))
