"""Model text → syntax tree. The stages are in `reading`; this file decides what each statement is."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from dynamics.language import limits
from dynamics.language import syntax as s
from dynamics.language.cancellation import accurate
from dynamics.language.evaluation import evaluate
from dynamics.language.expansion import Expander
from dynamics.language.graph import Graph
from dynamics.language.reading.asides import simplify_asides
from dynamics.language.reading.characters import has_italics, simplify_characters, split_comments
from dynamics.language.reading.expressions import read_expression, read_range
from dynamics.language.reading.heads import TIMES, Head
from dynamics.language.reading.latex import looks_like_latex, simplify_latex
from dynamics.language.reading.losses import check_for_losses, check_for_range, check_points, is_printed
from dynamics.language.reading.matlab import simplify_matlab
from dynamics.language.reading.outline import Entry, Outline, read_outline
from dynamics.language.reading.products import used_as_names
from dynamics.language.reading.rates import rate_of
from dynamics.language.reading.statements import read_statements
from dynamics.language.reading.tokens import Token, outermost, read_tokens
from dynamics.language.reading.traced import Traced
from dynamics.language.reading.vocabulary import Vocabulary
from dynamics.language.symbols import plain_name
from dynamics.messages import Message, ModelError


def read_source(text: str) -> s.Source:
    """Undeclared names come back as parameters at 1, after the declared ones."""
    if len(text) > limits.CHARACTERS:
        raise ModelError(Message("The text is longer than {limit} characters.", limit=limits.CHARACTERS))
    if not text.isascii() and re.search("[\ud800-\udfff]", text):
        raise ModelError(Message("The text has a broken character. Save it as UTF-8, or paste it again."))
    lines, comments = split_comments(text.splitlines())
    traced = Traced(lines)
    latex, italics, printed = looks_like_latex(traced.text), has_italics(traced.text), is_printed(traced.text)
    check_for_losses(traced)
    simplify_characters(traced)
    simplify_latex(traced)
    simplify_asides(traced)
    simplify_matlab(traced)
    source = s.Source()
    outline = read_outline(read_statements(read_tokens(traced, latex), source.notices), source.notices)
    check_points([entry.right for entry in outline.entries])
    source.populations = outline.populations
    heads = [entry.head for entry in outline.entries]
    formulas = {entry.head.name for entry in outline.entries if any(token.kind == "word" for token in entry.right)}
    vocabulary = Vocabulary(heads, formulas, source.notices, latex=latex, typeset=latex or italics, printed=printed)
    vocabulary.whole.update(_single_names(outline, vocabulary))
    _Assembly(source, vocabulary, comments).read(outline.entries, outline.conditions)
    return source


def _single_names(outline: Outline, vocabulary: Vocabulary) -> Iterator[str]:
    """No variable can stand in a start, a requirement or a unit, so a word there is no product with one."""
    stateless = list(outline.conditions)
    for head, right, keyword in outline.entries:
        has_unit = head.role not in TIMES and [token.kind for token in right] == ["number", "word"] and right[1].space
        if keyword or head.role == "start" or has_unit:
            stateless.append(right)
        else:
            yield from used_as_names(right, vocabulary.variables, vocabulary.declared)
    yield from (plain_name(token.text) for tokens in stateless for token in tokens if token.kind == "word")


class _Assembly:
    def __init__(self, source: s.Source, vocabulary: Vocabulary, comments: dict[int, str]) -> None:
        self.source, self.vocabulary, self.comments = source, vocabulary, comments
        self.constants = Expander(Graph(), (), ())

    def read(self, entries: Sequence[Entry], conditions: Sequence[list[Token]]) -> None:
        source, vocabulary = self.source, self.vocabulary
        starts = []
        for entry in entries:
            if entry.head.role == "start":
                starts.append((entry, read_expression(entry.right, vocabulary)))
            elif entry.head.role == "definition":
                self._definition(entry)
            else:
                self._equation(entry)
        for tokens in conditions:
            self._requirement(read_expression(tokens, vocabulary), tokens[0].place)
        if source.equations:
            self._name_the_order()
        for name, place in vocabulary.undeclared.items():
            source.parameters.append(s.Declaration(name, 1.0, place=place))
        source.notices[:0] = map(vocabulary.undeclared_notice, vocabulary.undeclared)
        defaults = {entry.name: entry.value for entry in source.parameters}
        self.constants = Expander(Graph(), defaults, source.helpers)
        for entry, expression in starts:
            value = self._value(expression, entry.head, defaults)
            source.starts.append(s.Declaration(entry.head.name, value, None, self._comment(entry), entry.head.place))
        self._starts_from_parameters()
        self._note_unused(entries)

    def _note_unused(self, entries: Sequence[Entry]) -> None:
        """A definition that nothing uses may be an equation in a spelling that is not known here."""
        vocabulary = self.vocabulary
        helpers = {helper.name for helper in self.source.helpers}
        for head, right, _ in entries:
            if head.role != "definition" or head.arguments or head.name in vocabulary.used:
                continue
            stem, words = rate_of(head.name), {plain_name(token.text) for token in right}
            like_rate = stem is not None and stem not in vocabulary.variables
            if stem in vocabulary.undeclared or (
                head.name in helpers and (like_rate or not words.isdisjoint(vocabulary.undeclared))
            ):
                notice = Message(
                    "Nothing uses {name}. If this line is an equation, write x' or x(t+1) left of “=”.", name=head.name
                )
                self.source.notices.append(notice)

    def _comment(self, entry: Entry) -> str:
        lines = range(entry.head.place.line, entry.right[-1].place.line + 1)
        return next((self.comments[line] for line in lines if line in self.comments), "")

    def _equation(self, entry: Entry) -> None:
        head = entry.head
        right = read_expression(entry.right, self.vocabulary)
        if isinstance(right, s.Comparison):
            self.source.notices.append(
                Message("The right side of {name} is a comparison, worth 1 or 0.", name=head.name)
            )
        if head.coefficient:
            right = self._divided(right, head)
        if head.role == "flow" and head.clock != "t" and head.clock in self.vocabulary.declared:
            raise head.place.error(Message("{name} is the time here, so it cannot also be defined.", name=head.clock))
        equation = s.Equation(head.name, head.role, right, head.order, self._comment(entry), head.place)
        self.source.equations.append(equation)

    def _divided(self, right: s.Expression, head: Head) -> s.Expression:
        """ε x' = f is x' = f/ε, and (1/x) x' = f is x' = x·f."""
        match read_expression(head.coefficient, self.vocabulary):
            case s.Sum() | s.Comparison():
                raise head.place.error(Message("Move the other terms to the right of “=”."))
            case s.Product(((_, s.Number(1)), ("/", below))):
                return s.Product((("*", below), ("*", right)))
            case coefficient:
                notice = Message(
                    "The equation of {name} is divided by what stands before its derivative.", name=head.name
                )
                self.source.notices.append(notice)
                return s.Product((("*", right), ("/", coefficient)))

    def _definition(self, entry: Entry) -> None:
        head, tokens = entry.head, entry.right
        cut = next((at for at in outermost(tokens) if tokens[at].text == "in" and 0 < at < len(tokens) - 1), None)
        check_for_range(tokens)
        unknown_before = len(self.vocabulary.undeclared)
        body = read_expression(tokens[:cut], self.vocabulary, head.arguments)
        if len(self.vocabulary.undeclared) > unknown_before:
            self._check_for_units(tokens)
        if not head.arguments and self._is_constant(body):
            ends = read_range(tokens[cut + 1 :], self.vocabulary) if cut else ()
            span = (self._value(ends[0], head, {}), self._value(ends[1], head, {})) if ends else None
            value = self._value(body, head, {})
            self.source.parameters.append(s.Declaration(head.name, value, span, self._comment(entry), head.place))
        elif cut or entry.keyword == "par":
            reason = Message(
                "{name} depends on other names, so it has no slider. Give it a number, or drop “par” and the range.",
                name=head.name,
            )
            raise head.place.error(reason)
        else:
            self.source.helpers.append(s.Helper(head.name, head.arguments, body, head.place))

    def _check_for_units(self, tokens: Sequence[Token]) -> None:
        """Else "K = 100 fish" would be a product."""
        if len(tokens) > 1 and tokens[0].kind == "number":
            if re.fullmatch("[dDeE][-+]?[0-9]+", "".join(token.text for token in tokens[1:])):
                raise tokens[1].place.error(Message("Write a power of ten with e and no space, as in 1.5e-3."))
            word = tokens[2] if tokens[1].kind in ("/", "(", "[") and tokens[2:] else tokens[1]
            if tokens[1].kind != "*" and len(word.text) > 1 and word.text in self.vocabulary.undeclared:
                reason = Message("{word} has no value. Put # before a unit, or give {word} a value.", word=word.text)
                raise word.place.error(reason)

    def _is_constant(self, expression: s.Expression) -> bool:
        if isinstance(expression, s.Name):
            return expression.name == "pi"
        if isinstance(expression, s.Call) and expression.name in self.vocabulary.helpers:
            return False
        return all(map(self._is_constant, s.parts(expression)))

    def _value(self, expression: s.Expression, head: Head, values: dict[str, float]) -> float:
        if isinstance(expression, s.Number):
            return expression.value
        if isinstance(expression, s.Comparison):
            raise head.place.error(
                Message("Give {name} a value, and put the comparison on a line of its own.", name=head.name)
            )
        node = self.constants.expand(expression, {}, head.place)
        graph = self.constants.graph
        value = evaluate(graph, accurate(graph, [node], ()), values)[0]
        if not math.isfinite(value):
            raise head.place.error(Message("The value given for {name} is not a finite number.", name=head.name))
        return value

    def _requirement(self, condition: s.Expression, place: s.Place) -> None:
        match condition:
            case s.Comparison():
                self.source.requirements.append(s.Requirement(condition, place))
            case s.Call("and", parts):
                for part in parts:
                    self._requirement(part, place)
            case s.Call("or" | "not"):
                self._requirement(s.Comparison(condition, (("!=", s.Number(0)),)), place)
            case _:
                raise place.error(Message("A requirement is a comparison, as in “require 0 <= m < 1”."))

    def _name_the_order(self) -> None:
        """The order of a Caputo system is always a parameter, so that it has a slider."""
        source, vocabulary = self.source, self.vocabulary
        first = source.equations[0]
        if first.order and first.order[0].isalpha():
            vocabulary.used.add(first.order)
            if not vocabulary.knows(first.order):
                vocabulary.add_undeclared(first.order, first.place)
        elif first.order:
            names = (f"alpha{count or ''}" for count in itertools.count())
            name = next(name for name in names if not vocabulary.knows(name) and name not in vocabulary.undeclared)
            source.parameters.append(s.Declaration(name, float(first.order), place=first.place))
            source.notices.append(Message("The order {order} has the slider {name}.", order=first.order, name=name))
            source.equations = [replace(equation, order=name) for equation in source.equations]

    def _starts_from_parameters(self) -> None:
        """An x0 that nothing uses is the start of x."""
        source = self.source
        started = {start.name for start in source.starts}
        for entry in list(source.parameters):
            variable = entry.name.removesuffix("0").removesuffix("_")
            unused = entry.name not in self.vocabulary.used and entry.range is None
            if (
                entry.name.endswith("0")
                and unused
                and variable in self.vocabulary.variables
                and variable not in started
            ):
                started.add(variable)
                source.parameters.remove(entry)
                source.starts.append(replace(entry, name=variable))
                source.notices.append(
                    Message("{name} is read as the start of {variable}.", name=entry.name, variable=variable)
                )
