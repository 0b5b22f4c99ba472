import numpy as np
import pytest
from scipy.integrate import solve_ivp

import dynamics

ALLEE = {"x": (-0.3, 5.5), "y": (-0.1, 2)}
FEAR = {"x": (0, 4.5), "y": (0, 10)}
SQUARE = {"x": (-2, 2), "y": (-2, 2)}


def branches(model, window):
    return dynamics.separatrices(model, dynamics.equilibria(model), window)


def visible(branch, window):
    (left, right), (bottom, top) = window.values()
    x, y = branch.points
    return branch.points[:, (left < x) & (x < right) & (bottom < y) & (y < top)]


def interior(model, window, stable):
    return [branch for branch in branches(model, window) if branch.stable == stable and branch.points[1].max() > 0]


def prey_survives(model, point):
    rates = model.program(model.system.rates)
    return solve_ivp(lambda t, x: rates.evaluate(x), (0, 2e4), point, "LSODA", rtol=1e-9, atol=1e-12).y[0, -1] > 0.1


@pytest.mark.parametrize(
    ("name", "values", "window"),
    [
        ("double-allee", {}, ALLEE),
        ("fear", {}, FEAR),
        ("fear", {"f": 0.7841}, FEAR),
        ("fear", {"f": 0.7841}, {"x": (0.37, 0.38), "y": (3.18, 3.2)}),
    ],
)
def test_stable_manifolds_divide_the_basins(name, values, window):
    model = dynamics.load(name).at(**values)
    points = np.hstack([visible(branch, window) for branch in interior(model, window, stable=True)])
    points = points[:, points.min(axis=0) > 0.01]
    rates, size = model.program(model.system.rates), np.ptp(list(window.values()), axis=1)
    for point in points[:, np.linspace(0, points.shape[1] - 2, 4).astype(int)].T:
        dx, dy = rates.evaluate(point) / size
        across = 5e-5 * size * (-dy, dx) / np.hypot(dx, dy)
        assert prey_survives(model, point - across) != prey_survives(model, point + across)


def test_branches_run_with_time_and_stay_in_the_domain():
    found = branches(dynamics.load("fear").at(f=0.7841), {"x": (-1, 4.5), "y": (-1, 10)})
    # Four at the inner saddle; at (4, 0), two along the axis and one above it.
    assert len(found) == 7
    for branch in found:
        assert branch.complete
        assert branch.points.min() >= 0
        assert branch.points[:, -1 if branch.stable else 0].tolist() == list(branch.saddle.values())
    ends = sorted(tuple(branch.points[:, -1]) for branch in found if not branch.stable)
    np.testing.assert_allclose(ends, [(0, 2.55), (0.377599, 3.191919), (0.377599, 3.191919)], atol=1e-6)


def test_the_heteroclinic_connection_swaps_the_spirals():
    before, after = (dynamics.load("double-allee").at(eta=eta) for eta in (3.02736, 3.02738))
    ((onto_cycle,), (threshold,)) = (interior(before, ALLEE, stable) for stable in (False, True))
    assert onto_cycle.complete
    assert onto_cycle.points[0].min() > 3
    assert threshold.points[0, 0] > 100
    ((dying,), (spiral,)) = (interior(after, ALLEE, stable) for stable in (False, True))
    assert dying.points[:, -1].tolist() == [0, 0]
    assert spiral.points[:, 0] == pytest.approx((4, 0.8645), abs=5e-3)


def test_a_spiral_too_slow_to_finish_says_so():
    (spiral,) = interior(dynamics.load("double-allee").at(eta=139 / 46), ALLEE, stable=False)
    assert not spiral.complete


@pytest.mark.parametrize("width", [4, 1e-2, 1e-5])
def test_a_homoclinic_loop_is_right_at_any_zoom_away_from_its_saddle(width):
    window = {"x": (1 - width / 2, 1 + width / 2), "y": (0.5**0.5 - width / 2, 0.5**0.5 + width / 2)}
    found = branches(dynamics.parse("x' = y\ny' = x - x^3\ndomain real"), window)
    assert len(found) == 4
    assert all(branch.complete for branch in found)
    (loop,) = (branch.points for branch in found if not branch.stable and branch.points[0].max() > 1)
    rising = loop[:, : loop[0].argmax()]
    x = np.linspace(max(1 - width / 2, 0.5), min(1 + width / 2, 1.2), 50)
    np.testing.assert_allclose(np.interp(x, *rising), np.sqrt(x**2 - x**4 / 2), rtol=0, atol=5e-4 * width)


def test_a_branch_is_followed_out_of_the_window_and_back():
    found = branches(dynamics.parse("x' = y\ny' = x - x^3 - 0.1*y\ndomain real"), SQUARE)
    assert all(branch.complete for branch in found)
    for x, y in (branch.points for branch in found if branch.stable):
        inside = (abs(x) < 2) & (abs(y) < 2)
        assert np.count_nonzero(np.diff(inside)) > 3
        # It starts with more energy than any point of the window has.
        assert y[0] ** 2 / 2 - x[0] ** 2 / 2 + x[0] ** 4 / 4 > 4


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_a_curved_manifold_at_any_scale(scale):
    model = dynamics.parse(f"x' = x\ny' = -y + x^2/{scale}\ndomain real")
    window = dict.fromkeys("xy", (-2 * scale, 2 * scale))
    x, y = np.hstack([visible(branch, window) for branch in branches(model, window) if not branch.stable]) / scale
    assert x.min() < -1.8 < 1.8 < x.max()
    np.testing.assert_allclose(y, x * x / 3, atol=1e-5)


@pytest.mark.parametrize("name", ["discrete-leslie-gower", "fractional-allee", "two-prey-harvest"])
def test_only_planar_flows_have_any(name):
    model = dynamics.load(name)
    assert branches(model, dict.fromkeys(model.variables, (0, 10))) == ()


def test_an_empty_window_is_refused():
    with pytest.raises(dynamics.ModelError, match="range of y"):
        branches(dynamics.load("fear"), {"x": (0, 1), "y": (1, 1)})
