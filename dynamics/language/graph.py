"""The expression graph: shared nodes with integer ids, lightly simplified as they are made."""

import math
import operator
import threading
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from dynamics.kernels import opcodes as op

_ARITHMETIC = {op.ADD: operator.add, op.SUB: operator.sub, op.MUL: operator.mul, op.DIV: operator.truediv}
_LARGEST_WHOLE_POWER = 64


class Node(NamedTuple):
    """An operation on earlier nodes, so ids are in evaluation order. With one operand, `b` repeats `a`."""

    op: int
    a: int = -1
    b: int = -1
    value: float = 0.0
    name: str = ""


class Graph:
    """Grows but never changes a node, so threads can share it."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self._ids: dict[Node, int] = {}
        self._lock = threading.Lock()
        self.zero = self.constant(0.0)
        self.one = self.constant(1.0)

    def __getitem__(self, node: int) -> Node:
        return self.nodes[node]

    def _intern(self, node: Node) -> int:
        with self._lock:
            known = self._ids.setdefault(node, len(self.nodes))
            if known == len(self.nodes):
                self.nodes.append(node)
            return known

    def constant(self, value: float) -> int:
        return self._intern(Node(op.CONSTANT, value=float(value)))

    def symbol(self, name: str) -> int:
        return self._intern(Node(op.SYMBOL, name=name))

    def value_of(self, node: int) -> float | None:
        """The node's value if it is a constant."""
        found = self.nodes[node]
        return found.value if found.op == op.CONSTANT else None

    def make(self, code: int, a: int, b: int | None = None) -> int:
        b = a if b is None else b
        simpler = self._simplify(code, a, b)
        if simpler is not None:
            return simpler
        if code in (op.ADD, op.MUL) and b < a:
            a, b = b, a
        return self._intern(Node(code, a, b))

    def _simplify(self, code: int, a: int, b: int) -> int | None:
        left, right = self.value_of(a), self.value_of(b)
        if code in _ARITHMETIC and left is not None and right is not None and not (code == op.DIV and right == 0):
            folded = _ARITHMETIC[code](left, right)
            return self.constant(folded) if math.isfinite(folded) else None
        match code:
            case op.ADD if left == 0 or right == 0:
                return b if left == 0 else a
            case op.SUB if right == 0:
                return a
            case op.SUB if left == 0:
                return self.neg(b)
            case op.MUL | op.GATE if left == 0 or right == 0:
                return self.zero
            case op.MUL if left == 1 or right == 1:
                return b if left == 1 else a
            case op.DIV if right == 1 or (left == 0 and right != 0):
                return a
            case op.NEG if left is not None:
                return self.constant(-left)
            case op.NEG if self[a].op == op.NEG:
                return self[a].a
            case op.POW | op.POWI if right in (0, 1):
                return a if right else self.one
            case op.POW if right is not None and right.is_integer() and abs(right) <= _LARGEST_WHOLE_POWER:
                power = self.make(op.POWI, a, self.constant(abs(right)))
                return power if right > 0 else self.div(self.one, power)
        return None

    def add(self, a: int, b: int) -> int:
        return self.make(op.ADD, a, b)

    def sub(self, a: int, b: int) -> int:
        return self.make(op.SUB, a, b)

    def mul(self, a: int, b: int) -> int:
        return self.make(op.MUL, a, b)

    def div(self, a: int, b: int) -> int:
        return self.make(op.DIV, a, b)

    def neg(self, a: int) -> int:
        return self.make(op.NEG, a)

    def power(self, a: int, b: int) -> int:
        """a^b. A small whole exponent becomes POWI, whose exponent is then at least 2."""
        return self.make(op.POW, a, b)

    def reachable(self, roots: Iterable[int]) -> list[int]:
        """The roots and all that they use, in evaluation order. Loop over this in place of recursing."""
        seen = set(roots)
        pending = list(seen)
        while pending:
            node = self.nodes[pending.pop()]
            if node.op >= 0:
                for operand in (node.a, node.b):
                    if operand not in seen:
                        seen.add(operand)
                        pending.append(operand)
        return sorted(seen)

    def symbols(self, roots: Iterable[int]) -> set[str]:
        return {self[node].name for node in self.reachable(roots) if self[node].op == op.SYMBOL}

    def substitute(self, roots: Iterable[int], replacements: Mapping[int, int]) -> tuple[int, ...]:
        roots = tuple(roots)
        image: dict[int, int] = {}
        for index in self.reachable(roots):
            node = self[index]
            if index in replacements or node.op < 0:
                image[index] = replacements.get(index, index)
            else:
                image[index] = self.make(node.op, image[node.a], image[node.b])
        return tuple(image[root] for root in roots)
