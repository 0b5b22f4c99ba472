import dataclasses
import json
import os
import time
from functools import partial

import plotly.graph_objects as go
import pytest

from app.analyses.catalogue import ANALYSES
from app.dashboard import create_app
from app.page.frame import build_frame
from app.server.requests import FrameRequest
from app.server.workers import WORKER_PROCESSES, Job, WorkerProcess
from app.settings import Settings
from dynamics import ModelError, catalogue, load, regime_map


@pytest.fixture(scope="module")
def client():
    return create_app(Settings()).server.test_client()


def ask(client, name, link):
    with client.post("/analysis", json={"name": name, "link": link}) as reply:
        assert reply.status_code == 200
        return json.loads(reply.text.splitlines()[-1])


def keys(link):
    return {entry["name"]: entry["key"] for entry in build_frame(FrameRequest(link=link))["analyses"]}


@pytest.mark.parametrize("model", catalogue())
def test_every_model_gets_its_analyses_in_plotlys_schema(client, model):
    link = f"model={model}"
    assert bool(keys(link)) == load(model).system.autonomous
    for name in keys(link):
        answer = ask(client, name, link)["answer"]
        assert answer["slots"] or answer["panels"]
        for figure in [*answer["figures"].values(), *({"data": traces} for traces in answer["overlays"].values())]:
            go.Figure(figure)


def test_a_key_changes_exactly_when_its_result_would():
    before = keys("model=fear&versus=k")

    def changed(more):
        return {name for name, key in keys(f"model=fear&versus=k&{more}").items() if key != before[name]}

    assert changed("f=0.5") == {"cycles", "basins"}
    assert changed("k=2") == {"diagram", "cycles", "basins"}
    assert changed("b=0.6") == changed("theme=dark") == set(before)
    assert changed("until=50") == set()


def test_an_analysis_out_of_time_shows_what_it_has_and_is_not_kept(client, monkeypatch):
    link = "model=fear&b=0.511"
    with monkeypatch.context() as patch:
        patch.setitem(ANALYSES, "basins", dataclasses.replace(ANALYSES["basins"], seconds=0))
        assert "Incomplete" in ask(client, "basins", link)["answer"]["slots"]["basin-key"]
    assert "Incomplete" not in ask(client, "basins", link)["answer"]["slots"]["basin-key"]


def test_a_full_queue_is_refused_as_busy_and_the_other_lane_goes_on(client):
    with (
        WORKER_PROCESSES["heavy"].place(9),
        WORKER_PROCESSES["heavy"].place(9),
        WORKER_PROCESSES["heavy"].place(9),
        WORKER_PROCESSES["heavy"].place(9),
    ):
        reply = client.post("/analysis", json={"name": "regimes", "link": "model=fear&versus=m"})
        assert (reply.status_code, reply.headers["Retry-After"]) == (503, "1")
        assert "busy" in reply.json["error"]
        assert "answer" in ask(client, "cycles", "model=fear&b=0.512")


@pytest.mark.parametrize("body", [{"name": "nothing"}, {"name": "regimes"}, {"name": 3}, [], {"link": "model=fear"}])
def test_a_senseless_request_is_refused(client, body):
    assert client.post("/analysis", json=body).status_code == 400


def test_a_lane_cancels_and_outlives_its_process():
    process = WorkerProcess()
    sweep = partial(regime_map, load("double-allee"), ("eta", 0, 4), ("k", 4, 8))
    job = Job(sweep, 600, cancelled=True)
    assert not process.run(job).complete
    assert job.cut_short
    job = Job(sweep, 600)
    turn = process.turns.submit(process.run, job)
    while not job.progress and not turn.done():
        time.sleep(0.01)
    os.kill(process._process.pid, 9)
    with pytest.raises(ModelError, match="failed on the server"):
        turn.result()
    assert not process.run(Job(sweep, 0)).complete
