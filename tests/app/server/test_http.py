import base64
import gzip
import hashlib
import logging
import re

import flask
import pytest
from dash import Input, Output

from app.server import http
from app.settings import Settings
from tests.app.small_page import create_app

GZIP = {"Accept-Encoding": "gzip, br"}
PLOTLY = "/_dash-component-suites/plotly/package_data/plotly.min.js"
UPDATE = "/_dash-update-component"
STYLE = "body { color: teal }\n" * 100


@pytest.fixture
def dash_app(tmp_path):
    (tmp_path / "style.css").write_text(STYLE)
    return create_app(Settings(), str(tmp_path))


@pytest.fixture
def client(dash_app):
    return dash_app.server.test_client()


def update(times):
    inputs = [{"id": "times", "property": "value", "value": times}]
    return {"output": "text.children", "outputs": {"id": "text", "property": "children"}, "inputs": inputs}


def test_replies_are_compressed_when_it_pays_and_is_welcome(client):
    plain = client.post(UPDATE, json=update(1000))
    packed = client.post(UPDATE, json=update(1000), headers=GZIP)
    assert gzip.decompress(packed.data) == plain.data and packed.content_length == len(packed.data) < 500
    assert "Accept-Encoding" in packed.vary and "Accept-Encoding" in plain.vary
    assert client.post(UPDATE, json=update(1), headers=GZIP).content_encoding is None
    assert client.post(UPDATE, json=update(1000), headers={"Accept-Encoding": "gzip;q=0"}).content_encoding is None


def test_a_stream_is_not_held_back(dash_app, client):
    sent = []

    def lines():
        for number in range(3):
            sent.append(number)
            yield "x" * 1000

    dash_app.server.add_url_rule("/stream", "stream", lambda: flask.Response(lines(), mimetype="text/plain"))
    reply = client.get("/stream", headers=GZIP)
    assert sent == [0] and reply.content_encoding is None and len(reply.data) == 3000


def test_bundles_are_compressed_once_however_they_are_spelled(dash_app, client, monkeypatch):
    http.compress_bundles(dash_app)
    monkeypatch.setattr(gzip, "compress", None)
    plain, packed = client.get(PLOTLY), client.get(PLOTLY, headers=GZIP)
    assert gzip.decompress(packed.data) == plain.data and len(packed.data) < len(plain.data) / 3
    assert client.get(PLOTLY.replace(".min", ".v1m2.min"), headers=GZIP).data == packed.data
    assert packed.cache_control.max_age == 86400
    assert client.get(PLOTLY, headers=GZIP | {"If-None-Match": packed.headers["ETag"]}).status_code == 304


def test_fingerprinted_files_are_kept_for_a_year_and_the_page_is_not(client):
    index = client.get("/")
    assert index.cache_control.no_cache
    addresses = re.findall(r'"(/assets/[^"]+|/_dash-component-suites/[^"]+)"', index.text)
    assert len(addresses) > 3
    for address in addresses:
        assert client.get(address, headers=GZIP).cache_control.max_age == 365 * 86400
    assert client.get("/assets/missing.css?m=1").cache_control.max_age is None


def test_an_edited_asset_is_served_anew(client, tmp_path):
    assert gzip.decompress(client.get("/assets/style.css", headers=GZIP).data).decode() == STYLE
    (tmp_path / "style.css").write_text(STYLE.replace("teal", "navy"))
    assert b"navy" in gzip.decompress(client.get("/assets/style.css", headers=GZIP).data)


def test_the_policy_allows_the_pages_own_scripts_and_nothing_else(dash_app, client):
    dash_app.clientside_callback("text => text", Output("text", "title"), Input("text", "children"))
    reply = client.get("/")
    policy = {name: sources for name, *sources in map(str.split, reply.headers["Content-Security-Policy"].split(";"))}
    scripts = re.findall(r"<script(?![^>]*(?:json|src=))[^>]*>(.*?)</script>", reply.text, re.DOTALL)
    hashes = {f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'" for text in scripts}
    assert len(hashes) >= 3 and set(policy.pop("script-src")) == hashes | {"'self'"}
    assert set().union(*policy.values()) == {"'self'", "'none'", "'unsafe-inline'", "data:", "blob:"}
    assert policy["default-src"] == ["'self'"] and reply.headers["X-Content-Type-Options"] == "nosniff"


@pytest.mark.parametrize(
    ("query", "framed"), [("", False), ("embed=0", False), ("xembed=1", False), ("f=1&embed=1", True)]
)
def test_only_an_embedded_page_may_be_framed(client, query, framed):
    headers = client.get(f"/?{query}").headers
    assert ("frame-ancestors 'none'" not in headers["Content-Security-Policy"]) == framed
    assert ("X-Frame-Options" not in headers) == framed


@pytest.mark.parametrize(
    ("body", "headers", "status"),
    [
        (b" " * (256 * 1024 + 1), {}, 413),
        (gzip.compress(b"{}"), {"Content-Encoding": "gzip"}, 415),
        (b"{", {}, 400),
        (b"[]", {}, 400),
        (b"[" * 100_000, {}, 400),
        (b'{"output": "gone.children"}', {}, 400),
    ],
    ids=["large", "compressed", "damaged", "list", "deep", "unknown"],
)
def test_a_bad_request_is_refused_in_json(client, body, headers, status):
    reply = client.post(UPDATE, data=body, headers=headers, content_type="application/json")
    assert reply.status_code == status and reply.json["error"].endswith(".")


def test_a_request_may_fill_the_limit(client):
    body = flask.json.dumps(update(1)).ljust(256 * 1024)
    assert client.post(UPDATE, data=body, content_type="application/json").status_code == 200


def test_a_fault_shows_no_traceback_whatever_the_environment_says(monkeypatch):
    monkeypatch.setenv("FLASK_DEBUG", "1")
    monkeypatch.setenv("DASH_DEBUG", "true")
    reply = create_app(Settings()).server.test_client().post(UPDATE, json=update("not a number"))
    assert reply.status_code == 500 and "TypeError" not in reply.json["error"]


@pytest.mark.parametrize("passed_on", ["/course/eco", ""])
def test_a_proxy_may_keep_or_strip_the_prefix(passed_on):
    client = create_app(Settings(prefix="/course/eco/")).server.test_client()
    assert client.get(f"{passed_on}/healthz").json == {"status": "ok"}
    assert client.post(passed_on + UPDATE, json=update(1)).status_code == 200
    scripts = re.findall(r'src="([^"]+)"', client.get(f"{passed_on}/").text)
    assert scripts and all(script.startswith("/course/eco/") for script in scripts)
    assert client.get("/course/eco?f=1").location == "/course/eco/?f=1"


def test_the_log_has_pages_and_refusals_but_no_updates(client, caplog):
    caplog.set_level(logging.INFO, "ecophase")
    client.get("/?text=my-own-model")
    client.get("/healthz")
    client.post(UPDATE, json=update(1))
    client.get("/assets/a%0Ab")
    lines = [(record.levelname, record.getMessage().rsplit(" ", 2)[0]) for record in caplog.records]
    assert lines == [("INFO", "GET '/' 200"), ("WARNING", r"GET '/assets/a\nb' 404")]
