import math

import numpy as np
import pytest

import dynamics

SUPER, SUB = "supercritical", "subcritical"


def only_point(equations, low, high, kind):
    model = dynamics.parse(equations.replace("; ", "\n") + "\npar p=0.7\ndomain real")
    (point,) = [each for each in dynamics.bifurcations(model, "p", low, high, cycles=False).points if each.kind == kind]
    return point


@pytest.mark.parametrize(
    ("equations", "kind", "criticality"),
    [
        ("x' = (p - 1)*x - x^3", "pitchfork", SUPER),
        ("x' = (1 - p)*x + x^3", "pitchfork", SUB),
        ("x' = (p - 1)*x - x^5", "pitchfork", "supercritical"),
        ("x' = (p - 1)*x + x*abs(x)", "pitchfork", "subcritical"),
        # On the centre manifold y = x², which outweighs the cubic term.
        ("x' = (p - 1)*x + x*y - 0.9*x^3; y' = x^2 - y", "pitchfork", SUB),
        ("x' = (p - 1)*x + x*y - 1.1*x^3; y' = x^2 - y", "pitchfork", SUPER),
        # x ↦ −x + a·x² + b·x³ flips supercritically if a² + b > 0.
        ("x(t+1) = -p*x + x^2 - 0.9*x^3", "flip", SUPER),
        ("x(t+1) = -p*x + x^2 - 1.1*x^3", "flip", SUB),
        ("x(t+1) = (p + 1)*x*(1 - y); y(t+1) = x", "neimark-sacker", SUPER),
        ("x(t+1) = (p + x^2 + y^2)*(0.6*x - 0.8*y); y(t+1) = (p + x^2 + y^2)*(0.8*x + 0.6*y)", "neimark-sacker", SUB),
        ("x(t+1) = -p*y - y^3; y(t+1) = x", "neimark-sacker", ""),  # A quarter turn is a strong resonance.
        ("x' = y; y' = (p - 1)*(1 - x^2)*y - x", "hopf", ""),
    ],
)
def test_criticality(equations, kind, criticality):
    assert only_point(equations, 0.99, 1.013, kind).criticality == criticality


@pytest.mark.parametrize("seed", range(6))
def test_lyapunov_coefficient_against_the_planar_formula(seed):
    """Guckenheimer and Holmes's a for x' = −ωy + f, y' = ωx + g. With a unit eigenvector, l₁ = 2a/ω."""
    omega = 1 + seed / 3
    fxx, fxy, fyy, gxx, gxy, gyy, fxxx, gxxy = np.random.default_rng(seed).uniform(-1, 1, 8).round(3).tolist()
    f = f"({fxx})*x^2/2 + ({fxy})*x*y + ({fyy})*y^2/2 + ({fxxx})*x^3/6"
    g = f"({gxx})*x^2/2 + ({gxy})*x*y + ({gyy})*y^2/2 + ({gxxy})*x^2*y/2"
    point = only_point(f"x' = p*x - {omega}*y + {f}; y' = {omega}*x + p*y + {g}", -1e-3, 1e-3, "hopf")
    a = (fxxx + gxxy + (fxy * (fxx + fyy) - gxy * (gxx + gyy) - fxx * gxx + fyy * gyy) / omega) / 16
    assert (point.lyapunov, point.frequency) == pytest.approx((2 * a / omega, omega))
    assert point.criticality == (SUPER if a < 0 else SUB)


def test_the_lorenz_hopf_points_are_subcritical():
    model = dynamics.parse("x' = 10*(y - x)\ny' = x*(r - z) - y\nz' = x*y - 8/3*z\npar r=28\ndomain real")
    points = dynamics.bifurcations(model, "r", 20, 30, cycles=False).points
    assert [point.criticality for point in points] == [SUB, SUB]
    assert points[0].frequency == pytest.approx(math.sqrt(8 / 3 * (10 + 470 / 19)))


def test_the_delayed_logistic_map_turns_a_sixth():
    point = only_point("x(t+1) = p*x*(1 - y); y(t+1) = x", 1.5, 2.5, "neimark-sacker")
    assert point.frequency == pytest.approx(math.pi / 3)
