import operator
import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from dynamics.kernels import opcodes as op
from dynamics.language.derivatives import differentiate
from dynamics.language.graph import Graph
from dynamics.language.tape import lower


@pytest.fixture
def g():
    return Graph()


def test_equal_expressions_share_a_node(g):
    x, y = g.symbol("x"), g.symbol("y")
    assert g.add(x, y) == g.add(y, g.symbol("x"))
    assert g.mul(x, y) == g.mul(y, x)
    assert g.sub(x, y) != g.sub(y, x)


def test_identities_and_constants_fold(g):
    x = g.symbol("x")
    assert {g.add(g.zero, x), g.sub(x, g.zero), g.mul(g.one, x), g.div(x, g.one), g.neg(g.neg(x))} == {x}
    assert (g.power(x, g.one), g.power(x, g.zero), g.mul(x, g.zero)) == (x, g.one, g.zero)
    assert g.value_of(g.div(g.constant(3), g.constant(4))) == 0.75


def test_what_is_undefined_does_not_fold(g):
    x, large = g.symbol("x"), g.constant(1e200)
    for node in (g.div(g.one, g.zero), g.div(g.zero, g.zero), g.mul(large, large), g.div(x, x)):
        assert g.value_of(node) is None


def test_substitution_is_simultaneous(g):
    x, y = g.symbol("x"), g.symbol("y")
    assert g.substitute([g.sub(x, y)], {x: y, y: x}) == (g.sub(y, x),)
    assert g.symbols(g.substitute([g.add(g.mul(x, y), x)], {y: g.zero})) == {"x"}


def test_a_deep_shared_expression_costs_its_size(g):
    node = g.symbol("x")
    for _ in range(3000):
        node = g.div(g.add(node, node), g.constant(2))
    assert lower(g, [node, *differentiate(g, [node], "x")], ["x"], []).load([]).evaluate([3]).tolist() == [3, 1]


def test_threads_agree_on_ids(g):
    def build(_):
        return [g.add(g.symbol("x"), g.constant(value)) for value in range(2000)]

    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(build, range(4))
    assert others == [first] * 3
    assert len(set(g.nodes)) == len(g.nodes)


def test_simplifying_keeps_the_value_of_random_expressions(g):
    choose = random.Random(4).choice
    operations = [(op.ADD, operator.add), (op.SUB, operator.sub), (op.MUL, operator.mul), (op.DIV, operator.truediv)]
    known = [(g.symbol("x"), 0.75), *((g.constant(value), value) for value in (0.0, 1.0, -2.0, 3.0))]
    while len(known) < 500:
        (code, function), (a, left), (b, right) = choose([*operations, (op.POW, pow)]), choose(known), choose(known)
        if code == op.POW:
            b, right = choose(known[1:5])
        if code not in (op.DIV, op.POW) or min(abs(left), abs(right) if code == op.DIV else 1) > 0.01:
            known += [(g.make(code, a, b), function(left, right))] * (abs(function(left, right)) < 100)
    nodes, values = zip(*known, strict=True)
    assert lower(g, nodes, ["x"], []).load([]).evaluate([0.75]) == pytest.approx(values, rel=1e-9, abs=1e-9)
