"""Right sides as people type them, against the same formula in Python."""

import math

import pytest

import dynamics

VALUES = {"r": 1.3, "K": 7.0, "a": 0.6, "b": 1.7, "c": 2.3, "n": 2.5, "a1": 0.35, "eta": 0.45, "mu": 0.15}
VALUES |= {"epsilon": 0.85, "theta": 1.15, "phi": 0.95, "omega": 3.1, "K_max": 9.0, "h_hat": 0.27, "Delta_t": 0.05}
POINT = {"x": 0.7, "y": 1.9, "t": 0.4}
DECLARATIONS = "\ny' = 0\npar " + ", ".join(f"{name}={value}" for name, value in VALUES.items())

READINGS = {
    "r*x*(1-x/K)": [
        "r x (1-x/K)",
        "rx(1-x/K)",
        "r·x·[1 − x∕K]",
        "r×x⋅{1 – x÷K}",
        "𝑟𝑥(1 − 𝑥/𝐾)",
        "r\u00a0x\u2009(1\u200b-x/K)\u00ad",
        "r\u2062x\u2061(1-x/K)",
        "r.*x.*(1-x./K);",
        "r.x.(1-x/K)",
        "r x(t) (1 - x(t)/K)",
        "rx(t)(1 - x[t]/K)",
        "r*x*(1 - ... % logistic\n x/K)",
        "r*x* ...\n (1 - x/K)",
        "r*x*\\\n(1 - x/K)",
        "r*x*(1\n - x/K)",
        "r*x\n - r*x^2/K",
        "r*x -\n r*x^2/K % crowding",
        "\n r*x*(1-x/K)",
        "rx(1 - x/K),   (2.1)",
        "rx(1 - x/K) (3a)",
        "rx(1 - x/K).\n(4)",
        r"r x \left( 1 - \dfrac{x}{K} \right) \label{eq:prey} \tag{1} \nonumber",
        r"r\,x\!\Bigl[1-\tfrac xK\Bigr], \qquad (2)",
        r"r \cdot x \times \left\{ 1 - {x \over K} \right\} \quad \text{(prey)}",
        r"r x \left(1 \right. \\ & \quad \left. - \frac{x}{K}\right)",
        r"rx \left(1 - \frac{x}{K}\right) = f(x, y)",
    ],
    "a*x*y": ["ax\n" + r"\times y"],
    "2*x": ["2x", "2 x", "1·2·x", "4·0.5x", "2(x)", "(2)(x)", "+2x", "--2x", "2.x", "2,0x", "2{,}0 x", "２ｘ"],
    "x**2*y": ["x^2y", "x²y", "x**2*y", "x.^2.*y", "x^{2}y", "x^2 y", "yxx", "pow(x, 2)y", "x^(2)y", "xˆ2 y"],
    "x**2*y**n": ["x^2(t) y^n(t)", "x²(t)y(t)ⁿ", r"x^{2}{\left(t \right)} y{\left(t \right)}^{n}"],
    "x**-12": ["x⁻¹²", "x^-12", "x^{-12}", "1/x¹²"],
    "x**0.5": ["x⁰·⁵", "x⁰.⁵", "√x", "√(x)", r"\sqrt x", "x^0,5", "x^½", "np.sqrt(x)", "SQRT(x)", r"x^\frac12"],
    "x**n/(K**n+x**n)": ["xⁿ/(Kⁿ+xⁿ)", r"\frac{x^n}{K^n+x^n}"],
    "-(x**2)": ["-x^2", "−x²"],
    "2**9": ["2^3^2"],
    "x/2": ["½x", r"\frac12x", r"\frac{1}2 x", "1/2 x", "(1⁄2)x", "0,5x", ".5x", "5e−1x", "5×10⁻¹x"],
    "a*x/(b+x)*(1-y)": ["ax/(b+x) (1-y)", r"\frac{ax}{b+x}(1-y)"],
    "a1*x*y": ["a₁xy", "a_1xy", "a_{1}xy", "a1xy", "a_(1) x y", "{a}_{1} x y", "a _ {1} x y", "𝑎1𝑥𝑦"],
    "a1**2": ["a^2_1", "a_1^2", "a₁²", "a^{2}_{1}"],
    "eta*mu*x": ["ημx", "η µ x", r"\eta\mu x", "𝜂𝜇𝑥", "etamux", "\uf068\uf06dx"],
    "epsilon+theta+phi": ["ϵ+ϑ+ϕ", "ε+θ+φ", r"\varepsilon+\vartheta+\varphi", "𝜖+𝜗+𝜙", "ɛ+θ+ɸ"],
    "K_max*x": [r"K_{\max}x", r"K_\text{max} x", r"K_{\mathrm{max}} x", r"K_{\rm max} x", "Kₘₐₓx", "K_max x"],
    "h_hat*x": [r"\hat{h} x", r"\hat hx", "ĥx"],
    "Delta_t*x": [r"\Delta t\, x", "∆t x"],
    "x*exp(-a*y)": ["xe^(-ay)", "x e^{-ay}", r"x\mathrm{e}^{-a y}", "xexp(-ay)", r"x\exp\{-ay\}", "x*np.e**(-a*y)"],
    "exp(-x)": ["e^-x", "e⁻ˣ", "Exp[-x]", "math.exp(-x)", r"{\rm e}^{-x}", "ℯ^(-x)"],
    "abs(x-y)*abs(a-b)": ["|x-y||a-b|", r"\left|x-y\right|\lvert a-b\rvert", "∣x−y∣ fabs(a-b)"],
    "abs(abs(x-y)-2)": ["||x-y|-2|"],
    "sin(x)*cos(y)": [r"\sin x \cos y", "sin x cos y", r"\sin{x}\cos\left(y\right)"],
    "sin(x)**2": [r"\sin^2 x", "sin²(x)", "sin(x)^2", r"\sin^{2}x"],
    "sin(omega*t)+cos(2*pi*t)": [r"\sin \omega t + \cos 2\pi t", "sin(ωt) + cos(2πt)"],
    "-(y-x)**(1/3)": [r"\sqrt[3]{x-y}", "∛(x-y)", "cbrt(x-y)"],
    "y**(1/n)": [r"\sqrt[n]{y}"],
    "log10(x)+log2(y)": [r"\log_{10} x + \log_2y", "log10(x)+log2(y)", "log₁₀(x) + log₂(y)"],
    "atan(x)+1/cos(y)": [r"\arctan x + \sec y"],
    "floor(y)+ceil(x)": [r"\lfloor y \rfloor + \left\lceil x \right\rceil", "⌊y⌋+⌈x⌉"],
    "max(0,1-x)": ["max(0,1-x)", r"\max\{0, 1-x\}", "np.maximum(0,1-x)"],
    "min(0.5,x)": ["min(0,5; x)", "min((0,5), x)"],
    "exp(-0.5*x)": ["exp(-0,5x)"],
    "a if x<y and y>=1 else b": [
        "if(x<y and y≥1, a, b)",
        "if((x<y) & (y>=1), a, b)",
        "if(not x>=y && y~=0, a, b)",
        "if(x>y || 1<=y<2, a, b)",
        "if(or(x==y, not(x>y)), a, log(-1))",
        "b + (a-b)*heav(y-x)",
        r"\begin{cases} a & \text{if } x < y \text{ and } y > 1, \\ b & \text{otherwise}. \end{cases}",
        "\n\\begin{cases}\n b, & x \\ge y \\\\\n a, & x < y\n\\end{cases}",
        r"\left\{\begin{array}{ll} b & x = y \\ a & x < y \\ c & \text{else} \end{array}\right.",
    ],
    "1": ["if(x>0,1,0)", "heav(0)"],
    "-y % x": ["mod(-y, x)"],
}

# The text, the column at fault within it, and words of the mend.
REFUSALS = [
    ("a/bc", 3, "a/(b*c)"),
    ("1/2x", 4, "a/(b*c)"),
    ("a/b(1+x)", 4, "a/(b*c)"),
    ("a/(b)(c)", 6, "a/(b*c)"),
    ("a / b c", 7, "a/(b*c)"),
    (r"a/\eta x", 8, "a/(b*c)"),
    ("1,000x", 1, "1000 or 1.000"),
    ("1 000", 3, "* for a product"),
    (r"x^2\,100", 6, "* for a product"),
    ("x 2", 3, "^ for a power"),
    ("(1-x)2", 6, "^ for a power"),
    ("2×10−3", 5, "2e-3"),
    ("1½", 2, "mixed number"),
    ("e^2x", 4, "exponent"),
    ("e^-ax", 4, "exponent"),
    ("xe^r(1-x)", 5, "exponent"),
    ("x^ab", 3, "exponent"),
    ("max(x,0,5)", 8, "decimal point"),
    ("max(0,5, x)", 6, "decimal point"),
    ("sqr(x)", 1, "sqrt"),
    ("1 + epx(x)", 5, "exp"),
    ("f(x)", 1, "f(z) ="),
    ("holling(1+x)", 1, "no function"),
    ("Gamma(a+1)", 1, "no function"),
    ("sinx", 1, "sin(x)"),
    ("sin x y", 1, "brackets"),
    (r"\ln x/K", 1, "brackets"),
    ("√2x", 1, "brackets"),
    ("sin^-1(x)", 4, "asin"),
    ("exp*x", 1, "exp(…)"),
    ("log(x, 2)", 1, "1 argument"),
    ("x(t-1)", 1, "delays"),
    ("r*y(t − τ)", 3, "delays"),
    ("x^2(t-1)", 1, "delays"),
    ("(x+y)(t)", 6, "*t"),
    (r"\log_b x", 1, "ln(x)/ln(b)"),
    ("xº", 2, "U+00BA"),
    ("x(2)", 1, "x*(2)"),
    ("r(t)", 1, "r*(t)"),
    ("y' + x", 2, "derivative"),
    ("x % 2", 3, "mod(a, b)"),
    ("x*5%", 4, "0.05"),
    ("x ± y", 3, "+ or -"),
    ("r*х", 3, "cyrillic"),
    ("x*①", 3, "U+2460"),
    ("x*(1 - x", 3, "never closed"),
    ("x*(1 - x]", 9, "does not match"),
    ("x)", 2, "closes nothing"),
    ("|x", 1, "abs(x)"),
    ("x +", 3, "missing"),
    ("x * / y", 5, "missing"),
    ("𝑥² + \u200b𝛼 @", 9, "“@”"),
    (r"\alpha + \int x", 10, r"\int"),
    (r"\frac{x}", 1, "braces"),
    ("x for x > 0", 3, "if(condition"),
    ("x*inf", 3, "finite"),
    ("1e999", 1, "too large"),
    ("1e-999", 1, "too small"),
    (r"\begin{cases} a & x < 1 \\ b & x > 2 \end{cases}", 1, "otherwise"),
]


@pytest.mark.parametrize(("typed", "formula"), [(typed, key) for key, texts in READINGS.items() for typed in texts])
def test_reading(typed, formula):
    model = dynamics.parse(f"x' = {typed}{DECLARATIONS}")
    assert model.values == VALUES
    expected = eval(formula, vars(math) | VALUES | POINT | {"pow": pow})
    assert model.program(model.system.rates).evaluate(list(POINT.values()))[0] == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize(("typed", "column", "mend"), REFUSALS)
def test_refusal_points_at_the_fault(typed, column, mend):
    with pytest.raises(dynamics.ModelError) as caught:
        dynamics.parse(f"# a model\nx' = {typed}{DECLARATIONS}")
    assert mend in caught.value.reason
    assert (caught.value.line, caught.value.column) == (2, len("x' = ") + column)


@pytest.mark.parametrize(
    ("typed", "notice"),
    [
        ("rx", "rx is read as r*x"),
        ("q*x", "q has no value"),
        ("2*qx", "If the x in it is the variable"),
        ("x2", "write the * or ^"),
        ("x/k", "did you mean K"),
        ("q(1-x)", "q*(…)"),
        ("a/b x", "Only b is read as below"),
        ("x^2y", "Only 2 is read as the exponent"),
        ("x^1/2", "a^(1/b)"),
        ("x^a^b", "a^(b^c)"),
        ("asin(x)", "not as a*sin"),
        ("e*x", "An exponential is"),
        ("e^x\ne = 2", "your own e"),
        ("2e-3x\ne = 2", "one number"),
        ("x/1 + x", "a/(1 + b)"),
        ("X*x", "did you mean x"),
        ("x > 0", "comparison"),
        (r"x \text{growth rate}", "remark"),
        ("x (2)", "equation number"),
    ],
)
def test_a_reading_to_check_gets_a_notice(typed, notice):
    assert any(notice in said for said in dynamics.parse(f"x' = {typed}{DECLARATIONS}").system.notices)


def test_plain_text_gets_no_notice():
    assert dynamics.parse(f"x' = r x (1 - x/K) - 2a*x^2*y/(1 + x){DECLARATIONS}").system.notices == ()
    assert not any(dynamics.load(name).system.notices for name in dynamics.catalogue())
