"""A position in the tokens of one expression, and what to say when something else stands there."""

from dynamics.language.reading.characters import DOT
from dynamics.language.reading.tokens import Token, typed
from dynamics.language.syntax import Place
from dynamics.messages import Message, ModelError


class Cursor:
    def __init__(self, tokens: list[Token]) -> None:
        last = tokens[-1]
        self.tokens = [*tokens, *[Token("end", "", Place(last.place.line, last.place.column + 1))] * 2]
        self.position = 0
        self.next = self.tokens[0]

    def advance(self) -> Token:
        token = self.tokens[self.position]
        self.position += 1
        self.next = self.tokens[self.position]
        return token

    def take(self, *kinds: str) -> str | None:
        return self.advance().kind if self.next.kind in kinds else None

    def need(self, kind: str) -> None:
        if self.next.kind != kind:
            raise self.unexpected()
        if kind != "end":
            self.advance()

    @property
    def previous(self) -> Token:
        return self.tokens[self.position - 1]

    @property
    def after_next(self) -> Token:
        return self.tokens[self.position + 1]

    def text_from(self, start: int) -> str:
        return typed(self.tokens[start : self.position])

    def missing_operand(self) -> ModelError:
        if self.next.kind == "end":
            reason = Message("Something is missing after “{sign}”.", sign=typed([self.previous]))
            return self.previous.place.error(reason)
        if self.next.kind in ("'", DOT, "text"):
            return self.unexpected()
        reason = Message("A number, a name or a bracket is missing before “{sign}”.", sign=typed([self.next]))
        return self.next.place.error(reason)

    def unexpected(self) -> ModelError:
        kind = self.next.kind
        if kind == "end":
            return self.missing_operand()
        if kind in ("'", DOT):
            reason = Message("A derivative cannot stand on the right. If the mark is part of a name, choose another.")
        elif kind in (",", "decimal"):
            reason = Message("This comma cannot be read. Write numbers with a point, as in 1000.5.")
        elif kind == "=":
            reason = Message("“=” cannot stand inside a bracket. Close the bracket, or write == to compare.")
        else:
            reason = Message(
                "“{text}” does not belong here. Remove it, or put # before a remark.", text=typed([self.next])
            )
        return self.next.place.error(reason)
