"""The public entry: find the roots, classify them, and say what may be missing."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import overload

import numpy as np

from dynamics.allowance import enforced
from dynamics.analysis.equilibria.degeneracy import borders
from dynamics.analysis.equilibria.equilibrium import Equilibrium, describe, require_autonomous
from dynamics.analysis.equilibria.levels import level_of
from dynamics.analysis.equilibria.roots import Continuum, Findings, Root, find_roots
from dynamics.analysis.equilibria.switches import has_switches, pseudo_equilibria
from dynamics.budget import Budget
from dynamics.kernels.arrays import Floats
from dynamics.messages import Message, ModelError
from dynamics.model import Model, finite_number

_MOST_LISTED = 25
"""How many are kept when there is no end to them."""


@dataclass(frozen=True, eq=False)
class Equilibria(Sequence[Equilibrium]):
    """Sorted by state. Unless `complete`, there may be others, and `notes` says why."""

    items: tuple[Equilibrium, ...] = ()
    complete: bool = True
    notes: tuple[Message, ...] = ()
    continua: tuple[Floats, ...] = ()
    """Unordered sample points of each line or surface of equilibria, in the shape (variables, points)."""

    def __len__(self) -> int:
        return len(self.items)

    def __iter__(self) -> Iterator[Equilibrium]:
        return iter(self.items)

    @overload
    def __getitem__(self, index: int) -> Equilibrium: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Equilibrium, ...]: ...
    def __getitem__(self, index: int | slice) -> Equilibrium | tuple[Equilibrium, ...]:
        return self.items[index]


def equilibria(
    model: Model, *, effort: float = 1.0, start: Mapping[str, float] | None = None, budget: Budget | None = None
) -> Equilibria:
    """`effort` scales the cap on the work: at 1 a search gives up after about a second.

    If the model conserves a total, only the equilibria with the total of `start` are listed: by default, the model's.
    """
    require_autonomous(model)
    if finite_number(effort, "effort") <= 0:
        raise ModelError(Message("The effort must be above 0."), subject="effort")
    level = level_of(model, start)
    with np.errstate(all="ignore"), enforced(budget):
        found = find_roots(level.constrained if level else model, min(effort, 30))
        roots = found.roots
        if found.too_many:
            roots = sorted(roots, key=lambda root: max(map(abs, root.point)))[:_MOST_LISTED]
        continua = [each for each in found.continua if _host(model, each.samples[0], found.continua) is None]
        roots = [_marked(model, root, found.continua) for root in roots] if continua else roots
        roots += [_representative(continuum) for continuum in continua]
        items = describe(model, sorted(roots, key=_sort_key), level)
        doubts = tuple(_doubts(found))
        if has_switches(model):
            sliding = pseudo_equilibria(model, level, min(effort, 30))
            items = sorted(items + sliding.items, key=_sort_key)
            doubts += tuple(sliding.doubts)
    notes = tuple(dict.fromkeys(_continuum_note(model, continuum) for continuum in continua))
    notes += (level.note,) if level else ()
    return Equilibria(tuple(items), not doubts, notes + doubts, tuple(each.samples.T for each in continua))


def _sort_key(root: Root | Equilibrium) -> list[float]:
    """Single precision first, so that rounding in one coordinate does not overrule the next."""
    return [float(f"{value:.7g}") if value else 0.0 for value in root.point] + [*root.point]


def _host(model: Model, point: Floats, continua: list[Continuum]) -> Continuum | None:
    """The continuum whose edge the point is on."""
    return next((each for each in continua if borders(each.problem, point, model.system.populations)), None)


def _marked(model: Model, root: Root, continua: list[Continuum]) -> Root:
    host = _host(model, np.array(root.point), continua)
    return root._replace(dimension=host.dimension) if host else root


def _representative(continuum: Continuum) -> Root:
    point = continuum.samples[0]
    return Root(point.tolist(), (1e-14 * np.abs(point)).tolist(), dimension=continuum.dimension)


def _continuum_note(model: Model, continuum: Continuum) -> Message:
    free = continuum.problem.layout.free
    where = " = ".join([*(name for place, name in enumerate(model.variables) if place not in free), "0"])
    if len(free) < len(model.variables):
        if continuum.dimension == 1:
            return Message("There is a whole line of equilibria where {where}. Only examples are listed.", where=where)
        return Message("There is a whole surface of equilibria where {where}. Only examples are listed.", where=where)
    if continuum.dimension == len(free):
        return Message("A whole region of states is at rest. Only examples are listed.")
    if continuum.dimension == 1:
        return Message("There is a whole line or curve of equilibria. Only examples are listed.")
    return Message("There is a whole surface of equilibria. Only examples are listed.")


def _doubts(found: Findings) -> Iterator[Message]:
    if found.too_many:
        yield Message("There are too many equilibria to list, perhaps infinitely many. These are some of the smallest.")
    elif found.out_of_work:
        yield Message("The search for equilibria reached its limit of work, so there may be more.")
    if found.crowded:
        yield Message("Beside so many equilibria, the search cannot rule out a separate one.")
    if found.plateau:
        yield Message("In some places the rates are too near zero to tell whether there is an equilibrium.")
