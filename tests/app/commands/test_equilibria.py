import json
import math

import pytest

import dynamics


@pytest.fixture
def lotka_volterra(tmp_path):
    """Its equilibria are (0, 0), with eigenvalues a and −c, and (c, a), with ±i√(ac)."""
    path = tmp_path / "my model.txt"
    path.write_text("x' = x*(a - y)\ny' = y*(x - c)\npar a=1, c=1\n")
    return path


@pytest.mark.parametrize("settings", [["--set", "a=2, c=3"], ["--set", "a=9", "--set=c=3", "--set", "a=2"]])
def test_json(ecophase, lotka_volterra, settings):
    result = json.loads(ecophase("equilibria", lotka_volterra, *settings, "--json").stdout)
    assert result["parameters"] == {"a": 2, "c": 3} and result["complete"] is True
    origin, inside = sorted(result["equilibria"], key=lambda point: point["state"]["x"])
    assert (origin["stability"], inside["stability"]) == ("saddle", "non-hyperbolic")
    assert origin["jacobian"] == [[2, 0], [0, -3]] and [value["re"] for value in origin["eigenvalues"]] == [-3, 2]
    assert [abs(entry["re"]) for entry in origin["eigenvectors"][0]] == [0, 1]
    assert inside["state"] == pytest.approx({"x": 3, "y": 2})
    assert sorted(value["im"] for value in inside["eigenvalues"]) == pytest.approx([-math.sqrt(6), math.sqrt(6)])


def test_table(ecophase, lotka_volterra):
    result = ecophase("equilibria", lotka_volterra, "--set", "a=2,c=3")
    header, _, *rows = result.stdout.split("\n\n")[1].splitlines()
    assert header.split()[:4] == ["#", "x", "y", "stability"] and result.returncode == 0
    assert sorted(row.split()[1:4] for row in rows) == [["0", "0", "saddle"], ["3", "2", "non-hyperbolic"]]
    assert "+2.44949i" in result.stdout and "-2.44949i" in result.stdout


def test_close_equilibria_are_told_apart(ecophase, tmp_path):
    (tmp_path / "close").write_text("x' = (x - 1)*(x - 1.000001)")
    rows = ecophase("equilibria", tmp_path / "close").stdout.split("\n\n")[1].splitlines()[2:]
    assert [row.split()[1] for row in rows] == ["1", "1.000001"]


def test_set_applies_on_top_of_a_scenario(ecophase):
    result = json.loads(ecophase("equilibria", "fear", "--scenario", "brink", "--set", "k=2", "--json").stdout)
    assert (result["parameters"]["f"], result["parameters"]["k"]) == (0.7841, 2)


def test_no_equilibrium_is_said_in_words(ecophase, tmp_path):
    (tmp_path / "growth").write_text("x' = 1 + x")
    assert "There is no equilibrium." in ecophase("equilibria", tmp_path / "growth").stdout


def test_an_incomplete_search_says_so(ecophase, tmp_path):
    (tmp_path / "endless").write_text("x' = sin(x)")
    result = ecophase("equilibria", tmp_path / "endless", "--json")
    record = json.loads(result.stdout)
    assert record["complete"] is False and record["notes"]
    assert all(note in result.stderr for note in record["notes"])


@pytest.mark.parametrize("name", [name for name in dynamics.catalogue() if dynamics.load(name).system.autonomous])
def test_every_built_in_model_has_a_row_for_each_equilibrium(ecophase, name):
    rows = ecophase("equilibria", name).stdout.split("\n\n")[1].splitlines()[2:]
    assert len(rows) == len(json.loads(ecophase("equilibria", name, "--json").stdout)["equilibria"]) > 0


def test_the_start_sets_a_conserved_total(ecophase, tmp_path):
    (path := tmp_path / "sis.txt").write_text("S' = I - b*S*I\nI' = b*S*I - I\nb = 2\n")
    result = json.loads(ecophase("equilibria", path, "--start", "S=3,I=1", "--json").stdout)
    assert [point["state"]["S"] for point in result["equilibria"]] == pytest.approx([0.5, 4])
