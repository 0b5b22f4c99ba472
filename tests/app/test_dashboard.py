import json
import re
from importlib import resources

import pytest

from app import dashboard
from app.server import scripts
from app.settings import Settings

UPDATE = "/class/_dash-update-component"


@pytest.fixture(scope="module")
def app():
    return dashboard.create_app(Settings(prefix="/class/"))


@pytest.fixture
def client(app):
    return app.server.test_client()


def update(request):
    ends = [{"id": name, "property": "data"} for name in ("request", "frame")]
    return json.dumps({"output": "frame.data", "outputs": ends[1], "inputs": [ends[0] | {"value": request}]})


def test_every_update_runs_the_one_callback(app, client, monkeypatch):
    (registered,) = app.callback_map.values()
    callback, calls = registered["callback"], []
    monkeypatch.setitem(registered, "callback", lambda *a, **k: calls.append(a) or callback(*a, **k))
    reply = client.post(UPDATE, data=update({"link": "model=fear&f=0.3"}), content_type="application/json")
    assert len(calls) == 1
    assert reply.json["response"]["frame"]["data"]["values"]["par.f"] == "0.3"
    assert reply.headers["X-Content-Type-Options"] == "nosniff"


@pytest.mark.parametrize(
    ("body", "cause"), [(update({"edits": 3}), "edits"), ("{", "Reload"), (" " * 300_000, "256 kB")], ids=range(3)
)
def test_a_refusal_names_its_cause(client, body, cause):
    reply = client.post(UPDATE, data=body, content_type="application/json")
    assert reply.status_code in (400, 413) and cause in reply.json["error"]


def test_the_table_has_every_route_that_dash_does_not_add(app):
    ours = {rule.rule for rule in app.server.url_map.iter_rules() if not re.search("/_|/assets/|/static/", rule.rule)}
    listed = {f"/class/{route.path}" for route in dashboard.routes(Settings())}
    assert ours - listed == {"/class/", "/class/<path:path>"}


def test_every_module_is_announced_and_kept_for_good(client):
    addresses = re.findall(r'"(/class/scripts/[^"]+)"', client.get("/class/").text)
    imported = {name for path in scripts.FOLDER.glob("*.js") for name in re.findall(r'"\./(.+)";', path.read_text())}
    assert {address.rpartition("/")[2] for address in addresses} == imported | {"main.js"}
    for address in addresses:
        with client.get(address) as reply:
            assert (reply.mimetype, reply.cache_control.immutable) == ("text/javascript", True)


def test_a_changed_module_moves_them_all_and_an_old_address_is_not_kept(client, monkeypatch, tmp_path):
    def entry():
        return re.search(r'type="module" src="([^"]+)"', client.get("/class/").text)[1]

    monkeypatch.setattr(scripts, "FOLDER", tmp_path)
    (tmp_path / "main.js").write_text('import "./other.js";')
    before = entry()
    (tmp_path / "other.js").write_text("export {};")
    assert entry() != before
    with client.get(before) as reply:
        assert reply.cache_control.no_store


def test_plotly_is_preloaded_from_where_dash_serves_it(client):
    address = re.search(r'rel="preload" as="script" href="([^"]+)"', client.get("/class/").text)[1]
    assert client.get(address).data == (resources.files("plotly") / "package_data" / "plotly.min.js").read_bytes()
