"""The `@` options and `set` statements of an .ode file → scenarios."""

import itertools
import math
from collections.abc import Iterable, Mapping

from dynamics.files import limits
from dynamics.files.document import is_span
from dynamics.files.names import slug
from dynamics.files.xpp.statements import Role, Statement, assignments
from dynamics.messages import Message
from dynamics.model import Model, Scenario, Window

_SPELLINGS = {"xplot": "xp", "yplot": "yp", "zplot": "zp", "method": "meth"}
_DEFAULT_ENDS = {"x": (0.0, 20.0), "y": (-1.0, 1.0), "z": (-12.0, 12.0)}


class Options:
    """The last value given for each option. XPPAUT's solver and display options are ignored."""

    def __init__(self, statements: Iterable[Statement]) -> None:
        self.given = {_SPELLINGS.get(each.key, each.key): each for each in statements}

    def word(self, key: str, default: str = "") -> str:
        return self.given[key].right.lower() if key in self.given else default

    def number(self, key: str, default: float = 0.0) -> float:
        return self.given[key].number if key in self.given else default

    @property
    def discrete(self) -> bool:
        return self.word("meth").startswith("d")

    def until(self, discrete: bool) -> float | None:
        total = abs(self.number("total"))
        return (float(math.floor(total)) if discrete else total) or None

    def window(self, variables: Mapping[str, str]) -> Window:
        """`variables` has their names in the model, by those in the file."""
        first = next(iter(variables))
        in_space = self.word("axes") == "3"
        window = {}
        for axis, usual in zip("xyz" if in_space else "xy", ("t", first, first), strict=False):
            shown = variables.get(self.word(f"{axis}p", usual))
            flat, solid = (f"{axis}lo", f"{axis}hi"), (f"{axis}min", f"{axis}max")
            choices = [solid] if in_space else [flat, solid]  # In space, xlo and xhi frame the projection.
            keys = next((pair for pair in choices if self.given.keys() & pair), None)
            if shown and keys:
                low, high = sorted(map(self.number, keys, _DEFAULT_ENDS[axis]))
                if is_span(low, high):
                    window[shown] = (low, high)
        return window

    def notes(self) -> list[str]:
        """Where XPPAUT would show something else."""
        notes: list[str] = []
        if start := self.number("t0"):
            notes.append(Message("Time 0 here is t = {start:g} in the XPPAUT file.", start=start))
        if self.number("dt") < 0:
            notes.append(Message("The XPPAUT file runs backwards in time. Here time runs forwards."))
        if "fold" in self.given:
            notes.append(Message("The XPPAUT file wraps angles around a circle. Here they are not wrapped."))
        return notes


def scenarios(model: Model, statements: list[Statement], names: Mapping[str, str]) -> tuple[Scenario, ...]:
    """One for the options, and one for each `set`. `names` has the model's names by those in the file."""
    variables = {key: name for name in model.variables for key in names if names[key] == name}
    options = [each for each in statements if each.role is Role.OPTION]
    has_boundaries = any(each.role is Role.BOUNDARY for each in statements)

    def scenario(name: str, title: str, changes: list[Statement]) -> Scenario:
        values = {names[each.key]: each.number for each in changes if names.get(each.key) in model.parameters}
        start = {variables[each.key]: each.number for each in changes if each.key in variables}
        chosen = Options([*options, *(each for each in changes if each.key not in names)])
        notes = chosen.notes()
        if has_boundaries:
            notes.append(Message("The XPPAUT file has boundary conditions. Orbits here do not try to meet them."))
        note = notes[0] if len(notes) == 1 else " ".join(notes)  # A lone Message stays translatable.
        until = chosen.until(model.kind.discrete)
        return Scenario(name, title, note, values, (model.start | start,), until, chosen.window(variables))

    found = {"default": scenario("default", "", [])}
    for each in (each for each in statements if each.role is Role.SET):
        if len(found) == limits.SCENARIOS:
            raise each.error(Message("A model has at most {limit} scenarios.", limit=limits.SCENARIOS))
        stem = slug(each.name)[: limits.ID_CHARACTERS - 3] or "set"
        numbered = (f"{stem}-{number}" for number in itertools.count(2))
        name = next(name for name in itertools.chain([stem], numbered) if name not in found)
        changes = assignments(Role.OPTION, each.right, each.line)
        found[name] = scenario(name, each.name[: limits.TITLE_CHARACTERS], changes)
    return tuple(found.values())
