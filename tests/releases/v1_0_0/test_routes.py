"""The HTTP routes."""

import json
import urllib.request

import pytest

from app.dashboard import create_app
from app.settings import Settings

LINK = "model=logistic"
EXPORTS = "portrait series eigenvalues diagram regimes orbits equilibria branches latex script toml text ode report"


@pytest.fixture(scope="module")
def client():
    return create_app(Settings(prefix="/class/")).server.test_client()


def last_line(client, route, **body):
    with client.post(f"/class/{route}", json=body) as reply:
        assert reply.status_code == 200, reply.text
        return json.loads(reply.text.splitlines()[-1])


def test_the_page_and_its_health(client):
    assert client.get(f"/class/?{LINK}").status_code == 200
    assert client.get("/healthz").json == client.get("/class/healthz").json == {"status": "ok"}


def test_an_analysis(client):
    assert "answer" in last_line(client, "analysis", name="diagram", link=LINK)


def test_an_export(client):
    answer = last_line(client, "export", name="toml", link=LINK, address="http://127.0.0.1/")["answer"]
    assert "format = 1" in answer["text"]


@pytest.mark.parametrize("name", EXPORTS.split())
def test_an_export_is_known_by_its_name(client, name):
    """The link is damaged, so that no file is made: the name is looked up first."""

    def refusal(export):
        body = {"name": export, "link": "model=none", "address": "http://127.0.0.1/"}
        return client.post("/class/export", json=body).text

    assert refusal(name) != refusal("no-such-export")


def test_a_qr_code(client):
    assert last_line(client, "qr", address="http://127.0.0.1/")["image"].startswith("data:image/svg")


def test_a_task(server):
    body = json.dumps({"link": "lesson=fear&step=3", "task": 0}).encode()
    request = urllib.request.Request(f"{server}task", body, {"Content-Type": "application/json"})
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=60) as reply:
        assert {"solved", "text", "state"} <= set(json.load(reply))
