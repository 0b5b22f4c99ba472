import csv
import json

import pytest


@pytest.fixture
def harvest(tmp_path):
    """It folds at h = r/4, where x = 1/2."""
    path = tmp_path / "harvest.txt"
    path.write_text("x' = r*x*(1 - x) - h\nh = 0.1 in [0, 0.5]\nr = 1 in [0.1, 1]\nrequire h >= 0\n")
    return path


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ([], ("h", 0, 0.5, 0.25)),
        (["--vary", "r"], ("r", 0.1, 1, 0.4)),
        (["--vary", "h = 0.2:2", "--set", "r=6"], ("h", 0.2, 2, 1.5)),
    ],
)
def test_json(ecophase, harvest, words, expected):
    result = json.loads(ecophase("bifurcations", harvest, *words, "--json").stdout)
    (fold,) = result["points"]
    assert (result["parameter"], result["low"], result["high"], fold["value"]) == pytest.approx(expected)
    assert (fold["kind"], fold["state"], result["complete"]) == ("fold", {"x": pytest.approx(0.5)}, True)
    assert sorted(branch["stability"] for branch in result["branches"]) == ["stable", "unstable"]


def test_csv(ecophase, harvest):
    rows = list(csv.DictReader(ecophase("bifurcations", harvest, "--csv").stdout.splitlines()))
    assert len(rows) > 20
    for row in rows:
        x = float(row["x"])
        assert float(row["h"]) == pytest.approx(x * (1 - x), abs=1e-10)
        assert row["stability"] == ("stable" if x > 0.5 else "unstable") or x == pytest.approx(0.5)


def test_table(ecophase):
    lines = ecophase("bifurcations", "double-allee", "--no-cycles").stdout.splitlines()
    assert lines[0].startswith("double-allee (flow) eta from -0.4 to 4.5; theta=0.5")
    rows = [line.split()[:2] for line in lines[4:]]
    assert rows == [["0", "transcritical"], [f"{139 / 46:.9g}", "hopf"], ["4", "transcritical"]]


def test_cycles_are_in_the_json(ecophase):
    result = json.loads(ecophase("bifurcations", "double-allee", "--vary", "eta=3:3.1", "--json").stdout)
    assert [point["kind"] for point in result["points"]] == ["hopf", "heteroclinic"]
    branch = result["cycle_branches"][0]
    assert branch["stability"] == "stable" and len(branch["maxima"]["x"]) == len(branch["periods"])


def test_notes_go_to_standard_error(ecophase, harvest):
    result = ecophase("bifurcations", harvest, "--vary=h=-1:0.1")
    assert result.returncode == 0 and "No transition" in result.stdout and "needs h ≥ 0" in result.stderr


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--vary", "q"], "no parameter q"),
        (["--vary", "h=1"], "NAME=LOW:HIGH"),
        (["--vary", ""], "NAME=LOW:HIGH"),
        (["--vary", "h=0:x"], "finite number"),
        (["--vary", "h=1:0"], "from low to high"),
        (["--csv", "--json"], "either"),
    ],
)
def test_bad_input(ecophase, harvest, words, cause):
    result = ecophase("bifurcations", harvest, *words)
    assert (result.returncode, result.stdout) == (2, "") and cause in result.stderr


def test_a_model_without_parameters(ecophase, harvest):
    harvest.write_text("x' = 1 - x\n")
    assert "no parameter to vary" in ecophase("bifurcations", harvest).stderr


def test_the_start_sets_a_conserved_total(ecophase, tmp_path):
    (path := tmp_path / "sis.txt").write_text("S' = I - b*S*I\nI' = b*S*I - I\nb = 2\n")
    result = json.loads(ecophase("bifurcations", path, "--vary", "b=0:1", "--start", "S=3,I=1", "--json").stdout)
    assert [point["value"] for point in result["points"]] == pytest.approx([0.25])
