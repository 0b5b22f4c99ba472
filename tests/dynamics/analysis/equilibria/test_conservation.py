"""Models with conserved totals. Expected values are by hand, or from SciPy."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import dynamics
from dynamics.analysis.equilibria import classify
from dynamics.analysis.equilibria.conservation import conserved_totals

SIS = "S' = I - b*S*I\nI' = b*S*I - I\nb = 2\ninit S=0.9, I=0.1"
SIRS = "S' = w*R - b*S*I\nI' = b*S*I - g*I\nR' = g*I - w*R\npar b=2, g=1, w=0.5\ninit S=0.9, I=0.1, R=0"
SEIR = """N = S + E + I + R
S' = n*N - b*S*I/N - m*S
E' = b*S*I/N - (s + m)*E
I' = s*E - (g + m)*I
R' = g*I - m*R
par n=0.02, m=0.02, b=500, s=45, g=60
init S=5e7, E=0, I=10, R=0"""
BATCH = "N' = m*P/Y - u*N*P/(1 + N)/Y\nP' = u*N*P/(1 + N) - m*P\npar u=2, m=1, Y=0.3\ninit N=0.5, P=0.1"
TWO_HOSTS = """S' = I - a*S*J
I' = a*S*J - I
U' = 2*J - a*U*I
J' = a*U*I - 2*J
a = 3
init S=0.9, I=0.1, U=2, J=0"""
SIS_MAP = "S(t+1) = S*exp(-b*I) + 0.5*I\nI(t+1) = S*(1 - exp(-b*I)) + 0.5*I\nb = 1\ninit S=1.9, I=0.1"
SIS_MEMORY = "D^q S = I - b*S*I\nD^q I = b*S*I - I\npar b=2, q=0.8\ninit S=0.9, I=0.1"
PLANKTON = """N' = d*Z + (1 - e)*a*P*Z/(1 + P) - u*N*P
P' = u*N*P - a*P*Z/(1 + P)
Z' = e*a*P*Z/(1 + P) - d*Z
par u=0.2, a=2, e=0.5, d=0.4
init N=5, P=1, Z=1"""


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        (SIS, [[1, 1]]),
        (SEIR, [[1, 1, 1, 1]]),
        (BATCH, [[1, 1 / 0.3]]),
        (BATCH.replace("Y=0.3", "Y=3e9"), [[1, 1 / 3e9]]),
        (TWO_HOSTS, [[1, 1, 0, 0], [0, 0, 1, 1]]),
        (SIS_MAP, [[1, 1]]),
        (SIS_MEMORY, [[1, 1]]),
        ("S' = I - (2 + sin(t))*S*I\nI' = (2 + sin(t))*S*I - I", [[1, 1]]),
        ("S' = min(I, 0.2) - S*I\nI' = S*I - min(I, 0.2)", [[1, 1]]),
        ("C' = S*E - 3*C\nS' = C - S*E\nE' = 3*C - S*E\nP' = 2*C", [[1, 1, 0, 1], [1, 0, 1, 0]]),
        (SEIR.replace("n=0.02", "n=0.0200001"), []),
        ("S' = I - S*I\nI' = S*I - I - 1e-11*I", []),
        ("S' = I - S*I\nI' = S*I - I - heav(I - 5)*heav(5.01 - I)", []),
        ("x' = 0\ny' = -y", []),
        ("x' = x*(1 - y)\ny' = y*(x - 1)", []),
    ],
)
def test_the_totals_are_found_and_a_leak_spoils_them(text, weights):
    model = dynamics.parse(text)
    expected = np.reshape(weights, (-1, len(model.variables)))
    np.testing.assert_allclose(conserved_totals(model), expected, rtol=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_random_exchanges_conserve_their_weights(seed):
    random = np.random.default_rng(seed)
    size = int(random.integers(2, 7))
    weights, rates = 10 ** random.uniform(-3, 3, size), [""] * size
    for source in range(size):
        target = (source + 1) % size
        flux = f"{10 ** random.uniform(-3, 3)}*x{source}" + random.choice(["", f"*x{target}", f"/(1 + x{target})"])
        rates[source] += f" - {flux}/{weights[source]}"
        rates[target] += f" + {flux}/{weights[target]}"
    (found,) = conserved_totals(dynamics.parse("\n".join(f"x{i}' = 0{rate}" for i, rate in enumerate(rates))))
    np.testing.assert_allclose(found / found[0], weights / weights[0], rtol=1e-9)


def test_equilibria_lie_on_the_level_of_the_start_and_are_judged_there():
    model = dynamics.parse(SIS)
    endemic, free = found = dynamics.equilibria(model)
    assert found.complete and "S + I = 1" in found.notes[0]
    assert (endemic.state, endemic.stability) == (pytest.approx({"S": 0.5, "I": 0.5}), "stable")
    assert (free.state, free.stability, free.feature) == ({"S": 1, "I": 0}, "unstable", "simple")
    np.testing.assert_allclose(endemic.jacobian, [[-1, 0], [1, 0]], atol=1e-12)
    np.testing.assert_allclose(endemic.eigenvalues, [-1, 0])
    assert classify(model, endemic.state).stability == "stable"
    (only,) = dynamics.equilibria(model, start={"S": 0.2})
    assert (only.state, only.stability) == (pytest.approx({"S": 0.3, "I": 0}), "stable")


@pytest.mark.parametrize("text", [SIRS, SEIR, BATCH.replace("u=2", "u=4"), TWO_HOSTS, SIS_MAP, SIS_MEMORY])
def test_there_is_one_stable_equilibrium_and_each_has_its_eigenvectors(text):
    model = dynamics.parse(text)
    found, weights = dynamics.equilibria(model), conserved_totals(model)
    assert found.complete and len(found) == 2
    assert [bool(each.point.all()) for each in found if each.stability == "stable"] == [True]
    for each in found:
        np.testing.assert_allclose(weights @ each.point, weights @ list(model.start.values()))
        np.testing.assert_allclose(each.jacobian @ each.eigenvectors, each.eigenvectors * each.eigenvalues, atol=1e-9)


def test_a_line_of_equilibria_on_the_level_stays_a_continuum():
    found = dynamics.equilibria(dynamics.parse(SIRS).at(w=0))
    assert found.complete and len(found.continua) == 1
    assert {(each.feature, each.state["I"], round(each.point.sum(), 9)) for each in found} == {("continuum", 0, 1)}


@pytest.mark.parametrize("start", [{"X": 1}, {"S": -1}, {"S": "many"}, [1, 2]])
def test_a_bad_start_is_rejected(start):
    with pytest.raises(dynamics.ModelError):
        dynamics.equilibria(dynamics.parse(SIS), start=start)


@pytest.mark.parametrize(
    ("text", "vary", "start", "threshold"),
    [
        (SIS, ("b", 0.5, 3), None, 1),
        (SIS, ("b", 0, 3), {"S": 1.9}, 0.5),
        (SIRS, ("b", 0, 3), None, 1),
        (SEIR, ("b", 0, 600), None, 60.02 * 45.02 / 45),
        (BATCH, ("Y", 0.05, 1), None, 0.2),
        (TWO_HOSTS, ("a", 0, 3), None, 1),
        (SIS_MAP, ("b", 0, 1), None, 0.25),
        (SIS_MEMORY, ("b", 0, 3), None, 1),
    ],
)
def test_the_threshold_is_found(text, vary, start, threshold):
    model = dynamics.parse(text)
    diagram = dynamics.bifurcations(model, *vary, start=start)
    assert [(point.kind, point.value) for point in diagram.points] == [("transcritical", pytest.approx(threshold))]
    assert diagram.complete and tuple(diagram.points[0].state) == model.variables
    assert sorted(branch.stability == "stable" for branch in diagram.branches) == [False, True, True]
    assert all(len(branch.states) == len(model.variables) and branch.states.min() >= 0 for branch in diagram.branches)


def test_a_threshold_is_found_where_the_variable_that_the_total_fixes_dies_out():
    model = dynamics.parse("x' = x*y*(a - x)\ny' = -x*y*(a - x)\na = 0.5\ninit x=0.5, y=0.5")
    diagram = dynamics.bifurcations(model, "a", -0.5, 2)
    assert [(point.kind, round(point.value, 7)) for point in diagram.points] == [
        ("transcritical", 0),
        ("transcritical", 1),
    ]
    assert all(branch.states.min() >= 0 for branch in diagram.branches)


def test_the_cycle_of_a_closed_nutrient_loop_is_the_one_that_scipy_reaches():
    def rates(t, state):
        n, p, z = state
        grazing = 2 * p * z / (1 + p)
        return [0.4 * z + grazing / 2 - 0.2 * n * p, 0.2 * n * p - grazing, grazing / 2 - 0.4 * z]

    model = dynamics.parse(PLANKTON)
    found = dynamics.cycles(model)
    (cycle,) = found
    times = np.linspace(500, 500 + cycle.period, 20_000)
    orbit = solve_ivp(rates, (0, times[-1]), [5, 1, 1], "DOP853", times, rtol=1e-10, atol=1e-12).y
    assert found.complete and cycle.stability == "stable" and len(cycle.multipliers) == 3
    np.testing.assert_allclose(orbit[:, 0], orbit[:, -1], rtol=1e-5)
    np.testing.assert_allclose([*cycle.min.values(), *cycle.max.values()], [*orbit.min(1), *orbit.max(1)], rtol=1e-5)
    assert not dynamics.cycles(model, start={"N": 0})

    diagram = dynamics.bifurcations(model, "d", 0.4, 0.95)
    (branch,) = diagram.cycle_branches
    assert diagram.complete and [point.kind for point in diagram.points] == ["hopf", "transcritical"]
    np.testing.assert_allclose(branch.maxima[:, 0], orbit.max(1), rtol=1e-5)
