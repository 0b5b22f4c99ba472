import gzip
import json

import pytest

from app import dashboard
from app.settings import Settings
from dynamics import catalogue

ROUTE = "/_dash-update-component"


@pytest.fixture(scope="module")
def client():
    return dashboard.create_app(Settings()).server.test_client()


def update(request):
    ends = [{"id": name, "property": "data"} for name in ("request", "frame")]
    return json.dumps({"output": "frame.data", "outputs": ends[1], "inputs": [ends[0] | {"value": request}]})


@pytest.mark.parametrize("link", [*(f"model={name}" for name in catalogue()), "lesson=fear&lang=id", "f=oops&pin=@1,1"])
def test_the_short_way_gives_the_reply_of_the_dash_callback(client, monkeypatch, link):
    body = update({"link": link, "edits": [["until", "20"]]})
    long = client.post(ROUTE, data=body, content_type="application/json; charset=utf-8")
    monkeypatch.setattr(dashboard, "checked", None)  # The long way would now fail.
    short = client.post(ROUTE, data=body, content_type="application/json", headers={"Accept-Encoding": "gzip"})
    assert (short.status_code, long.status_code) == (200, 200)
    assert json.loads(gzip.decompress(short.data)) == long.json
    assert short.headers["X-Content-Type-Options"] == "nosniff"


@pytest.mark.parametrize(
    ("body", "cause"), [(update({"edits": 3}), "edits"), ("{", "Reload"), (" " * 300_000, "256 kB")], ids=range(3)
)
def test_a_refusal_still_names_its_cause(client, body, cause):
    reply = client.post(ROUTE, data=body, content_type="application/json")
    assert reply.status_code in (400, 413) and cause in reply.json["error"]
