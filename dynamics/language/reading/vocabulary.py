"""The names that a text declares, and how any other word is split into factors."""

import re
from collections.abc import Collection, Sequence
from itertools import pairwise

from dynamics.language import limits
from dynamics.language.functions import FUNCTIONS
from dynamics.language.reading.heads import Head
from dynamics.language.reading.products import as_product
from dynamics.language.reading.tokens import Token
from dynamics.language.symbols import GREEK, is_plain, name_units, plain_name, split_name
from dynamics.language.syntax import Place
from dynamics.messages import Message

_LONGEST_RUN_OF_LETTERS = 3
"""In typeset text, a longer run that holds no variable is a word, such as "rate"."""


class Vocabulary:
    def __init__(
        self,
        heads: Sequence[Head],
        formulas: set[str],
        notices: list[Message],
        *,
        latex: bool,
        typeset: bool,
        printed: bool,
    ) -> None:
        equations = [head for head in heads if head.role not in ("start", "definition")]
        definitions = [head for head in heads if head.role == "definition"]
        self.notices = notices
        self.latex, self.typeset = latex, typeset
        """`typeset` text comes from LaTeX or an equation editor, where letters side by side are a product."""
        self.printed = printed
        """`printed` text comes from a PDF, and may have lost its superscripts."""
        self.variables = [head.name for head in equations]
        self.helpers = {head.name: head.arguments for head in definitions if head.arguments}
        self.declared = {*self.variables, *(head.name for head in definitions if not head.arguments), "t", "pi"}
        self.formulas = formulas
        """The names defined by an expression, and not by a number."""
        self.clocks = {"t", *(head.clock for head in equations)}
        self.discrete = any(head.role == "map" for head in equations)
        self.flattened = any(head.flattened for head in equations)
        self.aliases = self._aliases()
        self.derivatives = {head.coded_as: head.name for head in equations if head.coded_as}
        self.whole: set[str] = set()
        """Undeclared words that the text uses as single names."""
        self.undeclared: dict[str, Place] = {}
        self.used: set[str] = set()

    def _aliases(self) -> dict[str, str]:
        """In a map, x_n is x and n is t."""
        aliases = {}
        for clock in self.clocks:
            aliases[clock] = "t"
            for variable in self.variables if self.discrete else ():
                aliases[f"{variable}_{clock}"] = variable
                if clock == "t" or clock not in self.declared:
                    aliases[variable + clock] = variable
        return {alias: name for alias, name in aliases.items() if alias not in self.declared}

    def knows(self, name: str) -> bool:
        return name in self.declared or name in self.aliases or name in self.helpers

    def factors(self, word: Token, scope: Collection[str], following: str, typeset: bool) -> list[str]:
        """The names in an unknown word. `following` is the kind of the next token; a name left whole is undeclared."""
        units = name_units(word.text)
        plain = _plain_units(units)
        endings = {"^": {"e"}, "(": {*FUNCTIONS, *self.helpers}, "[": {*FUNCTIONS, *self.helpers}}.get(following, set())
        splits = self._splits(plain, scope, endings)
        if len(splits) > 1:
            reason = Message(
                "{word} could be {one} or {other}. Write the * signs, or give {word} a value of its own.",
                word=word.text,
                one="*".join(splits[0]),
                other="*".join(splits[1]),
            )
            raise word.place.error(reason)
        if splits == [["d", "t"]]:
            raise word.place.error(Message("dt could be a time step or d*t. Give dt a value, or write the * sign."))
        whole = "".join(plain)
        if whole in GREEK and not (splits and "t" not in splits[0]):
            return [whole]
        if splits:
            return splits[0]
        if typeset and whole != "dt" and (len(plain) <= _LONGEST_RUN_OF_LETTERS or self.variables_in(word.text)):
            return self._letters(units, plain, scope)
        pieces = _evident_pieces(units)
        if len(pieces) == 1:
            return self.run_together(word.text, scope, endings) or [whole]
        names = []
        for number, piece in enumerate(pieces, 1):
            known = self.knows(name := plain_name(piece)) or name in scope
            ahead = following if number == len(pieces) else ""
            names += [name] if known else self.factors(word._replace(text=piece), scope, ahead, typeset)
        return names

    def run_together(self, word: str, scope: Collection[str], endings: Collection[str] = ()) -> list[str]:
        """The factors of a word such as bxy, some of them undeclared. Empty if the word is one name."""
        name = plain_name(word)
        if name in self.whole or split_name(name)[0] in GREEK:
            return []
        states = {state for state in (*self.variables, *scope) if len(split_name(state)[0]) == 1}
        states |= {alias for alias, meant in self.aliases.items() if meant in states}
        ending = max((ending for ending in endings if name.endswith(ending)), key=len, default="")
        known = sorted({*states, *self.declared, *GREEK} - {"t", "pi", "xi"}, key=len, reverse=True)
        names = re.findall(rf"(?:{'|'.join(known)}|.)[0-9]*", name.removesuffix(ending))
        return [*names, *[ending] * bool(ending)] if as_product(names, states, self.declared) else []

    def is_product(self, word: str, scope: Collection[str]) -> bool:
        """Whether the word is one declared name, or several."""
        return bool(self._splits(_plain_units(name_units(word)), scope, ()))

    def _splits(self, plain: list[str], scope: Collection[str], endings: Collection[str]) -> list[list[str]]:
        """Up to two ways to write the units as declared names. The last name may also be one of `endings`."""
        size = len(plain)
        from_here: list[list[list[str]]] = [[] for _ in plain] + [[[]]]
        for start in reversed(range(size)):
            name = ""
            for end in range(start + 1, size + 1):
                name += plain[end - 1]
                if from_here[end] and (
                    self._is_factor(name, plain[end : end + 1], scope) or (end == size and name in endings)
                ):
                    from_here[start] = [*from_here[start], *([name, *rest] for rest in from_here[end])][:2]
        return from_here[0]

    def _is_factor(self, name: str, ahead: list[str], scope: Collection[str]) -> bool:
        if self.discrete and name in self.variables and ahead and name + ahead[0] in self.aliases:
            return False
        return name in self.declared or name in self.aliases or name in scope

    def _letters(self, units: list[str], plain: list[str], scope: Collection[str]) -> list[str]:
        """As in print, each letter with its subscript is a name, unless a longer one is declared."""
        starts = [at for at in range(len(units)) if units[at][0].isalpha()]
        names = []
        start = 0
        while start < len(units):
            ends = [end for end in (*starts, len(units)) if end > start]
            known = [end for end in ends if self.knows(name := "".join(plain[start:end])) or name in scope]
            end = max(known, default=ends[0])
            # Without braces TeX lowers one letter only, but K_max is not meant so.
            if not known and _opens_subscript(units[end - 1]) and "".join(units[end:]).islower():
                rest = "".join(units[end:])
                end = len(units) if rest.isalpha() and len(rest) > 1 and not set(rest) <= set(self.variables) else end
            names.append("".join(plain[start:end]))
            start = end
        return names

    def variables_in(self, word: str) -> list[str]:
        """The variables whose names are part of the word, outside its subscript in braces."""
        name = plain_name("".join(unit for unit in name_units(word) if not unit.startswith("_{") or unit[2].isdigit()))
        return [variable for variable in self.variables if variable in name]

    def add_undeclared(self, name: str, place: Place) -> None:
        if name in FUNCTIONS or not is_plain(name):
            raise place.error(Message("{name} cannot be a parameter. Write the * signs and brackets.", name=name))
        self.undeclared.setdefault(name, place)
        if len(self.undeclared) > limits.PARAMETERS:
            raise place.error(Message("A model has at most {limit} parameters.", limit=limits.PARAMETERS))

    def undeclared_notice(self, name: str) -> Message:
        stem = name.partition("_")[0].rstrip("0123456789")
        inside = [variable for variable in self.variables if variable in name and stem not in GREEK]
        likely = (self.declared - self.used).union(self.variables)
        alike = sorted(other for other in likely if other.lower() == name.lower())
        if name == "e":
            return Message("e on its own has no value, so it is a parameter set to 1. An exponential is e^(…).")
        if name.lower() == "pi":
            alike = ["pi"]
        if alike:
            return Message(
                "{name} has no value, so it is a parameter set to 1. Capitals matter: did you mean {other}?",
                name=name,
                other=alike[0],
            )
        if inside:
            return Message(
                "{name} has no value, so it is one parameter, set to 1. If the {variable} in it is the variable,"
                " write the * or ^ signs.",
                name=name,
                variable=max(inside, key=len),
            )
        return Message("{name} has no value, so it is a parameter set to 1.", name=name)


def _plain_units(units: list[str]) -> list[str]:
    """Each unit as it is spelt within the name, where the underscore between two numbers stays."""
    plain = [plain_name(unit) for unit in units]
    for at in range(1, len(plain)):
        if units[at][0] == "_" and plain[at][:1].isdigit() and plain[at - 1][-1:] in "0123456789_":
            plain[at] = f"_{plain[at]}"
    return plain


def _opens_subscript(unit: str) -> bool:
    return unit[0] == "_" and unit[1:].isalpha()


def _evident_pieces(units: list[str]) -> list[str]:
    """Split where it is unambiguous: around a Greek letter, and after a subscript that has clearly ended."""
    pieces = units[:1]
    for before, unit in pairwise(units):
        ended = before[0] == "_" and not _opens_subscript(before) and before != "_"
        after_greek = not pieces[-1][0].isascii() and "_" not in pieces[-1]
        if unit[0].isalpha() and (ended or after_greek or not unit.isascii()):
            pieces.append(unit)
        else:
            pieces[-1] += unit
    return pieces
