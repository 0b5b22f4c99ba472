"""Expression graph → syntax tree, and names for the parts that are too large to write in place."""

import itertools
import math
from collections.abc import Callable, Collection, Sequence

from dynamics.kernels import opcodes as op
from dynamics.language import syntax as s
from dynamics.language.graph import Graph
from dynamics.language.symbols import split_name
from dynamics.language.system import System

CALLS = {code: name.lower() for name, code in vars(op).items() if name.isupper() and code > op.NEG} | {
    op.MIN: "min",
    op.MAX: "max",
    op.STEP: "heav",
    op.GATE: "gate",
    op.POW1PM1: "pow1pm1",
}
"""The function that each operation is written as, unless it is arithmetic. Some are only for exported scripts."""
_MOST_NODES_IN_PLACE = 60


def names_in(system: System) -> set[str]:
    return {*system.variables, *system.parameters, *(helper.name for helper in system.source.helpers)}


def unused_stem(taken: Collection[str], choices: str) -> str:
    """The first of the choices that no name is built on, so that our a₁ is never the model's a₁."""
    stems = {split_name(name)[0] for name in taken}
    repeated = (choice * times for times in itertools.count(1) for choice in choices.split())
    return next(choice for choice in repeated if choice not in stems)


class Abbreviations:
    """Names for parts of an expression, in the order in which they were given."""

    def __init__(self, stem: str) -> None:
        self.stem = stem
        self.parts: list[tuple[s.Name, s.Expression]] = []

    def name(self, part: s.Expression) -> s.Name:
        known = next((name for name, other in self.parts if other == part), None)
        if known is None:
            known = s.Name(f"{self.stem}{len(self.parts) + 1}")
            self.parts.append((known, part))
        return known


def with_children(tree: s.Expression, change: Callable[[s.Expression], s.Expression]) -> s.Expression:
    """The same node with `change` applied to each of its operands."""
    match tree:
        case s.Call(name, arguments):
            return s.Call(name, tuple(map(change, arguments)))
        case s.Sum(parts) | s.Product(parts):
            return type(tree)(tuple((sign, change(part)) for sign, part in parts))
        case s.Power(base, exponent):
            return s.Power(change(base), change(exponent))
        case s.Comparison(first, links):
            return s.Comparison(change(first), tuple((sign, change(side)) for sign, side in links))
    return tree


def trees(graph: Graph, roots: Sequence[int], late: Collection[str], short: Abbreviations) -> list[s.Expression]:
    """Trees that round exactly as the graph does. In a product, the names in `late` follow the others.

    Naming large parts keeps the result as small as the graph, where shared nodes would double it at each level.
    """
    written: dict[int, s.Expression] = {}
    sizes: dict[int, int] = {}
    for index in graph.reachable(roots):
        node = graph[index]
        if node.op == op.SYMBOL:
            written[index], sizes[index] = s.Name(node.name), 1
        elif node.op == op.CONSTANT:
            written[index], sizes[index] = s.Name("pi") if node.value == math.pi else s.Number(node.value), 1
        else:
            written[index] = _operation(node.op, written[node.a], written[node.b], late)
            sizes[index] = 1 + sizes[node.a] + (sizes[node.b] if node.op < op.NEG else 0)
            if sizes[index] > _MOST_NODES_IN_PLACE:
                written[index], sizes[index] = short.name(written[index]), 1
    return [written[root] for root in roots]


def _operation(code: int, a: s.Expression, b: s.Expression, late: Collection[str]) -> s.Expression:
    if code in CALLS:
        return s.Call(CALLS[code], (a, b) if code < op.NEG else (a,))
    if code == op.NEG:
        return s.Sum((("-", a),))
    if code in (op.POW, op.POWI):
        return s.Power(a, b)
    if code in (op.ADD, op.SUB):
        if code == op.ADD and isinstance(b, s.Sum) and not isinstance(a, s.Sum):
            a, b = b, a
        return s.Sum((*(a.terms if isinstance(a, s.Sum) else [("+", a)]), ("+" if code == op.ADD else "-", b)))
    if code == op.MUL:
        a, b = sorted((a, b), key=lambda factor: _place_in_product(factor, late))
    return s.Product((*(a.factors if isinstance(a, s.Product) else [("*", a)]), ("*" if code == op.MUL else "/", b)))


def _place_in_product(factor: s.Expression, late: Collection[str]) -> int:
    match factor:
        case s.Product():
            return 0
        case s.Number():
            return 1
        case s.Name(name):
            return 3 if name in late else 2
    return 4


def without_gates(graph: Graph, roots: Sequence[int]) -> list[int]:
    """Each gate as a product with a 0 or 1, as one writes it on paper. It differs only where a part is undefined."""
    image: dict[int, int] = {}
    switches = {graph.zero, graph.one}
    for index in graph.reachable(roots):
        code, a, b = graph[index][:3]
        if code == op.STEP or (code in (op.MUL, op.GATE) and {a, b} <= switches):
            switches.add(index)
        if (code == op.SUB and a == graph.one and b in switches) or (code == op.ABS and graph[a].op == op.SIGN):
            switches.add(index)
        if code < 0:
            image[index] = index
        elif code != op.GATE:
            image[index] = graph.make(code, image[a], image[b])
        elif a in switches:
            image[index] = graph.mul(image[a], image[b])
        elif _has_factor(graph, b, a):
            image[index] = image[b]
        else:
            image[index] = graph.mul(graph.make(op.ABS, graph.make(op.SIGN, image[a])), image[b])
    return [image[root] for root in roots]


def _has_factor(graph: Graph, root: int, factor: int) -> bool:
    holders = {factor}
    for index in graph.reachable([root]):
        if graph[index].op == op.MUL and {graph[index].a, graph[index].b} & holders:
            holders.add(index)
    return root in holders
