import io
import json

import numpy as np
import pytest


@pytest.fixture
def model_file(tmp_path):
    def write(text):
        (tmp_path / "model.txt").write_text(text, encoding="utf-8")
        return tmp_path / "model.txt"

    return write


def columns(text):
    return np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1).T


def test_csv_follows_the_logistic_curve(ecophase, model_file):
    result = ecophase("simulate", model_file("N' = r*N*(1-N)\nr = 1"), "--set=r=2", "--start=N=0.1", "--until=3")
    t, population = columns(result.stdout)
    assert result.stdout.startswith("t,N\n") and (result.returncode, result.stderr, t[-1]) == (0, "", 3)
    assert population == pytest.approx(1 / (1 + 9 * np.exp(-2 * t)), rel=1e-6)


def test_a_long_map_keeps_every_step_and_digit(ecophase, model_file):
    t, x = columns(ecophase("simulate", model_file("x(t+1) = x + 0.1\ninit x=0"), "--until=25000").stdout)
    assert t.tolist() == list(range(25001)) and x[3] == 0.1 + 0.1 + 0.1


def test_a_scenario_gives_the_values_the_start_and_the_time(ecophase):
    record = json.loads(ecophase("simulate", "fear", "--scenario=no-fear", "--start=y=1", "--json").stdout)
    assert (record["parameters"]["f"], record["start"], record["t"][-1]) == (0, {"x": 2, "y": 1}, 40)
    assert record["outcome"] == "completed" and record["end"]["x"] == record["states"]["x"][-1]


def test_a_stopped_orbit_says_why(ecophase, model_file):
    result = ecophase("simulate", model_file("x' = x^2\ninit x=1"), "--until=2", "--json")
    record = json.loads(result.stdout)
    assert record["outcome"] == "diverged" and record["t"][-1] == pytest.approx(1, abs=1e-3)
    assert result.stderr == f"ecophase: diverged: {record['message']}\n"


def test_output_goes_to_a_file(ecophase, tmp_path):
    assert ecophase("simulate", "fear", "--output", tmp_path / "a.csv").stdout == ""
    assert (tmp_path / "a.csv").read_text() == ecophase("simulate", "fear").stdout
    ecophase("simulate", "fear", "-o", tmp_path / "a.json")
    assert json.loads((tmp_path / "a.json").read_text())["variables"] == ["x", "y"]


def test_a_failure_destroys_no_file(ecophase, model_file):
    path = model_file("x' = -x")
    assert ecophase("simulate", path, "--output", path).returncode == 2
    assert ecophase("simulate", "fear", "--until=0", "--output", path).returncode == 2
    assert path.read_text() == "x' = -x"


def test_an_unwritable_file_is_named(ecophase, tmp_path):
    result = ecophase("simulate", "fear", "--output", tmp_path / "missing" / "a.csv")
    assert result.returncode == 1 and result.stderr.count("\n") == 1 and "a.csv" in result.stderr


def test_a_name_without_a_value_is_reported_and_any_spelling_sets_a_start(ecophase, tmp_path):
    path = tmp_path / "mine.txt"
    path.write_text("θ' = q", encoding="utf-8")
    result = ecophase("simulate", path, "--start", "θ=2", "--until", "3", "--json")
    assert "q has no value" in result.stderr and "q has no value" in ecophase("models", path).stderr
    assert json.loads(result.stdout)["end"] == {"theta": pytest.approx(5)}
