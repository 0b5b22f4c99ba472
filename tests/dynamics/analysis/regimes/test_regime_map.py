import functools
import itertools
import pickle

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

import dynamics
from dynamics.analysis.regimes import Persistence

ROSENZWEIG = "x' = x*(1 - x/K) - x*y/(1 + x); y' = x*y/(1 + x) - m*y; par K=3, m=0.3"
HARVEST = "x' = r*x*(1 - x) - h; par r=1, h=0.1; require h >= 0"


@functools.cache
def chart(source, first, second):
    model = dynamics.parse(source) if "=" in source else dynamics.load(source)
    return dynamics.regime_map(model, first, second)


def name(regime):
    """Such as "xy~|0": both species oscillate, or all die out."""
    parts = [("".join(each.survivors) or "0") + "~" * each.oscillating for each in regime.attractors]
    return "|".join(parts) or str(regime.status)


def names(result):
    return {name(regime) for regime in result.regimes}


def between(result, one, other):
    """The points and the kinds of all boundaries between two regimes."""
    found = [b for b in result.boundaries if {name(result.regimes[index]) for index in b.between} == {one, other}]
    return np.hstack([b.x for b in found]), np.hstack([b.y for b in found]), {b.kind for b in found}


def assert_on_curve(result, x, y, residual):
    """The closed form changes sign within a fortieth of a cell of every point."""
    dx, dy = np.diff(result.x)[0] / 40, np.diff(result.y)[0] / 40
    around = np.array([residual(x + i * dx, y + j * dy) for i in (-1, 0, 1) for j in (-1, 1)])
    assert ((around.min(axis=0) <= 0) & (around.max(axis=0) >= 0)).all()


def test_rosenzweig_macarthur_has_its_three_regimes_in_every_cell():
    result = chart(ROSENZWEIG, ("K", 0.2, 8), ("m", 0.05, 0.9))
    K, m = np.meshgrid(result.x, result.y)
    expected = np.where(m / (1 - m) > K, "x", np.where((1 + m) / (1 - m) > K, "xy", "xy~"))
    assert (np.array([name(regime) for regime in result.regimes])[result.labels] == expected).all()
    assert (result.first, result.second, result.complete, result.notes) == ("K", "m", True, ())
    assert result.regimes[0].attractors == (Persistence(("x", "y"), oscillating=True),)
    assert pickle.loads(pickle.dumps(result)).regimes == result.regimes


@pytest.mark.parametrize(
    ("sides", "kind", "residual"),
    [
        (("x", "xy"), "transcritical", lambda K, m: K - m / (1 - m)),
        (("xy", "xy~"), "hopf", lambda K, m: K - (1 + m) / (1 - m)),
    ],
)
def test_rosenzweig_macarthur_boundaries_are_single_ordered_curves(sides, kind, residual):
    result = chart(ROSENZWEIG, ("K", 0.2, 8), ("m", 0.05, 0.9))
    x, y, kinds = between(result, *sides)
    assert kinds == {kind}
    assert_on_curve(result, x, y, residual)
    assert np.ptp(x) > 6.5
    assert np.abs(np.diff(x)).sum() == pytest.approx(np.ptp(x), rel=0.01)


def test_the_double_allee_band_is_found_though_it_is_a_twentieth_of_a_cell_wide():
    result = chart("double-allee", ("eta", -0.4, 4.5), ("theta", 0.05, 2))
    assert names(result) == {"xy", "xy|0", "xy~|0", "0", "invalid"}
    eta, theta, kinds = between(result, "xy|0", "xy~|0")
    assert kinds == {"hopf"}
    assert np.ptp(theta) > 1.9
    # The prey's nullcline peaks at x = 4.
    assert_on_curve(result, eta, theta, lambda eta, theta: 1 / (4 - eta) - 1 / (4 + theta) - 1 + 1 / 5)
    eta, theta, kinds = between(result, "xy~|0", "0")
    assert kinds == {"heteroclinic"}
    assert eta[np.abs(theta - 0.5).argmin()] == pytest.approx(3.027371, abs=0.002)
    band = next(regime for regime in result.regimes if name(regime) == "xy~|0")
    assert 0.0005 < band.share < 0.002
    assert_on_curve(result, *between(result, "xy", "invalid")[:2], lambda eta, theta: eta + theta)


def test_the_fear_fold():
    def best_growth(f, r1):
        def loss(x):
            y = 1.7 * (x + 1.5)
            return 0.5 * x + 0.05 * y / (x + 0.04) - r1 / (1 + f * y)

        return -minimize_scalar(loss, bounds=(0, 4), method="bounded").fun

    assert brentq(best_growth, 0, 1, args=(2,)) == pytest.approx(0.78410943)
    result = chart("fear", ("f", 0, 1), ("r1", 1, 3))
    f, r1, kinds = between(result, "xy|y", "y")
    assert kinds == {"fold"}
    assert_on_curve(result, f, r1, np.vectorize(best_growth))


def test_matignons_order_with_alpha_on_the_second_axis():
    def margin(m, alpha):
        y = 0.5 / 0.3
        x = (0.1 + m / (y + 0.2)) / 0.25
        trace, determinant = m * y / (y + 0.2) ** 2, 0.3 * x * 0.25 * y
        return alpha - 2 / np.pi * np.arccos(trace / (2 * np.sqrt(determinant)))

    assert margin(0.1, 0.944987) == pytest.approx(0, abs=1e-6)
    result = chart("fractional-allee", ("m", 0.05, 0.3), ("alpha", 0.5, 1))
    assert names(result) == {"xy", "xy~"}
    m, alpha, kinds = between(result, "xy", "xy~")
    assert kinds == {"hopf"}
    assert_on_curve(result, m, alpha, margin)
    assert "memory" in result.notes[-1]


def test_a_harvested_ricker_map_flips():
    result = chart("x(t+1) = (1 - h)*x*exp(r*(1 - x)); par r=1, h=0", ("r", 0.1, 4), ("h", 0, 0.9))
    assert names(result) == {"0", "x", "x~"}
    for sides, kind, level in ((("x", "x~"), "flip", 2), (("0", "x"), "transcritical", 0)):
        r, h, kinds = between(result, *sides)
        assert kinds == {kind}
        assert_on_curve(result, r, h, lambda r, h, level=level: r + np.log(1 - h) - level)


def test_a_real_domain_with_a_fold_of_cycles():
    text = "domain real; q = x^2 + y^2; g = a + b*q - q^2; x' = g*x - y; y' = g*y + x; par a=0, b=0"
    result = chart(text, ("a", -1, 1), ("b", -2, 2))
    assert names(result) == {"xy", "xy~", "xy|xy~"}
    a, b, kinds = between(result, "xy", "xy|xy~")
    assert kinds == {"cycle-fold"}
    assert_on_curve(result, a, b, lambda a, b: 4 * a + b**2)


def test_two_levels_of_one_variable_are_two_attractors():
    result = chart("domain real; x' = a + b*x - x^3; par a=0, b=0", ("a", -1, 1), ("b", -1, 1))
    a, b, kinds = between(result, "x", "x|x")
    assert kinds == {"fold"}
    assert_on_curve(result, a, b, lambda a, b: 4 * b**3 - 27 * a**2)


def test_a_pitchfork_on_the_diagonal_of_the_cells():
    result = chart("domain real; x' = (a - b)*x - x^3; par a=0, b=0", ("a", 0, 1), ("b", 0, 1))
    assert names(result) == {"x", "x|x"}
    assert between(result, "x", "x|x")[2] == {"pitchfork"}


def test_shares_are_areas_and_collapse_and_forbidden_values_are_named():
    result = chart(HARVEST, ("r", 0, 2), ("h", -0.25, 0.75))
    shares = {name(regime): regime.share for regime in result.regimes}
    assert shares == pytest.approx({"none": 0.5, "x": 0.25, "invalid": 0.25}, abs=0.006)
    assert sum(shares.values()) == pytest.approx(1)
    assert list(shares.values()) == sorted(shares.values(), reverse=True)
    assert between(result, "x", "none")[2] == {"fold"}


@pytest.mark.parametrize("share", [0, 0.25, 0.5])
def test_a_spent_budget_leaves_a_whole_map_marked_incomplete(share):
    model, polls, progress = dynamics.parse(HARVEST), itertools.count(), []
    budget = dynamics.Budget(
        on_progress=progress.append, cancelled=lambda: next(polls) > 100 and max(progress, default=0) >= share
    )
    result = dynamics.regime_map(model, ("r", 0.1, 2), ("h", 0, 0.5), budget=budget)
    r, h = np.meshgrid(result.x, result.y)
    found = np.array([name(regime) for regime in result.regimes])[result.labels]
    assert (found == np.where(h < r / 4, "x", "none")).mean() > 0.8
    assert not result.complete
    assert "ran out" in result.notes[0]
    assert progress == sorted(progress)


def test_no_time_at_all_claims_nothing():
    result = dynamics.regime_map(dynamics.parse(HARVEST), ("r", 0, 1), ("h", 0, 1), budget=dynamics.Budget(0))
    assert (names(result), result.complete, result.boundaries) == ({"unresolved"}, False, ())


@pytest.mark.parametrize(
    ("text", "first", "second", "starts", "complaint"),
    [
        (HARVEST, ("r", 0, 1), ("r", 0, 1), None, "two different"),
        (HARVEST, ("q", 0, 1), ("h", 0, 1), None, "no parameter q"),
        (HARVEST, ("r", 1, 1), ("h", 0, 1), None, "low to high"),
        (HARVEST, ("r", -1e308, 1e308), ("h", 0, 1), None, "low to high"),
        (HARVEST, ("r", 0, float("nan")), ("h", 0, 1), None, "finite"),
        (HARVEST, "r", ("h", 0, 1), None, "each axis"),
        (HARVEST, ("r", 0, 1), ("h", -2, -1), None, "needs h"),
        (HARVEST, ("r", 0, 1), ("h", 0, 1), [{"z": 1}], "no variable z"),
        ("x' = a*sin(t) - b*x; par a=1, b=1", ("a", 0, 1), ("b", 0, 1), None, "time t"),
    ],
)
def test_bad_requests_are_explained(text, first, second, starts, complaint):
    with pytest.raises(dynamics.ModelError, match=complaint):
        dynamics.regime_map(dynamics.parse(text), first, second, starts)
