"""Attractors of maps against closed forms, well-known exponents, and the separation of two orbits in plain Python."""

import math

import numpy as np
import pytest

from dynamics import Budget, ModelError, load, map_attractor, orbit_diagram, parse

LOGISTIC = parse("x(t+1) = r*x*(1 - x)\npar r=3\ninit x=0.3")
RICKER = parse("x(t+1) = x*exp(r*(1 - x))\npar r=1\ninit x=0.3")
HENON = parse("x(t+1) = 1 - a*x^2 + y\ny(t+1) = 0.3*x\npar a=1.4\ninit x=0.1, y=0.1\ndomain real")
LESLIE_GOWER = load("discrete-leslie-gower")


@pytest.mark.parametrize(
    ("model", "periods"),
    [
        (LOGISTIC, {2.999: 1, 3.001: 2, 3.449: 2, 3.4495: 4, 3.55: 8, 3.566: 16, 3.569: 32, 3.74: 5, 3.8285: 3}),
        (RICKER, {1.99: 1, 2.01: 2, 2.52: 2, 2.53: 4, 2.67: 8, 3.15: 3}),
        (HENON, {0.367: 1, 0.368: 2, 0.912: 2, 0.913: 4, 1.04: 8, 1.24: 7}),
    ],
)
def test_periods_on_both_sides_of_the_doublings(model, periods):
    found = {value: map_attractor(model.at(**{model.headline: value})) for value in periods}
    assert {value: each.period for value, each in found.items()} == periods
    assert all(each.kind == ("point" if each.period == 1 else "periodic") for each in found.values())


@pytest.mark.parametrize("r", np.random.default_rng(0).uniform(1.01, 3.44, 12))
def test_logistic_points_and_exponents_in_closed_form(r):
    found = map_attractor(LOGISTIC.at(r=r))
    points = [1 - 1 / r] if r < 3 else np.sort(np.roots([r * r, -r * (r + 1), r + 1]))
    assert np.sort(found.points[0]) == pytest.approx(points, abs=1e-9)
    assert found.lyapunov == pytest.approx(math.log(abs(2 - r if r < 3 else 4 + 2 * r - r * r)) / len(points))


@pytest.mark.parametrize(
    ("model", "start", "exponent"),
    [
        (LOGISTIC.at(r=4), None, math.log(2)),
        (LOGISTIC.at(r=4), {"x": 0.5}, math.log(2)),
        (parse("x(t+1) = 1.9*min(x, 1 - x)"), {"x": 0.3}, math.log(1.9)),
        (HENON, None, 0.4192),
    ],
)
def test_chaotic_exponents(model, start, exponent):
    found = map_attractor(model, start)
    assert (found.kind, found.period) == ("chaotic", None)
    assert found.lyapunov == pytest.approx(exponent, abs=min(3 * found.lyapunov_error + 1e-9, 0.02))


def separation_rate(step, state, steps=30_000, gap=1e-8):
    for _ in range(2000):
        state = step(*state)
    other, total = (state[0] + gap, *state[1:]), 0.0
    for _ in range(steps):
        state, other = step(*state), step(*other)
        growth = math.dist(state, other) / gap
        other, total = [a + (b - a) / growth for a, b in zip(state, other, strict=True)], total + math.log(growth)
    return total / steps


def test_the_ricker_exponent():
    expected = separation_rate(lambda x: (x * math.exp(3 * (1 - x)),), (0.3,))
    assert map_attractor(RICKER.at(r=3)).lyapunov == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize(
    ("u", "h", "kind"),
    [
        (0, 0.8935, "point"),
        (0, 0.8945, "invariant-curve"),
        (0, 1, "invariant-curve"),
        (1, 0.915, "point"),
        (1, 0.916, "invariant-curve"),
        (1, 1, "chaotic"),
    ],
)
def test_leslie_gower_sheds_a_curve_at_its_neimark_sacker_point(u, h, kind):
    def step(x, y):
        return x + h * x * ((2.1 - 0.1 * x) * x / (u + x) - 1.2 * y), y + h * y * (0.95 - 7.5 * y / x)

    found = map_attractor(LESLIE_GOWER.at(u=u, h=h), {"H": 14, "P": 0.5})
    assert found.kind == kind
    assert found.lyapunov == pytest.approx(separation_rate(step, (14, 0.5)), abs=5e-3 if kind == "chaotic" else 2e-4)


@pytest.mark.parametrize(
    ("model", "kind"),
    [
        (LOGISTIC.at(r=4.1), "collapsed"),
        (HENON.at(a=1.5), "diverged"),
        (parse("x(t+1) = 1.001*x"), "diverged"),
        (parse("x(t+1) = sqrt(x - 2)"), "undefined"),
        (parse("x(t+1) = x + 1"), "unresolved"),
        (RICKER.at(r=20), "unresolved"),  # It underflows to 0.
        (parse("x(t+1) = 2*min(x, 1 - x)\ninit x=0.3"), "unresolved"),  # Each step shifts out one binary digit.
    ],
)
def test_orbits_without_a_computable_attractor(model, kind):
    found = map_attractor(model)
    assert (found.kind, bool(found.notes)) == (kind, kind == "unresolved")


def test_a_true_wipe_out_is_a_point_although_it_repels():
    found = map_attractor(parse("x(t+1) = 5*x*max(0, 1 - x)\ninit x=0.3"))
    assert (found.kind, found.points.tolist(), found.lyapunov) == ("point", [[0]], pytest.approx(math.log(5)))


def test_an_absent_species_does_not_count_towards_the_exponent():
    found = map_attractor(parse("x(t+1) = 2.5*x*(1 - x)\ny(t+1) = 4*x*y"), {"x": 0.3, "y": 0})
    assert (found.kind, found.lyapunov) == ("point", pytest.approx(math.log(0.5)))


def test_the_logistic_orbit_diagram():
    diagram = orbit_diagram(LOGISTIC, "r", 2.55, 4.15, columns=17)
    assert diagram.periods[:11].tolist() == [1] * 5 + [2] * 4 + [4, 8]
    assert diagram.points[0, :5] == pytest.approx(np.broadcast_to(1 - 1 / diagram.values[:5, None], (5, 128)))
    assert diagram.kinds[-3:] == ("chaotic", "collapsed", "collapsed")
    assert diagram.complete and np.isnan(diagram.points[0, -1]).all()


def test_the_diagram_says_what_it_left_out():
    outside = orbit_diagram(LESLIE_GOWER.at(h=0.3), "m", 0.5, 1.1, columns=4)
    assert outside.kinds[-1] == "undefined" and "does not allow" in outside.notes[0]
    cut = orbit_diagram(LOGISTIC, "r", 3, 4, budget=Budget(0))
    assert not cut.complete and set(cut.kinds) == {"unresolved"}


def test_refusals_name_the_cause():
    with pytest.raises(ModelError, match="for maps"):
        map_attractor(load("fear"))
    with pytest.raises(ModelError, match="time t"):
        map_attractor(parse("x(t+1) = x/2 + sin(t)^2"))
    with pytest.raises(ModelError, match="no parameter q"):
        orbit_diagram(LOGISTIC, "q", 0, 1)
    with pytest.raises(ModelError, match="low to high"):
        orbit_diagram(LOGISTIC, "r", 4, 3)
