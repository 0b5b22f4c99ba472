"""Words → names and functions. After this stage each token is one thing, and x(t) is x."""

import difflib
import re
from collections.abc import Collection, Sequence
from itertools import accumulate, pairwise

from dynamics.language.functions import FUNCTIONS
from dynamics.language.reading.spellings import OTHER_FUNCTIONS, SYNONYMS
from dynamics.language.reading.subscripts import with_subscripts
from dynamics.language.reading.tokens import BRACKETS, Token, closing, outermost, typed
from dynamics.language.reading.vocabulary import Vocabulary
from dynamics.language.symbols import GREEK, is_plain, plain_name, split_name
from dynamics.messages import Message, ModelError

_OPENERS = ("(", "[")
_OPERAND_STARTS = ("word", "number", "euler", "frac", "sqrt", "^", "{", "⟦", "|", *_OPENERS)
_PROSE = ("for", "where", "with", "when", "then", "else", "otherwise", "in")
_NOT_NUMBERS = ("inf", "infinity", "nan")
_DERIVATIVE = re.compile(r"d([\w{}]{1,70}?)(?:\(t\))?(?:/|\}\{|\)/\()dt")
_SHIFTED = re.compile(r"(\w+)_([A-Za-z])[-+]\w+")


def resolve_words(tokens: Sequence[Token], vocabulary: Vocabulary, scope: Collection[str] = ()) -> list[Token]:
    """Each "word" becomes tokens of the kinds "name", "function", "euler", "and", "or" or "not"."""
    if vocabulary.discrete:
        tokens = with_subscripts(tokens, vocabulary)
    return _Resolver(tokens, vocabulary, scope).resolve()


def _without_doubled_brackets(tokens: Sequence[Token]) -> list[Token]:
    """SymPy and MathType write x(t) as x{(t)}."""
    braces = set()
    for position, (token, following) in enumerate(pairwise(tokens)):
        if (
            token.kind == "{"
            and following.kind == "("
            and tokens[(end := closing(tokens, position + 1) + 1)].kind == "}"
        ):
            braces |= {position, end}
    return [token for position, token in enumerate(tokens) if position not in braces]


class _Resolver:
    def __init__(self, tokens: Sequence[Token], vocabulary: Vocabulary, scope: Collection[str]) -> None:
        self.tokens = [*_without_doubled_brackets(tokens), *[Token("end", "", tokens[-1].place)] * 3]
        self.vocabulary, self.scope = vocabulary, scope
        # In a statement with * signs, undeclared letters side by side are one name.
        self.typeset = vocabulary.typeset and all(token.kind != "*" or token.on_new_line for token in tokens)
        self.position = 0
        """Of the token after the word in hand."""

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def resolve(self) -> list[Token]:
        self._check_for_derivative()
        resolved = []
        while self.next.kind != "end":
            token = self.next
            self.position += 1
            resolved += self._word(token) if token.kind == "word" else [token]
        return resolved

    def _check_for_derivative(self) -> None:
        """Else dx/dt would be d*x over a parameter dt."""
        texts = [token.text for token in self.tokens]
        if "dt" in self.vocabulary.declared or "dt" not in (text := "".join(texts)):
            return
        starts = list(accumulate(map(len, texts), initial=0))
        for start, token in zip(starts, self.tokens, strict=False):
            found = _DERIVATIVE.match(text, start)
            if found and plain_name(found[1]) in self.vocabulary.variables and found.end() in starts:
                raise _derivative_on_right(token)

    def _word(self, word: Token) -> list[Token]:
        name = plain_name(word.text)
        if self.vocabulary.printed and name.endswith("e") and name not in self.scope:
            self._check_for_lost_exponential(word, name)
        if name in self.scope or self.vocabulary.knows(name):
            return [self._last(word, name)]
        if name in ("and", "or", "not"):
            return [word._replace(kind=name)]
        if function := self._function(word, name):
            return [word._replace(kind="function", text=function)]
        self._check_is_name(word, name)
        self._check_for_named_derivative(word, name)
        if (
            self._holds("number")
            and (element := name + self.tokens[self.position + 1].text) in self.vocabulary.declared
        ):
            self.position += 3
            return [self._name(word, element)]
        names = self.vocabulary.factors(word, self.scope, self.next.kind, self.typeset)
        for unknown in (part for part in names if not self.vocabulary.knows(part) and part not in self.scope):
            self._check_for_lost_power(word, unknown)
            self._check_for_other_clock(word, unknown)
        if not all(map(self.vocabulary.knows, names[:-1] or names)) and names[-1] not in FUNCTIONS:
            self._check_spelling(word, name)
        if len(names) > 1:
            notice = Message("{word} is read as {product}.", word=typed([word]), product="*".join(names))
            self.vocabulary.notices.append(notice)
        later = word._replace(space=0, on_new_line=False)
        tokens = [self._name(later if count else word, part) for count, part in enumerate(names[:-1])]
        return [*tokens, self._last(later if tokens else word, names[-1])]

    def _check_for_named_derivative(self, word: Token, name: str) -> None:
        """The dxdt of a program. Only dx can also be a product, d*x."""
        variable = self.vocabulary.derivatives.get(name)
        if variable and (name != f"d{variable}" or not (self.typeset or self._is_product(name))):
            raise _derivative_on_right(word)

    def _check_for_lost_exponential(self, word: Token, name: str) -> None:
        """A PDF gives e^(-ax) as e−ax, and puts spaces around a minus on the line."""
        sign, after = self.tokens[self.position : self.position + 2]
        vocabulary = self.vocabulary
        tight = not sign.space and not after.space and any(token.space for token in self.tokens)
        if sign.kind != "-" or not (tight or (vocabulary.flattened and name == "e" and not vocabulary.knows(name))):
            return
        if name == "e" and vocabulary.knows(name):
            vocabulary.notices.append(Message("e-… is read as your e minus the rest. Or write exp(-…)."))
        elif not vocabulary.knows(name) and self._is_product(word.text[:-1]):
            raise sign.place.error(Message("An exponential seems to have lost its ^ here. Write it as in exp(-a*x)."))

    def _is_product(self, text: str) -> bool:
        return self.vocabulary.is_product(text, self.scope) or bool(self.vocabulary.run_together(text, self.scope))

    def _check_for_lost_power(self, word: Token, name: str) -> None:
        """A PDF gives ax² as ax2."""
        vocabulary = self.vocabulary
        for digit in re.finditer(r"(?<=[^\W\d_])[2-4](?!\d)", word.text):
            before = plain_name(word.text[: digit.start()])
            for variable in vocabulary.variables:
                in_product = before != variable and (
                    vocabulary.is_product(word.text[: digit.start()], self.scope)
                    or (name not in vocabulary.whole and self._is_product(word.text[: digit.start()]))
                )
                if before.endswith(variable) and variable + digit[0] in name and (vocabulary.printed or in_product):
                    reason = Message(
                        "{word} seems to have lost a ^. Write {power}, or give {name} a value.",
                        word=typed([word]),
                        power=f"{variable}^{digit[0]}",
                        name=name,
                    )
                    raise word.place.error(reason)

    def _check_for_other_clock(self, word: Token, name: str) -> None:
        """The x_n of a map in t, or the x_t of a flow."""
        stem, _, index = name.rpartition("_")
        if stem in self.vocabulary.variables and index in (("t", "n", "k") if self.vocabulary.discrete else ("t",)):
            reason = Message(
                "{name} could be the variable {variable} or a parameter. Write {variable}, or give {name} a value.",
                name=name,
                variable=stem,
            )
            raise word.place.error(reason)

    def _function(self, word: Token, name: str) -> str | None:
        """The built-in function that the word names. Only its own spelling counts where no argument follows."""
        lower = name.lower()
        if name in ("asin", "acos", "atan") and "a" in self.vocabulary.declared:
            notice = Message(
                "{name} is read as the inverse of {plain}, and not as a*{plain}.", name=name, plain=name[1:]
            )
            self.vocabulary.notices.append(notice)
        if name in FUNCTIONS or (lower in FUNCTIONS and self.next.kind in _OPENERS):
            return lower
        takes_argument = self.next.kind in (_OPENERS if lower in ("pow", "power") else _OPERAND_STARTS)
        return SYNONYMS.get(lower, lower) if lower in OTHER_FUNCTIONS and takes_argument else None

    def _check_is_name(self, word: Token, name: str) -> None:
        if not is_plain(name):
            shifted = _SHIFTED.fullmatch(name)
            if shifted and shifted[2] in (*self.vocabulary.clocks, "n"):
                raise _delay(word, typed([word]))
            reason = Message("The subscript of {word} may hold only letters and digits.", word=typed([word]))
            raise word.place.error(reason)
        if name in _PROSE:
            reason = Message(
                "“{word}” is not part of an expression. Put # before a remark, or write if(condition, a, b).", word=name
            )
            raise word.place.error(reason)
        if re.fullmatch(r"log(_\w+|[0-9]+)", name) and self.next.kind in _OPERAND_STARTS:
            raise word.place.error(Message("Write a logarithm to the base b as ln(x)/ln(b)."))
        if name.lower() in _NOT_NUMBERS:
            raise word.place.error(Message("{word} is not a finite number.", word=name))

    def _check_spelling(self, word: Token, name: str) -> None:
        """An undeclared word may be a function, misspelt or run into its argument."""
        for variable in self.vocabulary.variables:
            if name.endswith(variable) and (function := name.removesuffix(variable)) in FUNCTIONS:
                reason = Message(
                    "Write {function}({variable}), or give {name} a value.",
                    function=function,
                    variable=variable,
                    name=name,
                )
                raise word.place.error(reason)
        is_term = len(self.vocabulary.variables_in(word.text)) > 1 and self._is_product(word.text)
        if self.next.kind == "(" and len(name) > 2 and name not in GREEK and not is_term:
            known = [*FUNCTIONS, *self.vocabulary.helpers]
            for meant in difflib.get_close_matches(name.lower(), known, 1, 0.66 if not self.typeset else 0.8):
                reason = Message("There is no function called {name}. Did you mean {meant}?", name=name, meant=meant)
                raise word.place.error(reason)

    def _name(self, word: Token, name: str) -> Token:
        vocabulary = self.vocabulary
        if name not in self.scope:
            if name in vocabulary.helpers:
                return word._replace(kind="function", text=name)
            if name in vocabulary.clocks and name in vocabulary.aliases:
                vocabulary.notices.append(Message("{name} is read as the time t.", name=name))
            name = vocabulary.aliases.get(name, name)
            vocabulary.used.add(name)
            if name not in vocabulary.declared:
                vocabulary.add_undeclared(name, word.place)
        return Token("name", name, word.place, word.space, word.on_new_line)

    def _last(self, word: Token, name: str) -> Token:
        """The name that a bracket or a power may follow."""
        vocabulary, ahead = self.vocabulary, self.next.kind
        local = name in self.scope
        if not local and (name in vocabulary.helpers or name in FUNCTIONS):
            return word._replace(kind="function", text=name)
        if name == "e" and ahead == "^" and not local and name not in vocabulary.declared:
            return word._replace(kind="euler")
        if vocabulary.flattened and vocabulary.aliases.get(name, "t") != "t":
            sign, step = self.tokens[self.position : self.position + 2]
            if sign.kind in ("+", "-") and step.text == "1" and not sign.space + step.space:
                raise _delay(word, f"{name}{sign.kind}1")
        if ahead in _OPENERS and not local:
            self._before_bracket(word, name)
        elif ahead == "^" and not local and (name in vocabulary.variables or name in vocabulary.formulas):
            self._after_exponent(word, name)
        return self._name(word, name)

    def _after_exponent(self, word: Token, name: str) -> None:
        """x²(t) is x², and not x²·t."""
        caret = self.position
        last = caret + 1 + (self.tokens[caret + 1].kind == "-")
        if self.tokens[last].kind in BRACKETS:
            last = closing(self.tokens, last)
        if self.tokens[last].kind != "end" and self.tokens[last + 1].kind in _OPENERS:
            self.position = last + 1
            if self.tokens[last + 2].kind == "word":
                self._before_bracket(word, name)
            del self.tokens[last + 1 : self.position]
            self.position = caret

    def _holds(self, kind: str) -> bool:
        """Whether a bracket follows with one token of this kind in it."""
        bracket, inside, after = self.tokens[self.position : self.position + 3]
        return bracket.kind in _OPENERS and inside.kind == kind and after.kind in (")", "]")

    def _before_bracket(self, word: Token, name: str) -> None:
        vocabulary = self.vocabulary
        inside, after = self.tokens[self.position + 1 : self.position + 3]
        clocked = inside.kind == "word" and plain_name(inside.text) in vocabulary.clocks
        if not vocabulary.knows(name):
            self._check_is_factor(word, name)
        elif clocked and self._holds("word") and (name in vocabulary.variables or name in vocabulary.formulas):
            self.position += 3
        elif name in vocabulary.variables:
            if clocked and after.kind in ("+", "-"):
                raise _delay(word, name + self._bracket_text())
            other_clock = self._holds("word") and inside.text in ("n", "k", "i") and not vocabulary.knows(inside.text)
            if other_clock or (self._holds("number") and inside.text.isdigit()):
                raise self._value_or_product(word, name)
        elif self._holds("word") and (clocked or (name in vocabulary.formulas and inside.text in vocabulary.variables)):
            raise self._value_or_product(word, name)

    def _check_is_factor(self, word: Token, name: str) -> None:
        """An undeclared name before a bracket is a factor in r(1 - x), but a missing function in f(x)."""
        kinds = [self.tokens[position].kind for position in outermost(self.tokens, self.position + 1)]
        stem = split_name(name)[0]
        is_letter = (len(stem) == 1 or stem in GREEK) and stem != "Gamma"
        if self.next.space or (self.typeset and is_letter):
            is_factor = kinds[:-1] != ["word"]
        else:
            is_factor = is_letter and ("+" in kinds[1:] or "-" in kinds[1:])
        if "," not in kinds and not is_factor and not is_letter and self.vocabulary.variables_in(word.text):
            reason = Message(
                "There is no function called {name}. For a product, write the * signs or give each letter a value.",
                name=name,
            )
            raise word.place.error(reason)
        if "," in kinds or not is_factor:
            reason = Message(
                "There is no function called {name}. Define it, as in “{name}(z) = …”, or write * for a product.",
                name=name,
            )
            raise word.place.error(reason)
        self.vocabulary.notices.append(Message("{name}(…) is read as {name}*(…), and not as a function.", name=name))

    def _bracket_text(self) -> str:
        return typed(self.tokens[self.position : closing(self.tokens, self.position) + 1])

    def _value_or_product(self, word: Token, name: str) -> ModelError:
        reason = Message(
            "{name}{bracket} could be a value of {name} or a product. Write {name} alone, or {name}*{bracket}.",
            name=name,
            bracket=self._bracket_text(),
        )
        return word.place.error(reason)


def _derivative_on_right(word: Token) -> ModelError:
    return word.place.error(Message("A derivative cannot stand on the right. Write out what it equals."))


def _delay(word: Token, text: str) -> ModelError:
    reason = Message(
        "{text} is a value at another time, and delays are not supported. In a map, give it a variable of its own;"
        " for a product, write the * sign.",
        text=text,
    )
    return word.place.error(reason)
