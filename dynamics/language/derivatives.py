"""Exact derivatives on the expression graph."""

from collections.abc import Iterable, Sequence

from dynamics.kernels import opcodes as op
from dynamics.language.graph import Graph


def differentiate(graph: Graph, roots: Iterable[int], name: str) -> tuple[int, ...]:
    """The derivative of each root by the symbol `name`. That of a jump (STEP, SIGN, FLOOR) is taken as 0."""
    roots = tuple(roots)
    derivative: dict[int, int] = {}
    for index in graph.reachable(roots):
        node = graph[index]
        if node.op < 0:
            derivative[index] = graph.one if node.name == name else graph.zero
        elif derivative[node.a] == derivative[node.b] == graph.zero:
            derivative[index] = graph.zero
        elif node.op >= op.NEG:
            derivative[index] = _chain(graph, index, derivative[node.a])
        else:
            derivative[index] = _binary(graph, index, derivative[node.a], derivative[node.b])
    return tuple(derivative[root] for root in roots)


def jacobian(graph: Graph, roots: Sequence[int], names: Sequence[str]) -> tuple[int, ...]:
    """Row by row: entry i*len(names)+j is the derivative of root i by name j."""
    columns = [differentiate(graph, roots, name) for name in names]
    return tuple(column[row] for row in range(len(roots)) for column in columns)


def _binary(g: Graph, this: int, da: int, db: int) -> int:
    code, a, b = g[this][:3]
    if code in (op.ADD, op.SUB):
        return g.make(code, da, db)
    if code == op.MUL:
        return g.add(g.mul(da, b), g.mul(a, db))
    if code == op.DIV:
        return g.div(g.sub(da, g.mul(this, db)), b)
    if code in (op.POW, op.POWI):
        by_base = g.mul(g.mul(b, g.power(a, g.sub(b, g.one))), da)
        # The gate gives a^b·log a its limit, 0, at a = 0.
        by_exponent = g.make(op.GATE, this, g.mul(g.mul(this, g.make(op.LOG, a)), db))
        return g.add(by_base, by_exponent)
    if code == op.GATE:
        return g.make(op.GATE, a, db)
    takes_a = g.make(op.STEP, g.sub(b, a) if code == op.MIN else g.sub(a, b))
    return g.add(g.make(op.GATE, takes_a, da), g.make(op.GATE, g.sub(g.one, takes_a), db))


def _chain(g: Graph, this: int, da: int) -> int:
    code, a = g[this][:2]
    match code:
        case op.NEG:
            return g.neg(da)
        case op.EXP:
            return g.mul(this, da)
        case op.LOG:
            return g.div(da, a)
        case op.SQRT:
            return g.div(da, g.mul(g.constant(2), this))
        case op.ABS:
            # At 0 this is the right-hand derivative, because populations are never negative.
            return g.mul(g.sub(g.mul(g.constant(2), g.make(op.STEP, a)), g.one), da)
        case op.SIN:
            return g.mul(g.make(op.COS, a), da)
        case op.COS:
            return g.neg(g.mul(g.make(op.SIN, a), da))
        case op.SINH:
            return g.mul(g.make(op.COSH, a), da)
        case op.COSH:
            return g.mul(g.make(op.SINH, a), da)
        case op.TAN:
            return g.mul(g.add(g.one, _square(g, this)), da)
        case op.TANH:
            return g.mul(g.sub(g.one, _square(g, this)), da)
        case op.ASIN:
            return g.div(da, g.make(op.SQRT, g.sub(g.one, _square(g, a))))
        case op.ACOS:
            return g.neg(g.div(da, g.make(op.SQRT, g.sub(g.one, _square(g, a)))))
        case op.ATAN:
            return g.div(da, g.add(g.one, _square(g, a)))
        case op.ASINH:
            return g.div(da, g.make(op.SQRT, g.add(_square(g, a), g.one)))
        case op.ACOSH:
            return g.div(da, g.make(op.SQRT, g.sub(_square(g, a), g.one)))
        case op.ATANH:
            return g.div(da, g.sub(g.one, _square(g, a)))
    return g.zero


def _square(graph: Graph, node: int) -> int:
    return graph.power(node, graph.constant(2))
