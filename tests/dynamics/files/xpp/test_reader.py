"""XPPAUT itself says what a file means. It writes single precision."""

import random
from pathlib import Path

import pytest

import dynamics
from dynamics import ModelError
from dynamics.files import read_model

HARVEST = (Path(__file__).parents[1] / "samples" / "harvest.ode").read_text(encoding="utf-8")
FINE = "@ dt=0.001, nout=1000, total=5\n"


def read(text):
    return read_model(text.encode(), "test.ode")


def end_of_orbit(model):
    return dynamics.simulate(model).states[:, -1]


def test_a_file_with_everything(xppaut):
    model = read(HARVEST)
    assert model.variables == ("N", "P", "Catch") and not model.system.populations and not model.system.notices
    assert model.values == {"r": 1.2, "K": 4, "A": 0.9, "h": 0.4, "e": 0.6, "m": 0.35, "Period": 2.5}
    (scenario,) = model.about.scenarios
    assert (scenario.starts, scenario.until) == (({"N": 2, "P": 0.5, "Catch": 0},), 12)
    assert scenario.window == {"N": (0, 5), "P": (-0.5, 3)}
    assert "boundary conditions" in scenario.note
    assert "total = N + P" in model.text and "# Rosenzweig–MacArthur with a fishing season" in model.text
    assert end_of_orbit(model) == pytest.approx(xppaut(HARVEST)[-1, 1:4], rel=2e-3)  # Its fixed steps cross the jumps.


@pytest.mark.parametrize(
    "text",
    [
        "x'=y\ny'=mu*(1-X^2)*y-x\npar MU=1.5\ninit x=-2\n" + FINE,
        "x'=-x+f(t)\nf(t)=sin(T)^2\n@ t0=2.5\n" + FINE,
        "x'=g(x,2)\ng(a,X)=k(a)*x+w\nk(b)=-b*a\nw=cos(t)\npar a=0.3,b\n" + FINE,
        "x'=a\n!a=2*b\n!b=c+1\npar c=1\n" + FINE,
        "floor'=and-or*floor+x_1+x1+_u\npar and=1,or=2,x_1=3,x1=4,_u=5\n" + FINE,
        "in'=par*d-in+real+dt*ab\npar par=1,d=2,real=3,dt=4,a=5,b=6,ab=7\n" + FINE,
        "x'=-x0*x+xdot-dxdt+pow(x,0)\npow(a,b)=b-a\npar x0=2,xdot=1,dxdt=4\n" + FINE,
        "x'=1\n# y'=2+\\\ny'=3\n" + FINE,
        "x(t+1)=r*x*(1-x)\npar r=3.5\ninit x=.2\n@ total=30\n",
        "x'=1-1.4*x^2+y\ny'=.3*x\n@ METH=Discrete, total=12\n",
        "x(t+1)=x+t\ny'=x-y\n@ total=6, t0=3\n",
    ],
)
def test_orbits(xppaut, text):
    model, last_row = read(text), xppaut(text + "done\n")[-1]
    assert not model.system.notices
    assert end_of_orbit(model) == pytest.approx(last_row[1:], rel=1e-6)


def assert_same_values(xppaut, formulas):
    head = "par a=2,b=3,c=-5\n"
    rows = xppaut(head + "x'=0\n" + "".join(f"aux w{i}={each}\n" for i, each in enumerate(formulas)) + "@ total=.1\n")
    for formula, expected in zip(formulas, rows[0, 2:], strict=True):
        ours = dynamics.simulate(read(f"{head}x(t+1)={formula}\n"), until=1).states[0, -1]
        assert ours == pytest.approx(expected, rel=1e-6, abs=1e-12), formula


def test_precedence_and_functions(xppaut):
    formulas = """
        -a^2 a^b^2 a**b**2 a+b<c+1 a<b+c a*b<c -a<b a<b^2 a^b<c b>a>a a<b&b<c a+0&b a*b&c 1|0&0 0|a*b a|0+b a-b|0
        -a&b a==2*b a!=3 a<=2 a>=3 not(a)+1 not(0)*b not(a)<b a/b/c a/b*c 2*if(a>b)then(1)else(2)^2 1.e2+.5+1E-2
        IF(c)THEN(if(0)then(1)else(-3))ELSE(4) if(c>0)then(sqrt(c))else(7) heav(0) heav(c) sign(0) sign(c) flr(-1.5)
        mod(c,b) mod(7,2*pi) mod(1,c) mod(-1,c) mod(c,c) mod(c,a+1) log(a) ln(a) log10(a) atan2(1,c) atan2(c,0)
        max(a,-b) min(a,c) abs(c) exp(a) sqrt(b) sin(a) cos(a) tan(a) asin(1/b) acos(1/b) atan(b)
        sinh(a) cosh(a) tanh(a)
    """
    assert_same_values(xppaut, formulas.split())


def test_random_formulas(xppaut):
    generator = random.Random(3)

    def formula(depth):
        text = generator.choice(["", "", "-"]) + operand(depth)
        for _ in range(generator.randrange(1, 4)):
            text += generator.choice(["+", "-", "*", "&", "|", "<", ">=", "==", "*a!=", "^2*", "/2+"]) + operand(depth)
        return text

    def operand(depth):
        return f"({formula(depth - 1)})" if depth and generator.random() < 0.3 else generator.choice("aBc012")

    assert_same_values(xppaut, [formula(2) for _ in range(150)])


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("y'=delay(x,2)", "delays"),
        ("y[1..3]'=-y[j]", "arrays"),
        ("%[1..3]", "arrays"),
        ("y'=sum(0,1)of(shift(x,i'))", "arrays"),
        ("wiener w", "noise"),
        ("y'=ran(1)", "noise"),
        ("y'=NORMAL(0,1)", "noise"),
        ("global 1 x-1 {x=0}", "events"),
        ("table w % 3 0 1 t", "tables"),
        ("markov z 2", "Markov"),
        ("u(t)=int{exp(-t)#u}", "Volterra"),
        ("0=x+y", "algebraic"),
        ("#include other.ode", "included files"),
        ("y'=erf(x)", "error functions"),
        ("y'=ax", "ax is not defined"),
        ("y'=2x", "Expected an operator"),
        ("y'=a(1-x)", "not a function"),
        ("y'=max(1,2,3)", "takes 2"),
        ("par A=2", "already defined on line 2"),
        ("par b=1/4", "plain number"),
        ("x(0)=a", "plain number"),
        ("init z=1", "no equation"),
        ("par t=1", "reserved"),
        ("@ total=long", "plain number"),
        ("d y/dt = x", "skips the rest"),
        ("damped motion", "skips the rest"),
        ("y′=x", "character “′”"),
        ("u=v\nv=x\ny'=u", "line 4 to come before"),
        ("!u=2*x\ny'=u", "only parameters"),
        ("f(z)=f(z)\ny'=f(1)", "itself"),
        ("y'=" + "(" * 500, "Nested"),
        ("y'=" + "x^" * 5000 + "x", "Nested"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_name_the_cause_and_the_line(line, cause):
    with pytest.raises(ModelError, match=cause) as caught:
        read(f"x'=-a*x\npar a=1\n{line}\ndone\n")
    assert caught.value.line == 3


def test_sets_become_scenarios():
    model = read("x'=-a*x\npar a=1\n@ total=5,ylo=0,yhi=2\nset Fast {A=3, x=2, total=1}\nset fast {yhi=9}\n")
    found = [(each.id, each.values, each.starts, each.until, each.window) for each in model.about.scenarios]
    assert found == [
        ("default", {}, ({"x": 0},), 5, {"x": (0, 2)}),
        ("fast", {"a": 3}, ({"x": 2},), 1, {"x": (0, 2)}),
        ("fast-2", {}, ({"x": 0},), 5, {"x": (0, 9)}),
    ]


def test_a_comment_stays_a_comment():
    assert read("x'=1\n# a\u2028y'=2\x0cz'=3\n").variables == ("x",)


def test_long_comments_give_way_to_the_equations():
    assert read("# a long preamble\n" * 2000 + "x'=1\n").variables == ("x",)
