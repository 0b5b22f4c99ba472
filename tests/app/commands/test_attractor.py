import json

import pytest


def test_the_long_wait_past_the_fold_ends_without_prey(ecophase):
    done = ecophase("attractor", "fear", "--set", "f=0.7842", "--start", "x=2,y=3", "--json")
    record = json.loads(done.stdout)
    assert (record["attractor"], record["survivors"], record["complete"]) == ("equilibrium", ["y"], True)
    assert record["state"] == pytest.approx({"x": 0, "y": 2.55})


def test_a_cycle_is_printed_with_its_period(ecophase):
    """The period at η = 3.025 is 171.62."""
    done = ecophase("attractor", "double-allee", "--scenario", "cycle")
    assert "periodic, period 171.6" in done.stdout and "mean" in done.stdout


def test_an_orbit_that_stops_names_the_variable(ecophase):
    assert "collapsed (x)" in ecophase("attractor", "constant-yield", "--start", "x=1e-6").stdout


def test_an_open_end_says_why(ecophase):
    done = ecophase("attractor", "hastings-powell", "--seconds", "0", "--json")
    assert (json.loads(done.stdout)["attractor"], done.returncode) == ("unresolved", 0)
    assert "ran out" in done.stderr


def test_equations_with_time_are_refused(ecophase):
    done = ecophase("attractor", "seasonal-harvest")
    assert done.returncode == 2 and "time t" in done.stderr
