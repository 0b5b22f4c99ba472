"""Structural operations on expressions: per-capita rates, factors and constant folding."""

from collections.abc import Sequence

from dynamics.kernels import opcodes as op
from dynamics.language.graph import Graph

LIKE_IDENTITY = (op.SIN, op.TAN, op.ASIN, op.ATAN, op.SINH, op.TANH, op.ASINH, op.ATANH)
"""The functions with f(a) ≈ a near 0."""

_MOST_FACTORS = 8


def per_capita(graph: Graph, root: int, variable: str) -> int | None:
    """g with root = variable·g, if each term of root has the variable as a factor."""
    return _cofactor(graph, root, graph.symbol(variable))


def _cofactor(graph: Graph, root: int, factor: int) -> int | None:
    quotient: dict[int, int] = {factor: graph.one, graph.zero: graph.zero}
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


def without_factors(graph: Graph, root: int, variables: Sequence[str]) -> int:
    """Divide out every factor that is one of the variables, which keeps the zeros where none of them is zero."""
    present = graph.symbols([root])
    for variable in variables:
        for _ in range(_MOST_FACTORS if variable in present else 0):
            quotient = per_capita(graph, root, variable)
            if quotient is None or quotient == root:
                break
            root = quotient
    return root


def without_overflow(graph: Graph, root: int) -> int:
    """Write each steep Hill term xⁿ/(c + xⁿ) as 1/(c/xⁿ + 1), which is the same where x ≠ 0 and never ∞/∞."""
    image: dict[int, int] = {}
    for index in graph.reachable([root]):
        code, a, b = graph[index][:3]
        if code < 0 or (image[a], image[b]) == (a, b):
            image[index] = index
        else:
            image[index] = graph.make(code, image[a], image[b])
        if code == op.DIV and graph[b].op == op.ADD:
            for power, rest in (graph[b][1:3], graph[b][2:0:-1]):
                if _is_steep(graph, power) and (top := _cofactor(graph, image[a], power)) is not None:
                    image[index] = graph.div(top, graph.add(graph.div(image[rest], power), graph.one))
    return image[root]


def _is_steep(graph: Graph, node: int) -> bool:
    """A high power of a product, which is zero only on a face."""
    code, base, exponent = graph[node][:3]
    if code not in (op.POW, op.POWI) or (graph.value_of(exponent) or 0) <= 4:
        return False
    return all(graph[index].op in (op.MUL, op.DIV, op.SYMBOL, op.CONSTANT) for index in graph.reachable([base]))


def exponent_symbols(graph: Graph, roots: Sequence[int], variables: Sequence[str]) -> set[str]:
    """The names in exponents over a base that holds a variable."""
    powers = [graph[index] for index in graph.reachable(roots) if graph[index].op == op.POW]
    return graph.symbols([power.b for power in powers if not graph.symbols([power.a]).isdisjoint(variables)])


def specialise(graph: Graph, roots: Sequence[int], values: dict[str, float]) -> tuple[Graph, tuple[int, ...]]:
    """A graph of its own for the roots, with numbers in place of some symbols."""
    copy = Graph()
    image: dict[int, int] = {}
    for index in graph.reachable(roots):
        node = graph[index]
        if node.op >= 0:
            image[index] = fold(copy, node.op, image[node.a], image[node.b])
        elif node.op == op.SYMBOL and node.name not in values:
            image[index] = copy.symbol(node.name)
        else:
            image[index] = copy.constant(values.get(node.name, node.value))
    return copy, tuple(image[root] for root in roots)


def fold(graph: Graph, code: int, a: int, b: int) -> int:
    """`graph.make`, which also knows that a − a is 0, and the functions' values at 0 and 1."""
    if code == op.SUB and a == b:
        return graph.zero
    if a == graph.zero and code in (op.EXP, op.COS, op.COSH, op.STEP):
        return graph.one
    if a == graph.zero and code in (*LIKE_IDENTITY, op.SQRT, op.ABS, op.SIGN, op.FLOOR):
        return graph.zero
    if code in (op.POW, op.POWI) and (a == graph.one or (a == graph.zero and (graph.value_of(b) or 0) > 0)):
        return a
    if a == graph.one and code == op.LOG:
        return graph.zero
    return graph.make(code, a, b)
