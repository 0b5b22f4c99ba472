"""Past a limit the text is refused, and just within one everything downstream still works."""

import gc
import pickle
import random

import pytest

import dynamics
from dynamics.language import limits
from dynamics.language.printer import expression_text
from dynamics.language.system import System
from dynamics.language.typeset import LATEX, MATHML


def chain(count, line):
    return "\n".join(line.format(new=level + 1, old=level) for level in range(count))


TOO_MUCH = {
    "text": ("x' = x" + " + x" * 6000, "characters"),
    "name": ("x' = " + "ab" * 40, "64 characters"),
    "brackets": ("x' = " + "(" * 5000 + "x" + ")" * 5000, "nested"),
    "minus signs": ("x' = " + "-" * 5000 + "x", "nested"),
    "powers": ("x' = " + "x^" * 5000 + "x", "nested"),
    "roots": ("x' = " + "√" * 5000 + "x", "nested"),
    "odd roots": ("x' = " + "∛" * 45 + "x", "nested"),
    "bare functions": ("x' = " + "sin " * 4000 + "x", "nested"),
    "bars": ("x' = " + "|" * 5000 + "x" + "|" * 5000, "nested"),
    "fractions": ("x' = " + r"\frac1{" * 2000 + "x" + "}" * 2000, "nested"),
    "cases": (r"x' = \begin{cases}" + r"x & x < 1 \\" * 1000 + r"0 \end{cases}", "nested"),
    "long chain of helpers": ("x' = w900\nw0 = x\n" + chain(900, "w{new} = w{old} + 1"), "nested"),
    "doubling helpers": ("x' = w40\nw0 = x\n" + chain(40, "w{new} = w{old}*w{old}"), "operations"),
    "doubling calls": ("x' = g30(x)\ng0(z) = sin(z)\n" + chain(30, "g{new}(z) = g{old}(g{old}(z))"), "operations"),
    "unused doubling": ("x' = x\ng0(z) = sin(z)\n" + chain(30, "g{new}(z) = g{old}(g{old}(z))"), "operations"),
    "requirements": ("x' = a\n" + chain(400, "require a > -{new}"), "operations"),
    "variables": (chain(7, "x{new}' = 1"), "6 variables"),
    "parameters": ("x' = 1\n" + chain(61, "a{new} = 1"), "60 parameters"),
    "undeclared parameters": ("x' = 1\n" + chain(61, "+ a{new}"), "60 parameters"),
}
JUST_WITHIN = {
    "continued fraction": "x' = -x + " + "1/(1 + " * limits.NESTING + "x" + ")" * limits.NESTING,
    "calls": "x' = -x + " + "tanh(" * limits.NESTING + "x/2" + ")" * limits.NESTING,
    "powers": "x' = 1 - " + "x^" * (limits.NESTING - 1) + "x",
    "conditions": "x' = -x + " + "if(x > 1, 1, " * limits.NESTING + "1" + ")" * limits.NESTING,
    "long sum": "x' = 1" + " - x" * 3000,
    "helpers": "x' = 1 - w70\nw0 = x\n" + chain(70, "w{new} = w{old}/1.01"),
}


@pytest.mark.parametrize("name", TOO_MUCH)
def test_refused(name):
    text, cause = TOO_MUCH[name]
    with pytest.raises(dynamics.ModelError, match=cause):
        dynamics.parse(text)


@pytest.mark.parametrize("name", JUST_WITHIN)
def test_works_just_within_the_limits(name):
    model = dynamics.parse(JUST_WITHIN[name])
    source = model.system.source
    assert MATHML.equations(source) and LATEX.equations(source)
    assert expression_text(source.equations[0].right)
    assert pickle.loads(pickle.dumps(model)) == model
    assert any(point.stability == "stable" for point in dynamics.equilibria(model))


def test_old_models_are_forgotten():
    def alive():
        gc.collect()
        return sum(isinstance(thing, System) for thing in gc.get_objects())

    counts = []
    for first in (0, 200):
        for number in range(first, first + 200):
            dynamics.parse(f"x' = {number} - x")
        counts.append(alive())
    assert counts[1] <= counts[0]


def test_damaged_text_raises_only_model_error():
    chance = random.Random(1)
    texts = [dynamics.load(name).text[:200] for name in dynamics.catalogue()]
    texts.append(r"\begin{aligned}\frac{dx}{dt} &= rx\sqrt[3]{|x|}, \\ \dot y &= x_{1}e^{-y} \end{aligned}\quad (2)")
    pieces = [*"()[]{}|^_,.;='&$%\\\n²₁½√ẋη", r"\frac", r"\\", r"\begin{cases}", r"\end{cases}", "sin", " in ", "0,5"]
    read = 0
    for _ in range(800):
        text = chance.choice(texts)
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(text))
            text = text[:at] + chance.choice(pieces) + text[at + chance.randint(0, 3) :]
        try:
            read += bool(dynamics.parse(text).variables)
        except dynamics.ModelError as error:
            assert error.line is None or 1 <= error.column <= len(text.splitlines()[error.line - 1]) + 1
    assert read > 20
