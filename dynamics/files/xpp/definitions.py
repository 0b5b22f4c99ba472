"""The names that an .ode file defines, and what its formulas mean by them."""

import functools
import itertools
import re
from collections.abc import Iterable

from dynamics.files import limits
from dynamics.files.xpp.formulas import read_formula
from dynamics.files.xpp.statements import Role, Statement
from dynamics.files.xpp.vocabulary import FUNCTIONS, UNSUPPORTED_FUNCTIONS, unsupported
from dynamics.language import functions
from dynamics.language import syntax as s
from dynamics.language.parser import read_source
from dynamics.messages import Message, ModelError

VARIABLES = (Role.RATE, Role.STEP)
_DEFINING = (*VARIABLES, Role.PARAMETER, Role.FUNCTION, Role.FIXED, Role.DERIVED)
_BUILT_IN = {"t", "pi", "if", "then", "else", "not", *FUNCTIONS} - {"ceil"}  # Only later versions of XPPAUT have ceil.
_REMAINDER = "{name}(a, b) = sign(a)*mod(abs(a), abs(b)) + b*(a < 0)*(mod(a, b) != 0)  # XPPAUT's mod"


class Definitions:
    def __init__(self, statements: list[Statement], start_time: float) -> None:
        self.start_time = start_time
        self.defined = _defined(statements)
        self.names: dict[str, str] = {}
        """The model's name for each in the file. That is the spelling of its definition, where the language has it."""
        self._taken = set(self.defined)
        self.uses: dict[str, set[str]] = {}
        self.divisors: dict[str, None] = {}
        """The parameters that have to stay above 0."""
        self._remainder = ""
        for key, each in self.defined.items():
            self.names[key] = each.name if _is_plain_name(each.name) else self.new_name(each.name)
        self._taken |= {name.lower() for name in self.names.values()}

    def new_name(self, wish: str, beside: Iterable[str] = ()) -> str:
        """The nearest name that is still free."""
        stem = re.sub(r"^[^A-Za-z]+|[^A-Za-z0-9]", "", wish) or "w"
        taken = self._taken | {name.lower() for name in beside}
        choices = itertools.chain([wish, stem], (f"{stem}{number}" for number in itertools.count(1)))
        name = next(name for name in choices if name.lower() not in taken and _is_plain_name(name))
        self._taken.add(name.lower())
        return name

    def formula(self, statement: Statement) -> tuple[list[str], s.Expression]:
        """The arguments, if it is a function, and the right-hand side."""
        arguments: dict[str, str] = {}
        for word in statement.arguments:
            if word.lower() in arguments:
                raise statement.error(Message("{name} stands twice among the arguments.", name=word))
            hides_nothing = word.lower() in self.defined or word.lower() not in self._taken
            usable = hides_nothing and _is_plain_name(word)
            arguments[word.lower()] = word if usable else self.new_name(word, statement.arguments)
        scope = _Scope(self, arguments)
        try:
            formula = read_formula(statement.right, scope)
        except ModelError as error:
            raise statement.error(error.reason) from None
        if statement.role is not Role.AUXILIARY:
            self.uses[statement.key] = scope.uses
        return list(arguments.values()), formula

    def remainder(self) -> str:
        self._remainder = self._remainder or self.new_name("xppmod")
        return self._remainder

    def added_lines(self) -> list[str]:
        lines = [f"require {name} > 0" for name in self.divisors]
        return [*lines, _REMAINDER.format(name=self._remainder)] if self._remainder else lines

    def check_order(self) -> None:
        """Refuse what XPPAUT would compute from stale values. Call it once every formula has been read."""
        variables = [key for key, each in self.defined.items() if each.role in VARIABLES]
        needed = self._reached(variables, _DEFINING)
        for each in (each for key, each in self.defined.items() if key in needed):
            if each.role not in (Role.FIXED, Role.DERIVED):
                continue
            for key in sorted(self._reached([each.key], [Role.FUNCTION])):
                other = self.defined.get(key)
                if each.role is Role.DERIVED and (other is None or other.role in (*VARIABLES, Role.FIXED)):
                    reason = Message(
                        "The derived parameter {name} may use only parameters, not {other}. Leave out the “!”.",
                        name=each.name,
                        other=other.name if other else key,
                    )
                    raise each.error(reason)
                if other and other.role is Role.FIXED and other.line > each.line:
                    reason = Message(
                        "{name} uses {other}, so XPPAUT needs line {line} to come before this one. Move it up.",
                        name=each.name,
                        other=other.name,
                        line=other.line,
                    )
                    raise each.error(reason)

    def _reached(self, keys: list[str], through: Iterable[Role]) -> set[str]:
        followed = {key for key, each in self.defined.items() if each.role in through}
        reached: set[str] = set()
        waiting = list(keys)
        while waiting:
            new = self.uses.get(waiting.pop(), set()) - reached
            reached |= new
            waiting += new & followed
        return reached


class _Scope:
    def __init__(self, definitions: Definitions, arguments: dict[str, str]) -> None:
        self.definitions, self.arguments = definitions, arguments
        self.uses: set[str] = set()

    def name(self, word: str) -> s.Expression:
        key, start_time = word.lower(), self.definitions.start_time
        if key in self.arguments:
            return s.Name(self.arguments[key])
        if key == "pi":
            return s.Name("pi")
        self.uses.add(key)
        if key == "t":
            shift = ("+" if start_time > 0 else "-", s.Number(abs(start_time)))
            return s.Sum((("+", s.Name("t")), shift)) if start_time else s.Name("t")
        found = self.definitions.defined.get(key)
        if found is None and key not in FUNCTIONS:
            raise ModelError(Message("{name} is not defined. Add a line such as “par {name}=1”.", name=word[:40]))
        if found is None or found.role is Role.FUNCTION:
            raise ModelError(Message("{name} is a function, so it needs its arguments in brackets.", name=word))
        return s.Name(self.definitions.names[key])

    def check_function(self, word: str) -> None:
        key = word.lower()
        found = self.definitions.defined.get(key)
        if key in (*self.arguments, "t", "pi") or (found and found.role is not Role.FUNCTION):
            raise ModelError(Message("{name} is not a function. For a product, write “{name}*(…)”.", name=word))
        if not found and key in UNSUPPORTED_FUNCTIONS:
            raise ModelError(unsupported(UNSUPPORTED_FUNCTIONS[key], word))
        if not found and key not in FUNCTIONS:
            raise ModelError(Message("There is no function called {name}.", name=word[:40]))

    def call(self, word: str, arguments: tuple[s.Expression, ...]) -> s.Expression:
        key = word.lower()
        if found := self.definitions.defined.get(key):
            self.uses.add(key)
            name, wanted = self.definitions.names[key], len(found.arguments)
        else:
            name, wanted = FUNCTIONS[key]
        if len(arguments) != wanted:
            given = len(arguments)
            raise ModelError(
                Message("{name} takes {wanted} argument(s), not {given}.", name=word, wanted=wanted, given=given)
            )
        if key == "mod" and not self._keep_positive(arguments[1]):
            name = self.definitions.remainder()
        return s.Call(name, arguments)

    def _keep_positive(self, divisor: s.Expression) -> bool:
        """XPPAUT's mod agrees with ours only for a positive divisor, so a parameter there must stay positive."""
        factors = [factor for _, factor in divisor.factors] if isinstance(divisor, s.Product) else [divisor]
        names = [factor.name for factor in factors if isinstance(factor, s.Name) and factor.name != "pi"]
        for name in names:
            found = None if name in self.arguments.values() else self.definitions.defined.get(name.lower())
            if not (found and found.role is Role.PARAMETER and found.number > 0):
                return False
        if not all(isinstance(factor, s.Name | s.Number) for factor in factors):
            return False
        self.definitions.divisors |= dict.fromkeys(names)
        return True


def _defined(statements: list[Statement]) -> dict[str, Statement]:
    defined: dict[str, Statement] = {}
    named = [each for each in statements if each.role in (*_DEFINING, Role.AUXILIARY)]
    for count, each in enumerate(named, 1):
        if count > limits.ODE_DEFINITIONS or len(each.arguments) > limits.ODE_ARGUMENTS:
            reason = Message(
                "An XPPAUT file may define at most {names} names, with at most {arguments} arguments each.",
                names=limits.ODE_DEFINITIONS,
                arguments=limits.ODE_ARGUMENTS,
            )
            raise each.error(reason)
        if max(map(len, (each.name, *each.arguments))) > limits.ID_CHARACTERS:
            raise each.error(Message("A name has at most {limit} characters.", limit=limits.ID_CHARACTERS))
        if each.role is Role.AUXILIARY:  # Formulas cannot see it, and it may share its name.
            continue
        if each.key in _BUILT_IN:
            raise each.error(Message("The name {name} is reserved. Choose another.", name=each.name))
        if earlier := defined.get(each.key):
            reason = Message(
                "{name} is already defined on line {line}. XPPAUT does not tell capitals from small letters.",
                name=each.name,
                line=earlier.line,
            )
            raise each.error(reason)
        defined[each.key] = each
    return defined


@functools.lru_cache(maxsize=1024)
def _is_plain_name(name: str) -> bool:
    """Whether the model language reads it as one name with this spelling, found by parsing it."""
    if name in ("t", "pi") or name in functions.FUNCTIONS or not name.isascii():
        return False
    try:
        flow, declared = read_source(f"{name}' = {name}*{name}"), read_source(f"{name} = 1")
    except ModelError:
        return False
    square = s.Product((("*", s.Name(name)),) * 2)
    is_variable = flow.equations == [s.Equation(name, "flow", square)]
    return is_variable and declared.parameters == [s.Declaration(name, 1.0)]
