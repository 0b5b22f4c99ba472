"""Whole texts as people type them, against the same model written plainly."""

import json
from pathlib import Path

import numpy as np
import pytest

import dynamics

REFERENCE = json.loads(Path(__file__).with_name("typed_models.json").read_text(encoding="utf-8"))

SAME = {
    "x' = r*x; r = 2": [
        f"{left} = r x\nr = 2"
        for left in (
            *("x′", "x’", "x'(t)", "x(t)'", "ẋ", "x˙", "˙x", "𝑥̇", "dx/dt", "d x / d t", "dx(t)/dt", "(dx)/(dt)"),
            *("d/dt x", "d/dt(x)", "∂x/∂t", "𝑑𝑥⁄𝑑𝑡", "ⅆx/ⅆt", "dx/dτ", "dxdt", "dx_dt", "xdot", "dx", "diff(x, t)"),
            *(r"\dot{x}", r"\dot x(t)", r"x^\prime", r"x^{\prime}", r"\frac{dx}{dt}", r"{dx \over dt}", "(1) x'"),
            *(r"\dfrac{\mathrm{d}x}{\mathrm{d}t}", r"\frac{{\rm d}x}{{\rm d}t}", r"\frac{d}{dt}x(t)"),
            *(r"\frac{\partial x}{\partial t}", r"\frac{\text{d} x}{\text{d} t}", r"\frac{\mathrm d x}{\mathrm d t}"),
        )
    ]
    + [
        r"\frac{1}{x} \frac{dx}{dt} = r, \quad r = 2",
        r"$\dot x = rx$ where $r = 2$.",
        r"\[ \dot x = rx \quad \text{with} \quad r = 2 \]",
        r"{\displaystyle {\frac {dx}{dt}}=rx}" + "\nr := 2",
        "x'[t] == r x[t]\nr <- 2",
        "x' = r x where r = 4/2",
        "```\nx'\n = r x\nparam r = sqrt(4)\n```",
        "x' = f\nf(x) = r x\nr = 2",
        "x' = w(t) x\nw = r + 0t\nr = 2",
    ],
    "x' = (y - x)/epsilon; y' = x; epsilon = 0.1": [r"\epsilon x' = y - x \\ \dot y = x \\ \epsilon = 0.1"],
    "x1' = x2; x2' = -x1": [
        "ẋ₁ = x₂, ẋ₂ = −x₁",
        "1. x1' = x2\n2. x2' = -x1",
        "• x1' = x2\n• x2' = -x1",
        r"\dot{x}_1 = x_2 \qquad \dot{x_2} = -x_{1}",
        r"x'_1 = x_2; \frac{dx_{2}}{dt} = -x1",
        "dxdt(1) = x(2);\ndxdt(2) = -x(1);",
    ],
    "x' = a*x - b*x*y; y' = c*x*y - d*y": [
        r"$$\begin{aligned}\frac{dx}{dt} &= ax - bxy, \\ \frac{dy}{dt} &= cxy - dy,\end{aligned}\tag{1}$$",
        "\\begin{eqnarray*}\n\\dot x &=& ax \\nonumber \\\\\n"
        " && {} - bxy \\\\[2mm]\n\\dot y &=& cxy - dy\n\\end{eqnarray*}",
        r"\left\{\begin{array}{rcl} x' & = & ax - bxy \\ y' & = & cxy - dy \end{array}\right. \quad (2)",
        r"\begin{equation}\begin{cases} x' = ax - bxy, \\ y' = cxy - dy. \end{cases}\end{equation}",
        r"\begin{align} x' &= ax - bxy & y' &= cxy - dy \end{align}",
        r"{\displaystyle {\begin{aligned}{\dot {x}}&=ax-bxy,\\{\dot {y}}&=cxy-dy,\end{aligned}}}",
        "{ 𝑥′ = 𝑎𝑥 − 𝑏𝑥𝑦\n𝑦′ = 𝑐𝑥𝑦 − 𝑑𝑦",
        "⎧ x' = ax - bxy\n⎨\n⎩ y' = cxy - dy\na = b = 1 c=1 d=1",
    ],
    "x' = x - a*x*y; y' = x*y - y; a = 2": [
        *(
            f"{equations}\na = 2"
            for equations in (
                r"\dv{x}{t} = x - axy \\ \intertext{and} \frac{\dd y}{\dd t} = xy - y",
                r"\left.\begin{aligned} \dot x &= x - axy \\ \dot y &= xy - y \end{aligned}\right\}",
                r"\begin{IEEEeqnarray}{rCl} \dot x &=& x - axy \IEEEnonumber \\ \dot y &=& xy - y \end{IEEEeqnarray}",
                r"\documentclass[12pt]{article}\begin{document}\boxed{\dot x = x - axy}\\ y' = xy - y\end{document}",
                r"\dot x = x {\color{red} - axy} \\ \dot y = \underbrace{xy}_{\text{births}} \textcolor{blue}{- y}",
                r"\dot x = x - axy =: f(x,y), \quad \dot y = xy - y, \quad t \geq 0, \quad x(0), y(0) > 0.",
                "Prey: x ̇ = x − axy   (i)\nPredator: y ̇ = xy − y   (2-1)",
                "clear all, clc\n%{\na = 5\n%}\ndxdt = x - a*x*y  % (1)\ndydt = x*y - y",
                "function du = f(t, u)\nx = u(1); y = u(2);\ndxdt = x-a*x*y;\ndydt = x*y-y;\ndu = [dxdt; dydt];\nend",
                "g = @(u, v) u.*v;\nx' = x - a*g(x, y)\ny' = g(x, y) - y",
            )
        ),
        "x' = x - axy\ny' = xy - y\nParameters: a ≈ 2 [12]",
    ],
    "y1' = y1 - y2; y2' = -y2; init y1=2, y2=3": [
        "f = @(t,y) [y(1) - y(2); -y(2)];\ny0 = [2; 3];",
        "f = @(t,y) [ y(1) - ...\n y(2)\n -y(2) ];\ny0 = [2 3];",
        "dydt = [y(1) - y(2); ...\n -y(2);\n];\ny0 = [2, 3];",
        "dy = zeros(2,1);\ndy(1,1) = y(1) - y(2);\ndy(2,1) = -y(2);\ny1(0) = 2 > 0, y2(0) = 3",
    ],
    "x' = x_star - x; x_star = 10000": [r"\dot x = x^{*} - x \\ x^* = 10\,000"],
    "x' = alpha*x - beta1*x*y; y' = delta*beta1*x*y": ["x' = αx - β₁xy\ny' = δβ₁xy"],
    "x' = r1*x - a1*x*y - K_max*x; y' = beta_h*y": [r"x' = r_1x - a_1xy - K_max x \\ y' = \beta_hy"],
    "x(t+1) = r*x*(1 - x); r = 3": [
        f"{equation}\nr = 3"
        for equation in (
            "x(n+1) = r x(n) (1 - x(n))",
            "x_{n+1} = rx_n(1 - x_{n})",
            "x_{t + 1} = r x_t (1 - x_t)",
            "x[k+1] = r*x[k]*(1 - x[k])",
            "xₙ₊₁ = rxₙ(1 − xₙ)",
            "xn+1 = rxn(1 − xn)",
            "xt+1 = rxt(1 − xt)",
            "x_(n+1) = r x_n (1 - x_n)",
            r"x_{n+1} = rx_n(1 - x_n), \quad n = 0, 1, 2, \ldots",
            r"x_{n+1} = rx_n(1 - x_n), \quad n \in \mathbb{N}_0.",
            "x(i+1)=r*x(i)*(1-\nx(i));",
        )
    ],
    "x1(t+1) = x1*x2; x2(t+1) = x1 + t": ["x_{1,n+1} = x_{1,n}x_{2,n}\nx_2(n+1) = x_1(n) + n"],
    "H(t+1) = H + h*H*((r1-b1*H)*H/(u+H) - a1*(1-m)*P); P(t+1) = P + h*P*(r2 - a2*P/((1-m)*H))": [
        r"\begin{aligned}H_{n+1} &= H_n + hH_n \left[(r_1 - b_1H_n) \frac{H_n}{u + H_n} - a_1(1 - m)P_n \right] \\"
        r" P_{n+1} &= P_n + hP_n \left[r_2 - a_2 \frac{P_n}{(1 - m)H_n} \right],\end{aligned}\quad (3.16)"
    ],
    "D^alpha x = -x; alpha = 0.9": [
        *(
            f"{left} = -x\nα = 0,9"
            for left in (
                *(r"D^{\alpha}_t x", r"{}^C D_t^\alpha x(t)", r"{}_0^C D_{t}^{\alpha} x", r"^{C}_{0}D^\alpha_t x"),
                *(r"D_*^\alpha x", r"D^\alpha_* x", r"{}^{c}\!D^{\alpha}x", r"\mathcal{D}^\alpha x", "D^(alpha) x"),
                *(r"\frac{d^\alpha x}{dt^\alpha}", "d^α x/dt^α", "D^αx", "Dᵅx", "ᶜDᵅ x(t)", "Dαx", r"D_{0+}^\alpha x"),
                *(r"{}^C_{t_0}D_t^\alpha x", r"\frac{d^{\alpha}}{dt^{\alpha}} x(t)", r"D_{0,t}^{\alpha} x"),
            )
        ),
        r"\prescript{C}{0}{D}_t^\alpha x = -x, \quad \alpha \in (0,1], \quad \alpha = 0.9",
        "D^0.9 x = -x",
        "D^{0,9} x = -x",
    ],
    "x' = a - b*x; a = 0.5; b = 1.5; init x=2": [
        "x' = a - bx\npar a=0,5, b=1,5\nx(0) = 2",
        "x' = a - bx\na = 1/2 and b = 3/2\nx0 = 2",
        "x' = a - bx, x(0) = 4a, a = 50e-2, b = 1,5.",
    ],
}

REFUSED = [
    ("x' = abc\npar a=1, b=1, c=1, ab=1", (1, 6), "a*b*c or ab*c"),
    ("x(t+1) = x + dt*x\nd = 1", (1, 14), "time step"),
    ("dx\ndt = r x", (1, 1), "lost their lines"),
    ("dx/dt = r x(1 - x\nK)", (2, 1), "pasted fraction"),
    ("dx/dt = ax\n1 + x", (2, 1), "not an equation"),
    ("x' = x*(1 - x\ny' = y", (1, 8), "never closed"),
    ("x'' = -x", (1, 1), "two equations"),
    (r"\ddot x = -x", (1, 1), "two equations"),
    (r"\frac{d^2x}{dt^2} = -x", (1, 1), "two equations"),
    ("x' + x = 1", (1, 1), "left of"),
    ("x(t+2) = x", (1, 1), "x(t+1)"),
    ("x_{n+1} = x_n + x_{n-1}", (1, 17), "delays"),
    ("xn+1 = xn + xn−1", (1, 13), "delays"),
    ("x(t+1) = y\ny(t+1) = x(t+1)", (2, 10), "another time"),
    ("D^a x = y\nD^b y = x", (2, 1), "order"),
    (r"{}^{CF}D^\alpha x = -x", (1, 3), "Caputo"),
    ("D^exp x = -x", (1, 1), "cannot be a parameter"),
    ("D^1.5 x = -x", (1, 1), "≤ 1"),
    ("D^q x = -x\nq = 1 - a", (1, 1), "must be a parameter"),
    ("x' = x\nx = 2", (2, 1), "init x"),
    ("x' = r_1 x\nr1 = 1\nr₁ = 2", (3, 1), "line 2"),
    ("x' = x y\ny = y - x", (2, 1), "y'"),
    ("x' = x\ng(z) = g(z)", (2, 1), "itself"),
    ("x' = K\nK = 100 fish", (2, 9), "unit"),
    ("x' = K\nK = 1.5 E-3", (2, 9), "1.5e-3"),
    ("x' = K\nK = 0.1–0.5", (2, 8), "range"),
    ("x' = K\nK = 0.5 > 0", (2, 1), "line of its own"),
    ("x' = K\nK = 1/0", (2, 1), "finite"),
    ("x' = K\nK = 1.000,5", (2, 11), "decimal point"),
    ("x' = a\na = 1 in [0,1,5]", (2, 12), "decimal point"),
    ("x' = a\na = 1 in [2, 0]", (2, 1), "low to high"),
    ("x' = a\npar a = 2b", (2, 5), "no slider"),
    ("x' = a\na = 2\nrequire a < 1", (3, 9), "a = 2"),
    ("x' = a\nrequire x > 0", (2, 9), "only parameters"),
    ("x' = x(1 - x) = 0", (1, 17), "second"),
    ("x′ = x − ax2", (1, 10), "x^2"),
    ("x' = x - ax2\na = 1", (1, 10), "x^2"),
    ("x′ = 1 − e−ax", (1, 11), "exp(-a*x)"),
    ("Ht+1 = λHte−aHt\nλ = 2", (1, 12), "exp(-a*x)"),
    ("x′ = k(x∗ − x)", (1, 9), "x_star"),
    ("x' = x \u00ad h", (1, 8), "minus"),
    ("x' = a\na = 10−3", (2, 7), "power of ten"),
    ("x' = a\na = 2 × 103", (2, 11), "power of ten"),
    ("x' = a\na = 0·5", (2, 6), "decimal point"),
    ("x' = a\na = 0.1-0.5", (2, 8), "range"),
    ("x' = a/K\na = 0,5\nK = 1.000", (3, 5), "1000"),
    ("x' = x -\n - x^2", (2, 2), "Keep one"),
    (r"\dot x = {ax}^2", (1, 10), "braces"),
    (r"\dot x = x {- a}", (1, 12), "braces"),
    (r"\dot x = \frac{dy}{dt} \\ \dot y = 1", (1, 16), "derivative"),
    ("∂u/∂t = D ∂²u/∂x²", (1, 11), "space"),
    ("dx = r*x*dt", (1, 10), "not a rate"),
    ("x_{t+1} = r x_n", (1, 13), "variable x"),
    ("x(t+1) = r*x(n)", (1, 12), "x alone"),
    ("r = 3\nx(n) = r*x(n-1)", (2, 1), "one step ahead"),
    ("r = 3\nx_next = r*x", (2, 1), "only defines x_next"),
    ("$x' = gx$\ng(z) = z", (1, 7), "g(…)"),
    ("x -> r*x", (1, 3), "x(t+1)"),
    ("dydt = [y(1) -y(2); y(1)]", (1, 14), "new element"),
    ("dx = [a*x; b*y]", (1, 9), "x(1)"),
    ("dx = [x(1);\n x(2) *]", (2, 7), "missing"),
    ("%{\nx' = x", (1, 1), "never closed"),
    ("x' = a*b\na, b > 0\na = 0", (2, 1), "a = 0"),
    ("x' = m, m ∈ [0, 1)\nm = 1", (1, 8), "m < 1"),
    ("x' = 1\nexp = 2", (2, 1), "reserved"),
    ("x' = 1\ninit y=2", (2, 6), "no equation"),
    ("x' = 1\nx(0) = -1", (2, 1), "domain real"),
    (r"\begin{pmatrix} x' \end{pmatrix} = 1", (1, 1), "one equation a line"),
]


@pytest.mark.parametrize(("typed", "plain"), [(typed, plain) for plain, texts in SAME.items() for typed in texts])
def test_same_model(typed, plain):
    read, meant = dynamics.parse(typed), dynamics.parse(plain)
    assert (read.kind, read.variables, read.values, read.start) == (
        meant.kind,
        meant.variables,
        meant.values,
        meant.start,
    )
    generator = np.random.default_rng(1)
    values = {name: generator.uniform(0.2, 0.9) for name in meant.parameters}
    point = generator.uniform(1, 2, len(meant.variables) + 1)
    got, expected = (model.at(**values).program(model.system.rates).evaluate(point) for model in (read, meant))
    assert got == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize(("text", "place", "mend"), REFUSED)
def test_refusal(text, place, mend):
    with pytest.raises(dynamics.ModelError) as caught:
        dynamics.parse(text)
    assert mend in caught.value.reason
    assert (caught.value.line, caught.value.column) == place


@pytest.mark.parametrize("case", [case for case in REFERENCE if "equilibria" in case], ids=lambda case: case["name"])
def test_reference_equilibria(case):
    found = list(dynamics.equilibria(dynamics.parse(case["text"])))
    assert len(found) == len(case["equilibria"])
    for expected in case["equilibria"]:
        (match,) = [point for point in found if dict(point.state) == pytest.approx(expected["state"], abs=1e-9)]
        assert match.stability == expected["stability"]
        eigenvalues = np.sort_complex([complex(*pair) for pair in expected["eigenvalues"]])
        assert np.sort_complex(match.eigenvalues) == pytest.approx(eigenvalues, rel=1e-7)


@pytest.mark.parametrize("case", [case for case in REFERENCE if "refused" in case], ids=lambda case: case["name"])
def test_reference_refusals(case):
    with pytest.raises(dynamics.ModelError, match=case["refused"]):
        dynamics.parse(case["text"])


def test_constants_are_parameters_and_formulas_are_helpers():
    model = dynamics.parse("x' = a + b + w\na = 1/4 in [0, 1/2]  # a share\nb = 2π\nw = 2a")
    assert model.values == {"a": 0.25, "b": 2 * np.pi}
    assert (model.parameters["a"].range, model.parameters["a"].meaning) == ((0, 0.5), "a share")


@pytest.mark.parametrize(("typed", "ends"), [("[0,5]", (0, 5)), ("[0,5; 1,5]", (0.5, 1.5)), ("[0,5, 1,5]", (0.5, 1.5))])
def test_commas_in_a_range(typed, ends):
    assert dynamics.parse(f"x' = a\na = 1 ∈ {typed}").parameters["a"].range == ends


def test_a_declared_name_is_never_split():
    assert dynamics.parse("x' = rx\nr = 2\nrx = 3").system.source.equations[0].right.name == "rx"


def test_words_and_greek_names_stay_whole():
    model = dynamics.parse(r"\dot x = rate - beta x + a + b + e")
    assert list(model.parameters) == ["rate", "beta", "a", "b", "e"]
    assert "beta" in dynamics.parse("x' = beta\npar a=1, b=1, e=1").parameters


def test_names_that_only_look_like_a_derivative():
    assert list(dynamics.parse("x' = dx/dt_max").parameters) == ["dx", "dt_max"]


def test_keywords_are_not_reserved():
    assert dynamics.parse("x' = par*init*domain\npar = 2\ninit = 3\ndomain = 4").numbers == (2, 3, 4)


def test_any_spelling_sets_a_parameter():
    model = dynamics.parse("x' = η r_1").at(**{"η": 2, "r₁": 3})
    assert model.values == {"eta": 2, "r1": 3}
