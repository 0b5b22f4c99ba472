"""The process in which SymPy runs. It reads one request and writes each result as soon as it has it."""

import itertools
import pickle
import sys
from collections.abc import Iterator

import sympy

from dynamics.derivation.algebra import Expr, NotWritable, Writer, brackets, factored, length, to_sympy
from dynamics.derivation.deadline import end_process_in
from dynamics.derivation.elimination import closed_forms
from dynamics.derivation.symbolic import JACOBIAN, STARTED, Face, Request
from dynamics.kernels import opcodes as op
from dynamics.language import syntax as s
from dynamics.language.derivatives import differentiate
from dynamics.language.system import System

_SPARE_SECONDS = 0.4
"""Spent on the other faces, which saves starting SymPy again when another equilibrium is chosen."""
_MOST_TERMS = 24
_LONGEST_FACTORED = 120
_LONGEST_ENTRY = 600


def serve(seconds: float) -> None:
    end_process_in(seconds)
    request: Request = pickle.load(sys.stdin.buffer)
    system = request.system
    _send(STARTED, True)
    if request.jacobian:
        _send(JACOBIAN, tidy_jacobian(system))
    _send(request.face, closed_forms(system, request.face))
    end_process_in(_SPARE_SECONDS)
    for face in _faces(system):
        if face not in request.known:
            _send(face, closed_forms(system, face))


def _send(subject: object, result: object) -> None:
    sys.stdout.buffer.write(pickle.dumps((subject, result)))
    sys.stdout.buffer.flush()


def _faces(system: System) -> Iterator[Face]:
    """Those with the most zero variables first, since they are the quickest to solve."""
    for count in range(len(system.variables) if system.populations else 0, -1, -1):
        yield from itertools.combinations(system.variables, count)


def tidy_jacobian(system: System) -> list[s.Expression | None]:
    """Row by row, with None for an entry that has no tidy form."""
    graph, writer = system.graph, Writer(system)
    entries: list[s.Expression | None] = []
    for rate, variable in itertools.product(system.rates, system.variables):
        splits = dict.fromkeys(tuple(_terms(system, rate, spread)) for spread in (True, False))
        derivatives = [to_sympy(system, differentiate(graph, terms, variable)) for terms in splits]
        best = min((form for terms in derivatives for form in _forms(terms)), key=length)
        try:
            entries.append(writer.tree(best) if length(best) <= _LONGEST_ENTRY else None)
        except NotWritable:
            entries.append(None)
    return entries


def _forms(terms: list[Expr]) -> Iterator[Expr]:
    """Ways to write a sum: each term factored, a common factor drawn out of them, all in one, or untouched."""
    by_term = sympy.Add(*(factored(term) if length(term) <= _LONGEST_FACTORED else term for term in terms))
    yield by_term
    if length(by_term) <= _LONGEST_FACTORED:
        constant, rest = by_term.as_coeff_Add()
        if rest.is_Add and (common := sympy.Mul(*set.intersection(*map(_plain_factors, rest.args)))) != 1:
            yield constant + common * sympy.Add(*(term / common for term in rest.args))
        if len(sympy.Add.make_args(by_term)) == 2:
            yield factored(by_term)
    yield sympy.Add(*terms)


def _plain_factors(term: Expr) -> set[Expr]:
    return {factor for factor in sympy.Mul.make_args(term) if not factor.is_Number and sympy.denom(factor) == 1}


def _terms(system: System, root: int, spread: bool) -> list[int]:
    """Nodes that add up to the root. With `spread`, a single factor is multiplied into a bracket."""
    graph, whole = system.graph, system.derived(brackets)
    terms: dict[int, list[int]] = {}
    for index in graph.reachable([root]):
        code, a, b = graph[index][:3]
        split = [index]
        if code in (op.ADD, op.SUB) and index not in whole:
            split = terms[a] + (terms[b] if code == op.ADD else [graph.neg(term) for term in terms[b]])
        elif code == op.NEG:
            split = [graph.neg(term) for term in terms[a]]
        elif code == op.MUL and spread and 1 in (len(terms[a]), len(terms[b])):
            split = [graph.mul(left, right) for left in terms[a] for right in terms[b]]
        terms[index] = split if len(split) <= _MOST_TERMS else [index]
    return terms[root]
