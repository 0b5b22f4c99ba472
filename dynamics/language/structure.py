"""What the shape of an expression shows, whatever the values."""

from dynamics.kernels import opcodes as op
from dynamics.language.graph import Graph


def per_capita(graph: Graph, root: int, variable: str) -> int | None:
    """g with root = variable·g, if each term of root has the variable as a factor."""
    quotient: dict[int, int] = {graph.symbol(variable): graph.one, graph.zero: graph.zero}
    for index in graph.reachable([root]):
        code, a, b = graph[index][:3]
        if code in (op.ADD, op.SUB, op.NEG) and a in quotient and b in quotient:
            quotient[index] = graph.make(code, quotient[a], quotient[b])
        elif code in (op.MUL, op.DIV) and a in quotient:
            quotient[index] = graph.make(code, quotient[a], b)
        elif code in (op.MUL, op.GATE) and b in quotient:
            quotient[index] = graph.make(code, a, quotient[b])
        elif code in (op.POW, op.POWI) and a in quotient and (graph.value_of(b) or 0) > 1:
            quotient[index] = graph.mul(quotient[a], graph.power(a, graph.sub(b, graph.one)))
    return quotient.get(root)


def difference(graph: Graph, root: int, term: int) -> int:
    """root − term, cancelling the term where root adds it: an Euler map's H + h·f − H is h·f, to full precision."""
    rest = {term: graph.zero}
    for index in graph.reachable([root]):
        code, a, b = graph[index][:3]
        if code in (op.ADD, op.SUB) and a in rest:
            rest[index] = graph.make(code, rest[a], b)
        elif code == op.ADD and b in rest:
            rest[index] = graph.add(a, rest[b])
    return rest[root] if root in rest else graph.sub(root, term)
