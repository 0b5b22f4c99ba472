from xml.etree import ElementTree

import pytest

import dynamics
from dynamics.language.typeset import LATEX, MATHML


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("r1*x/(eta+x)", r"\frac{r_{1}\,x}{\eta+x}"),
        ("x/r1*(1-x)", r"\frac{x}{r_{1}}\left(1-x\right)"),
        ("x-(r1-x)", r"x-\left(r_{1}-x\right)"),
        ("2*3*x", r"2\cdot3\,x"),
        ("(-x)^2", r"{\left(-x\right)}^{2}"),
        ("1e-7*sqrt(x)", r"1\times{10}^{-7}\,\sqrt{x}"),
    ],
)
def test_latex_keeps_the_meaning(text, printed):
    equation = dynamics.parse(f"x' = {text}\npar r1=1, eta=1").system.source.equations[0]
    assert LATEX.expression(equation.right).replace(" ", "").replace("{}", "") == printed


@pytest.mark.parametrize("name", dynamics.catalogue())
def test_mathml_is_well_formed(name):
    for left, terms in MATHML.equations(dynamics.load(name).system.source):
        tree = ElementTree.fromstring(MATHML.row(left, *terms))
        assert all(len(node) == 2 for node in tree.iter() if node.tag in ("mfrac", "msup", "msub"))
