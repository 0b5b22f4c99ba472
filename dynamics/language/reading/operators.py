"""Resolved tokens → expression: the operators, from the loosest to the tightest."""

from abc import ABC, abstractmethod

from dynamics.language import limits
from dynamics.language import syntax as s
from dynamics.language.reading.cursor import Cursor
from dynamics.language.reading.tokens import BRACKETS, CLOSERS, RELATIONS, Token, outermost, too_deep, typed
from dynamics.language.reading.vocabulary import Vocabulary
from dynamics.messages import Message, ModelError

_ONE = s.Number(1)
_OPERAND_STARTS = frozenset(("name", "number", "function", "euler", "frac", "sqrt", "√", "∛", "∜", *BRACKETS))


class Operators(Cursor, ABC):
    def __init__(self, tokens: list[Token], vocabulary: Vocabulary) -> None:
        super().__init__(tokens)
        self.vocabulary = vocabulary
        self.depth = 0
        self.in_bars = False

    @abstractmethod
    def operand(self) -> s.Expression: ...

    def condition(self) -> s.Expression:
        """Comparisons joined by `not`, `and` and `or`, which bind in that order."""
        place = self.next.place
        alternatives: list[list[s.Expression]] = [[]]
        while True:
            negated = self.next.kind == "not" and (self.after_next.space > 0 or self.after_next.kind != "(")
            if negated:
                self.advance()
            first, links = self.sum(), []
            while self.next.kind in RELATIONS:
                links.append((self.advance().kind, self.sum()))
            test = s.Comparison(first, tuple(links)) if links else first
            alternatives[-1].append(s.Call("not", (test,), place) if negated else test)
            if self._at_double_bar():
                self.advance()
            elif self.next.kind not in ("and", "or"):
                return self._joined("or", [self._joined("and", tests, place) for tests in alternatives], place)
            if self.advance().kind != "and":
                alternatives.append([])

    def _joined(self, name: str, tests: list[s.Expression], place: s.Place) -> s.Expression:
        if len(tests) == 1:
            return tests[0]
        if not all(isinstance(test, s.Comparison | s.Call) for test in tests):
            notice = Message("“{word}” is read as logic: it gives 1 or 0, and any value but 0 is true.", word=name)
            self.vocabulary.notices.append(notice)
        return s.Call(name, tuple(tests), place)

    def _at_double_bar(self) -> bool:
        return self.next.kind == "|" and self.after_next.kind == "|" and not self.in_bars

    def sum(self) -> s.Expression:
        terms = [(self.take("+", "-") or "+", self.product())]
        while self.next.kind in ("+", "-"):
            terms.append((self.advance().kind, self.product()))
        return terms[0][1] if len(terms) == 1 and terms[0][0] == "+" else s.Sum(tuple(terms))

    def product(self) -> s.Expression:
        start = self.position
        factors = [("*", self.factor())]
        while True:
            if self.next.kind == "." and self.after_next.kind in _OPERAND_STARTS:
                self._check_full_stop()
            if sign := self.take("*", "/", "."):
                sign = sign.replace(".", "*")
            elif self.at_operand():
                self.check_side_by_side(start)
                if factors[-1][0] == "/":
                    self._check_after_divisor(start)
            else:
                return factors[0][1] if len(factors) == 1 else s.Product(tuple(factors))
            start = self.position
            factors.append((sign or "*", self.factor()))
            if factors[-1] == ("/", _ONE) and self.previous.kind == "number" and self.next.kind in ("+", "-"):
                self.vocabulary.notices.append(Message("In a/1 + b, only 1 is below the line. Or write a/(1 + b)."))

    def at_operand(self) -> bool:
        if self.next.kind == "|":
            return not self.in_bars and not self._at_double_bar()
        return self.next.kind in _OPERAND_STARTS

    def _check_full_stop(self) -> None:
        if self.after_next.space and not self.next.space:
            raise self.next.place.error(Message("Write * for a product, or put # before what follows the full stop."))
        self.vocabulary.notices.append(Message("A full stop between two factors is read as *."))

    def check_side_by_side(self, start: int) -> None:
        """Refuse the implicit products that are more likely a power or a fraction that lost its layout."""
        token = self.next
        if token.on_new_line and not self.vocabulary.latex:
            reason = Message("A sign is missing between these lines. A pasted fraction needs its / and brackets.")
            raise token.place.error(reason)
        if self.vocabulary.latex and token.kind == "{" and self.after_next.kind in ("+", "-"):
            raise _unseen_braces(token)
        at_time = token.kind == "(" and self.after_next.text == "t" and self.tokens[self.position + 2].kind == ")"
        if at_time and self.previous.kind != "number":
            raise token.place.error(Message("This (t) could be a factor or mean “at time t”. Write *t, or remove it."))
        after_fraction = self.tokens[start].kind == "frac"
        if token.kind == "number" and not after_fraction:
            reason = Message(
                "A sign is missing between {left} and {number}. Write * for a product or ^ for a power.",
                left=self.text_from(start),
                number=typed([token]),
            )
            raise token.place.error(reason)
        if self.tokens[start].kind == "number" and self.position == start + 1 and token.kind == "frac":
            kinds = [ahead.kind for ahead in self.tokens[self.position + 1 : self.position + 7]]
            if kinds == ["{", "number", "}"] * 2:
                raise token.place.error(Message("This could be a mixed number or a product. Write + or *."))

    def _check_after_divisor(self, start: int) -> None:
        """a/bc is refused. In a/(b) c and a/b c, the space shows that the fraction has ended."""
        bracketed = self.previous.kind in CLOSERS
        if not self.next.space or (self.tokens[start].space and not bracketed):
            reason = Message(
                "It is unclear whether what follows /{divisor} is below the line too. Write a/(b*c) or a/b*c.",
                divisor=self.text_from(start),
            )
            raise self.next.place.error(reason)
        notice = Message(
            "Only {divisor} is read as below the line, and not what follows.", divisor=self.text_from(start)
        )
        self.vocabulary.notices.append(notice)

    def factor(self) -> s.Expression:
        self.depth += 1
        if self.depth > limits.NESTING + 1:
            raise too_deep(self.next.place)
        result: s.Expression
        if sign := self.take("-", "+"):
            result = s.Sum((("-", self.factor()),)) if sign == "-" else self.factor()
        elif self.take("euler"):
            place = self.previous.place
            result = s.Call("exp", (self.exponent(exponential=True) if self.take("^") else s.Number(1),), place)
        else:
            opener, first = self.next, self.after_next
            result = self.operand()
            if self.take("^"):
                unseen = opener.kind == "{" and self.vocabulary.typeset and first.kind not in ("(", "[", "frac")
                if unseen and isinstance(result, s.Sum | s.Product):  # {ax}^2 is printed as ax².
                    raise _unseen_braces(opener)
                result = self._power(result)
        self.depth -= 1
        return result

    def _power(self, base: s.Expression) -> s.Power:
        is_e = base == s.Name("e")
        exponent = self.exponent(exponential=is_e or isinstance(base, s.Number))
        if is_e and not isinstance(exponent, s.Number):
            self.vocabulary.notices.append(Message("e^… is a power of your own e. Write exp(…) for the exponential."))
        return s.Power(base, exponent)

    def exponent(self, exponential: bool = False) -> s.Expression:
        """x^2y is x²·y, but e^2x and x^ab are refused: with an `exponential` base, all of it may be meant."""
        start, first = self.position, self.next
        exponent = self.factor()
        notices = self.vocabulary.notices
        if any(self.tokens[start + at].kind == "^" for at in outermost(self.tokens[start : self.position])):
            notices.append(Message("a^b^c is read as a^(b^c)."))
        if self.previous.kind in CLOSERS:
            return exponent
        if exponent == s.Number(1) and self.next.kind == "/":
            notices.append(Message("a^1/b is read as a/b. Write a^(1/b) for a root."))
        if self.at_operand() and self.next.kind != "number":
            touching, one_word = not self.next.space, self.next.place == self.previous.place
            if one_word or (exponential and (touching or (first.kind == "-" and self.previous.kind == "name"))):
                reason = Message(
                    "It is unclear where the exponent ends after ^{exponent}. Put it in brackets, or write the * sign.",
                    exponent=self.text_from(start),
                )
                raise self.next.place.error(reason)
            if exponential or (touching and self.next.kind == "name" and not self.vocabulary.typeset):
                notices.append(Message("Only {exponent} is read as the exponent.", exponent=self.text_from(start)))
        return exponent


def _unseen_braces(opener: Token) -> ModelError:
    return opener.place.error(Message("These braces do not show in print. Remove them, or write round brackets."))
