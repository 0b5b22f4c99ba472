import html
import re

import pytest


def prose(text):
    """What a reader sees."""
    without_code = re.sub(r"<(script|style)\b.*?</\1>", "", text, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", without_code)).split())


def test_a_report_has_the_closed_forms_of_rosenzweig_macarthur(ecophase, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert ecophase("report", "rosenzweig-macarthur", "--set=K=8").returncode == 0
    text = prose((tmp_path / "rosenzweig-macarthur-report.html").read_text(encoding="utf-8"))
    # x* = bd/(ca − d) = 2, y* = (1 − x*/K)(b + x*) = 3, and the Hopf point is at K = b + 2x* = 6.
    for part in (
        "E2 2 3 unstable focus",
        "cycles begin (Hopf) 6 Just below",
        "Cycles Stability Period",
        "Derivation for E2",
    ):
        assert part in text
    assert text.endswith("/?model=rosenzweig-macarthur&K=8")


def test_a_link_brings_its_state_and_its_server(ecophase, tmp_path):
    link = "https://example.org/class/?model=spruce-budworm&until=33&lang=id&pane=export#top"
    assert ecophase("report", link, "-o", tmp_path / "r.html").returncode == 0
    text = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert text.startswith('<!DOCTYPE html>\n<html lang="id">')
    assert prose(text).endswith("https://example.org/class/?model=spruce-budworm&until=33&lang=id")


def test_a_forced_model_that_blows_up_has_caveats_and_no_equilibria(ecophase, tmp_path):
    (tmp_path / "m.txt").write_text("x' = x^2 + t")
    result = ecophase("report", tmp_path / "m.txt", "-o", "-")
    assert "Caveats Orbits. Orbit 1:" in prose(result.stdout) and "Eigenvalues" not in prose(result.stdout)
    assert "caveats on: Orbits" in result.stderr


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (["?model=fear&f=abc"], "must be a number"),
        (["?model=fear", "--scenario=brink"], "its own scenario"),
        (["fear", "--scenario=nothing"], "no scenario"),
        (["?model=fear", "--set=q=1"], "no parameter q"),
    ],
)
def test_bad_input_is_refused_and_writes_nothing(ecophase, tmp_path, words, reason):
    result = ecophase("report", *words, "-o", tmp_path / "r.html")
    assert (result.returncode, list(tmp_path.iterdir())) == (2, []) and reason in result.stderr
