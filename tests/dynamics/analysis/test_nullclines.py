import numpy as np
import pytest
from scipy.integrate import quad

import dynamics
from dynamics import ModelError, nullclines

SQUARE = {"x": (0, 3), "y": (0, 3)}
AROUND_ZERO = {"x": (-2, 2), "y": (-2, 2)}


def curve(rate, window=SQUARE):
    domain = "domain real" if window is AROUND_ZERO else ""
    return nullclines(dynamics.parse(f"x' = {rate}\ny' = 1\n{domain}"), window)[0].points


def distance(points, targets, window=SQUARE):
    """From the farthest of the targets to the drawn lines, as a share of the window."""
    widths = np.array([high - low for low, high in window.values()])[:2, None]
    line, goals = (np.array([1, 1j]) @ (np.reshape(part, (2, -1)) / widths) for part in (points, targets))
    start, chord = line[:-1, None], np.diff(line)[:, None]
    share = np.clip(((goals - start) * chord.conj()).real / (abs(chord) ** 2 + 1e-300), 0, 1)
    return np.nanmin(abs(start + share * chord - goals), axis=0).max()


def length(points):
    return np.nansum(np.hypot(*np.diff(points)))


@pytest.mark.parametrize(
    ("name", "scenario", "equilibria"),
    [
        ("fear", "some-fear", [(0, 0), (4, 0), (0, 2.55), (0.044012, 2.624820), (2.179029, 6.254349)]),
        ("fear", "no-fear", [(0.025234, 2.592898), (3.764766, 8.950102)]),
        ("double-allee", "strong", [(0, 0), (2.95, 0), (5, 0), (4, 0.93333)]),
        ("discrete-leslie-gower", "case-4", [(0, 0), (21, 0), (7.7302, 0.9792)]),
        ("discrete-leslie-gower", "case-1", [(0, 0), (8, 0), (4.4444, 2.9630)]),
        ("fractional-allee", "damped", [(0, 0), (0.614286, 1.666667)]),
    ],
)
def test_the_papers_equilibria_lie_on_both_nullclines(name, scenario, equilibria):
    model = dynamics.load(name)
    setting = next(each for each in model.about.scenarios if each.id == scenario)
    found = nullclines(model.at(**setting.values), setting.window)
    assert tuple(each.variable for each in found) == model.variables
    for each in found:
        assert distance(each.points, np.transpose(equilibria), setting.window) < 1e-4


@pytest.mark.parametrize("width", [1e-3, 1e-6, 1e-10])
def test_the_crossing_holds_at_any_zoom(width):
    x, y = 43 / 70, 5 / 3
    window = {"x": (x - width / 3, x + width), "y": (y - width, y + width / 7)}
    for each in nullclines(dynamics.load("fractional-allee"), window):
        assert distance(each.points, (x, y), window) < 1e-4


@pytest.mark.parametrize("right", [4.5, 100, 1e4])
def test_the_thin_branch_of_the_fear_model_is_followed(right):
    window = {"x": (-1, right), "y": (-1, 10)}
    points = nullclines(dynamics.load("fear").at(f=0), window)[0].points
    x = np.linspace(0, 0.2, 200)
    assert distance(points, (x, (2 - x / 2) * (x + 0.04) / 0.05), window) < 2e-4
    assert np.nanmin(points) == 0


@pytest.mark.parametrize(
    ("rate", "total"),
    [
        ("x*y*(x-1)*(y-2)", 12),
        ("(x-1)^2", 3),
        ("abs(x-1)*exp(y)", 3),
        ("sqrt(abs(y-1))", 3),
        ("x*(y-1)^2 - 2*(y-1)^2", 6),
        ("3 - x", 3),
        ("sqrt(x)*(1+y) + x", 3),
        ("x*log(2/x)", 6),
        ("1 - exp(-x) - x*y", 3 + quad(lambda x: np.hypot(1, (np.exp(-x) * (x + 1) - 1) / x**2), 0, 3)[0]),
        ("1/(x-1)", 0),
        ("(x-1)^-0.5", 0),
        ("2/(x-1) - 1/(2*x-2)", 0),
        ("(x^2-1)/(x-1)", 0),
        ("1/(exp(x)-2)", 0),
        ("tan(x)", 3),
        ("sign(x-1.3) + 0.5", 0),
        ("floor(x+y) - 1.5", 0),
        ("y - 1 - sign(x-1.3)/2", 3),
        ("y - 1 - sign(x-1.3)/100", 3),
        ("(y-1)*log(x-1)", 5),
        ("(x-1.5)^2 + (y-1.5)^2 - 1", 2 * np.pi),
        ("y - 1 + 1/(1+exp(1000*(x+1))) - 2/(1+exp(900*(x+1)))", 3),
        ("1 + x", 0),
        ("0", 0),
    ],
)
def test_every_branch_once_and_no_false_one(rate, total):
    assert length(curve(rate)) == pytest.approx(total, abs=2e-3)


def test_a_branch_right_beside_a_pole_is_found():
    assert distance(curve("1 - 1e-5/(x-1)"), [(1.00001, 1.00001), (0, 3)]) < 1e-6


def test_a_curve_runs_up_to_where_its_rate_is_undefined():
    x = 1.3 - np.linspace(0, 1, 100) ** 2
    assert distance(curve("y - 1 - (1.3-x)^1.5"), (x, 1 + (1.3 - x) ** 1.5)) < 2e-4
    assert distance(curve("y - 1 - sqrt(1.3-x)"), (x, 1 + np.sqrt(1.3 - x))) < 2e-3


def test_real_variables_have_curves_in_all_quadrants():
    x = np.linspace(-1.2, 1.2, 99)
    assert distance(curve("y - x^3", AROUND_ZERO), (x, x**3), AROUND_ZERO) < 2e-4
    assert length(curve("sin(x)*(y+1)", AROUND_ZERO)) == pytest.approx(8, abs=1e-3)
    assert length(curve("y - x", AROUND_ZERO)) == pytest.approx(4 * 2**0.5, abs=1e-4)
    assert length(curve("1/x + 1/y", AROUND_ZERO)) == pytest.approx(4 * 2**0.5, abs=1e-2)


def test_random_holling_humps_at_any_scale():
    random = np.random.default_rng(3)
    model = dynamics.parse("x' = r*x*(1-x/k) - a*x*y/(m+x)\ny' = y\npar r=1, k=1, a=1, m=1")
    for _ in range(40):
        r, k, a = 10 ** random.uniform(-8, 8, 3)
        m, x = k * 10 ** random.uniform(-4, 1), np.linspace(0, k, 300)
        y = r / a * (1 - x / k) * (m + x)
        window = {"x": (0, k * random.uniform(1, 5)), "y": (0, y.max() * random.uniform(1.05, 5))}
        points = nullclines(model.at(r=r, k=k, a=a, m=m), window)[0].points
        assert distance(points, (x, y), window) < 2e-4
        u, v = points[:, points[0] > 0]
        assert v == pytest.approx(r / a * (1 - u / k) * (m + u), abs=1e-6 * y.max())


def test_a_slice_of_three_variables():
    model = dynamics.parse("x' = y - z - x + t\ny' = 1\nz' = z - y")
    of_z, of_x = nullclines(model, {"x": (0, 4), "z": (0, 4)}, axes=("z", "x"), at={"y": 2, "t": 1})
    assert (of_z.variable, of_x.variable) == ("z", "x")
    assert of_z.points[0] == pytest.approx(2)
    assert of_x.points.sum(axis=0) == pytest.approx(3)


def test_nothing_to_draw():
    assert nullclines(dynamics.parse("x' = x"), {"x": (0, 1)}) == ()
    assert curve("x*y", {"x": (-2, -1), "y": (0, 1)}).shape == (2, 0)
    assert nullclines(dynamics.parse("x' = a*x*(1-y)\ny' = 1\na = 0"), SQUARE)[0].points.shape == (2, 0)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"window": {"x": (0, 1)}}, "range for y"),
        ({"window": SQUARE | {"x": (1, 1)}}, "low to high"),
        ({"window": SQUARE | {"x": (0, np.inf)}}, "finite"),
        ({"window": SQUARE, "axes": ("x", "x")}, "different axes"),
        ({"window": SQUARE, "at": {"q": 1}}, "no variable q"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(ModelError, match=cause):
        nullclines(dynamics.load("fear"), **arguments)
