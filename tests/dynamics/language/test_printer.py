"""Random trees, printed and read again, against their values in plain Python."""

import math
import operator
import random
import subprocess
from itertools import pairwise
from xml.etree import ElementTree

import pytest

import dynamics
from dynamics.language import syntax as s
from dynamics.language.evaluation import evaluate
from dynamics.language.printer import expression_text
from dynamics.language.typeset import LATEX, MATHML

# Names that invite misreading: products of each other, an e, Greek, and subscripts.
VALUES = {"a": 0.61, "e": 1.37, "ax": 2.11, "eta": 0.43, "r1": 1.79, "K_max": 3.3}
POINT = {"x": 0.83, "t": 0.29}
NUMBERS = (2.0, 3.0, 0.5, -1.5, 1e-7, 2.5e21, 12.0)
FUNCTIONS = {
    "exp": (1, math.exp),
    "sqrt": (1, math.sqrt),
    "abs": (1, abs),
    "ln": (1, math.log),
    "tanh": (1, math.tanh),
    "floor": (1, math.floor),
    "ceil": (1, math.ceil),
    "heav": (1, lambda a: a >= 0),
    "not": (1, operator.not_),
    "atan2": (2, lambda y, x: math.atan2(y + 0.0, x + 0.0)),
    "max": (3, max),
    "and": (2, lambda a, b: bool(a and b)),
    "or": (2, lambda a, b: bool(a or b)),
    "if": (3, lambda test, a, b: a if test else b),
}
SIGNS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq}


def random_tree(chance, depth):
    def below(signs, count):
        return tuple((chance.choice(signs), random_tree(chance, depth - 1)) for _ in range(count))

    match chance.choice("NVVSSPPWCF" if depth else "NVV"):
        case "N":
            return s.Number(chance.choice(NUMBERS))
        case "V":
            return s.Name(chance.choice([*VALUES, *POINT]))
        case "S":
            count = chance.randint(1, 3)
            return s.Sum(below("+-" if count > 1 else "-", count))
        case "P":
            return s.Product(below("*", 1) + below("*/", chance.randint(1, 3)))
        case "W":
            return s.Power(random_tree(chance, depth - 1), random_tree(chance, depth - 1))
        case "C":
            return s.Comparison(random_tree(chance, depth - 1), below(list(RELATIONS), chance.randint(1, 2)))
    name = chance.choice(list(FUNCTIONS))
    return s.Call(name, tuple(random_tree(chance, depth - 1) for _ in range(FUNCTIONS[name][0])))


def value(tree):
    inner = [value(part) for part in s.parts(tree)]
    match tree:
        case s.Number(number):
            result = number
        case s.Name(name):
            result = (VALUES | POINT)[name]
        case s.Call(name):
            result = FUNCTIONS[name][1](*inner)
        case s.Power():
            result = math.pow(*inner)
        case s.Comparison(_, links):
            result = all(RELATIONS[sign](*pair) for (sign, _), pair in zip(links, pairwise(inner), strict=True))
        case s.Sum(parts) | s.Product(parts):
            result = float(isinstance(tree, s.Product))
            for (sign, _), number in zip(parts, inner, strict=True):
                result = SIGNS[sign](result, number)
    if not math.isfinite(result):
        raise OverflowError
    return float(result)


def defined_trees(seed, count=60):
    chance = random.Random(seed)
    while count:
        tree = random_tree(chance, 4)
        try:
            expected = value(tree)
        except (ArithmeticError, ValueError):
            continue
        count -= 1
        yield tree, expected


def read(text):
    model = dynamics.parse(f"x' = {text}\n" + "".join(f"{name} = {number}\n" for name, number in VALUES.items()))
    assert model.values == VALUES, text
    return model


@pytest.mark.parametrize("seed", range(8))
def test_printed_text_has_the_value_of_its_tree(seed):
    for tree, expected in defined_trees(seed):
        text = expression_text(tree)
        model = read(text)
        compiled = model.program(model.system.rates).evaluate(list(POINT.values()))[0]
        (interpreted,) = evaluate(model.system.graph, model.system.rates, VALUES | POINT)
        assert (compiled, interpreted) == pytest.approx((expected, expected), rel=1e-9, abs=1e-12), text
        parsed = model.system.source.equations[0].right
        assert read(expression_text(parsed)).system.source.equations[0].right == parsed, text


@pytest.mark.parametrize("seed", range(8, 14))
def test_typeset_latex_has_the_value_of_its_tree(seed):
    for tree, expected in defined_trees(seed):
        text = LATEX.expression(tree)
        if any(sign in text for sign in (" = ", " and ", " or ", "{not}")):
            continue  # Logic is typeset for people: in pasted text, = and “and” part two statements.
        model = read(text)
        (got,) = evaluate(model.system.graph, model.system.rates, VALUES | POINT)
        assert got == pytest.approx(expected, rel=1e-9, abs=1e-12), text


def test_mathml_of_any_tree_is_well_formed():
    for tree, _ in defined_trees(14, 200):
        markup = ElementTree.fromstring(MATHML.row(MATHML.expression(tree)))
        assert all(len(node) == 2 for node in markup.iter() if node.tag in ("mfrac", "msup", "msub"))


def test_latex_of_any_tree_compiles(tmp_path):
    formulas = "\n\n".join(f"${LATEX.expression(tree)}$" for tree, _ in defined_trees(15, 100))
    document = rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{formulas}\end{{document}}"
    (tmp_path / "trees.tex").write_text(document)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "trees.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout[-1000:]
