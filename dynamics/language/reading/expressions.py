"""Resolved tokens → expression: numbers, brackets, calls, fractions, roots and piecewise values."""

import re
from collections.abc import Collection, Sequence

from dynamics.language import limits
from dynamics.language import syntax as s
from dynamics.language.functions import FUNCTIONS, check_count
from dynamics.language.reading.numbers import number_value, settle_commas
from dynamics.language.reading.operators import Operators
from dynamics.language.reading.spellings import REWRITTEN, quotient, root
from dynamics.language.reading.tokens import BRACKETS, Token, too_deep
from dynamics.language.reading.vocabulary import Vocabulary
from dynamics.language.reading.words import resolve_words
from dynamics.messages import Message

_FENCES = {"⟦": "abs", "⌊": "floor", "⌈": "ceil"}
_ROOTS = {"√": 2, "∛": 3, "∜": 4}
_OPPOSITE = {"<": ">=", ">=": "<", ">": "<=", "<=": ">", "==": "!=", "!=": "=="}
_BETWEEN_CASES = (",", ";", ".", "gap", "text")


def read_expression(tokens: Sequence[Token], vocabulary: Vocabulary, scope: Collection[str] = ()) -> s.Expression:
    if len(tokens) == 1 and tokens[0].kind == "number":
        return s.Number(number_value(list(tokens)))
    reader = _Reader(resolve_words(tokens, vocabulary, scope), vocabulary)
    expression = reader.condition()
    reader.need("end")
    _check_size(expression, tokens[0].place)
    return expression


def read_range(tokens: Sequence[Token], vocabulary: Vocabulary) -> list[s.Expression]:
    """The two ends of [low, high]."""
    if [token.kind for token in tokens] == ["[", "number", ",", "number", "]"]:
        return [read_expression([token], vocabulary) for token in tokens[1::2]]
    reader = _Reader(resolve_words(tokens, vocabulary), vocabulary)
    ends = reader.listed(2, 2) if reader.next.kind in BRACKETS else []
    if len(ends) != 2:
        raise tokens[0].place.error(Message("Write a range as in “a = 1 in [0, 2]”."))
    reader.need("end")
    for end in ends:
        _check_size(end, tokens[0].place)
    return ends


def _check_size(expression: s.Expression, place: s.Place) -> None:
    """Bound the depth, so that later code can recurse. Counting stops early, since odd roots repeat a subtree."""
    level, size = [expression], 0
    for _ in range(limits.TREE_DEPTH):
        level = [part for node in level for part in s.parts(node)]
        size += len(level)
        if not level:
            return
        if size > limits.CHARACTERS:
            break
    raise too_deep(place)


class _Reader(Operators):
    def operand(self) -> s.Expression:
        token = self.next
        kind = token.kind
        if kind == "name":
            return s.Name(self.advance().text, token.place)
        if kind == "number":
            return self._number()
        if kind in ("function", "and", "or", "not"):
            return self._call()
        if kind == "cases":
            return self._cases()
        if kind in BRACKETS or kind == "|":
            return self._bracketed()
        if self.take("frac"):
            return quotient(self._bracketed(), self._bracketed())
        if self.take("sqrt"):
            degree = self._bracketed() if self.next.kind == "[" else None
            return root(self._bracketed(), degree) if degree else s.Call("sqrt", (self._bracketed(),), token.place)
        if self.take(*_ROOTS):
            radicand = self._bracketed() if self.next.kind in BRACKETS else self._bare_argument(token)
            return s.Call("sqrt", (radicand,), token.place) if kind == "√" else root(radicand, s.Number(_ROOTS[kind]))
        raise self.missing_operand()

    def _number(self) -> s.Number:
        tokens = [self.advance()]
        if self.next.kind == "decimal":
            tokens += [self.advance(), self.advance()]
        text = tokens[-1].text
        if power := re.search("[eE][-+]?", text):
            name = text[power.start()] if len(power[0]) > 1 else text[power.start() :]
            if name in self.vocabulary.declared and text[: power.start()] != "1":
                notice = Message("{text} is read as one number, without your {name}.", text=text[:40], name=name)
                self.vocabulary.notices.append(notice)
        return s.Number(number_value(tokens))

    def _bracketed(self) -> s.Expression:
        opener = self.advance()
        outside, self.in_bars = self.in_bars, opener.kind == "|"
        inner = self.condition()
        if self.take("over"):
            inner = quotient(inner, self.sum())
        if self.in_bars and self.next.kind != "|":
            raise opener.place.error(Message("This | is never closed. Write |x| or abs(x), and “or” for a choice."))
        self.need(BRACKETS.get(opener.kind, "|"))
        function = "abs" if self.in_bars else _FENCES.get(opener.kind)
        self.in_bars = outside
        return s.Call(function, (inner,), opener.place) if function else inner

    def listed(self, fewest: int, most: int) -> list[s.Expression]:
        closer = BRACKETS[self.advance().kind]
        settle_commas(self.tokens, self.position, fewest, most)
        outside, self.in_bars = self.in_bars, False
        items = [self.condition()]
        while self.take(",", ";"):
            items.append(self.condition())
        self.need(closer)
        self.in_bars = outside
        return items

    def _call(self) -> s.Expression:
        token = self.advance()
        name = token.text if token.kind == "function" else token.kind
        own = self.vocabulary.helpers.get(name)
        build = None
        if own:
            fewest = most = len(own)
        elif name in REWRITTEN:
            most, build = REWRITTEN[name]
            fewest = most
        else:
            fewest, most, _ = FUNCTIONS[name]
        exponent = self._exponent_of_function() if self.next.kind == "^" else None
        arguments: Sequence[s.Expression]
        if self.next.kind in ("(", "[", "{"):
            arguments = self.listed(fewest, most)
        elif own and set(own) <= {"t", *self.vocabulary.variables} and not exponent:
            arguments = [s.Name(argument, token.place) for argument in own]
        elif own or fewest > 1 or not self.at_operand():
            reason = Message("{name} is a function. Put what it takes in brackets: {name}(…).", name=name)
            raise token.place.error(reason)
        else:
            arguments = [self._bare_argument(token)]
        check_count(name, len(arguments), fewest, most, token.place)
        call = build(*arguments) if build else s.Call(name, tuple(arguments), token.place)
        return s.Power(call, exponent) if exponent else call

    def _exponent_of_function(self) -> s.Expression:
        """The 2 of sin²x."""
        caret = self.advance()
        if self.next.kind in ("{", "("):
            self.advance()
            exponent = self._number() if self.next.kind == "number" else None
            exponent = exponent if self.take("}", ")") else None
        else:
            exponent = self._number() if self.next.kind == "number" else None
        if exponent is None:
            raise caret.place.error(Message("Write a power as in sin(x)^n, an inverse as asin(x), and e^x as exp(x)."))
        return exponent

    def _bare_argument(self, function: Token) -> s.Expression:
        """The argument of sin x, sin 2x or sin ωt. It is refused where it could end in more than one place."""
        start = self.position
        factors = [self.factor()]
        while self.next.kind == "name" or (self.next.kind == "number" and not self.next.space):
            self.check_side_by_side(start)
            factors.append(self.factor())
        is_root = function.kind in _ROOTS
        multiple = len(factors) == 2 and isinstance(factors[0], s.Number)
        clear = len(factors) == 1 or (not is_root and (multiple or factors[-1] == s.Name("t")))
        runs_on = self.at_operand() and self.next.kind != "function"
        if not clear or (not is_root and (runs_on or self.next.kind == "/")):
            reason = Message("It is unclear where the argument of {name} ends. Put it in brackets.", name=function.text)
            raise function.place.error(reason)
        return factors[0] if len(factors) == 1 else s.Product(tuple(("*", factor) for factor in factors))

    def _cases(self) -> s.Expression:
        """LaTeX's rows of a value and its condition."""
        place = self.advance().place
        rows: list[tuple[s.Expression, s.Expression | None]] = []
        while not self.take("end cases"):
            self._skip(*_BETWEEN_CASES)
            value = self.sum()
            self._skip(*_BETWEEN_CASES)
            rows.append((value, None if self.next.kind in ("row", "end cases") else self.condition()))
            self._skip(*_BETWEEN_CASES)
            if self.next.kind != "end cases":
                self.need("row")
        conditions = [condition for _, condition in rows]
        complete = conditions[-1:] == [None] or (len(rows) == 2 and _are_opposite(*conditions))
        if not complete or None in conditions[:-1]:
            raise place.error(Message("Give each case a condition, and end with one for “otherwise”."))
        result = rows.pop()[0]
        for value, condition in reversed(rows):
            result = s.Call("if", (condition or s.Number(1), value, result), place)
        return result

    def _skip(self, *kinds: str) -> None:
        while self.take(*kinds):
            pass


def _are_opposite(*conditions: s.Expression | None) -> bool:
    match conditions:
        case (s.Comparison(left, ((relation, right),)), s.Comparison() as other):
            return other == s.Comparison(left, ((_OPPOSITE[relation], right),))
    return False
