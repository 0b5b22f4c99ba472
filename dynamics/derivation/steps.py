"""The steps of a derivation, from the equilibrium to the conclusion."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from dynamics.analysis.equilibria.levels import level_of
from dynamics.analysis.stability import Stability
from dynamics.derivation import formulas as f
from dynamics.derivation import layout, symbolic
from dynamics.derivation.conclusions import FEWEST_DIGITS, conclusion, digits_needed, joined, verdict
from dynamics.derivation.criteria import criterion_for
from dynamics.derivation.formulas import Formula
from dynamics.derivation.linear import Letters, Linearisation, linearise
from dynamics.derivation.location import belongs_to, matching_form, starred
from dynamics.derivation.symbolic import Answer, ClosedForm
from dynamics.derivation.trees import Abbreviations, trees, without_gates
from dynamics.language import syntax as s
from dynamics.language.symbols import symbol
from dynamics.messages import Message, ModelError
from dynamics.model import Model, finite_number

if TYPE_CHECKING:
    from dynamics.analysis.equilibria.equilibrium import Equilibrium

_LONGEST_WAIT = 3600.0
_MOST_ABBREVIATIONS = 100


@dataclass(frozen=True)
class Step:
    title: Message
    text: str
    formulas: tuple[Formula, ...] = ()


@dataclass(frozen=True)
class Derivation:
    """`stability` is what the test concludes. Unless `complete`, `notes` says what is missing."""

    steps: tuple[Step, ...]
    stability: Stability
    complete: bool = True
    notes: tuple[Message, ...] = ()


def derive(model: Model, equilibrium: "Equilibrium", *, seconds: float = 5.0) -> Derivation:
    """The working for one of the model's equilibria. SymPy gets `seconds`, and at 0 is not started."""
    seconds = min(finite_number(seconds, "seconds"), _LONGEST_WAIT)
    if seconds < 0:
        raise ModelError(Message("The time limit cannot be negative."), subject="seconds")
    if not belongs_to(model, equilibrium):
        reason = Message("This equilibrium belongs to another model, or to other parameter values.")
        raise ModelError(reason, subject="equilibrium")
    state = equilibrium.state
    face = tuple(name for name, value in state.items() if value == 0 and model.system.populations)
    answer, letters = symbolic.ask(model.system, face, seconds), Letters(model)
    form = matching_form(model, state, answer.forms or ())
    notes = list(_missing(answer))
    jacobian = _jacobian(model, answer, letters)
    if not jacobian.formulas:
        notes.append(Message("The Jacobian is too long to write out."))
    if equilibrium.stability == Stability.UNDEFINED:
        stability, digits = Stability.UNDEFINED, FEWEST_DIGITS
        reason = Message("The model cannot be linearised here, so no test of eigenvalues applies.")
        numerical = [Step(Message("Conclusion"), joined(reason, equilibrium.note))]
    elif equilibrium.feature == "switch":
        stability, digits = equilibrium.stability, FEWEST_DIGITS
        reason = Message("The model cannot be linearised here, so no test of eigenvalues applies.")
        numerical = [Step(Message("Conclusion"), joined(reason, equilibrium.note))]
    elif equilibrium.on_level and (level := level_of(model, state)):
        stability, digits, numerical = _numerical_steps(level.reduced, equilibrium.on_level, letters)
        text = Message(
            "{note} The totals fix {fixed}, so the test uses the Jacobian of {kept} after substituting for that.",
            note=level.note,
            fixed=", ".join(symbol(model.variables[place]) for place in level.pivots),
            kept=", ".join(map(symbol, level.reduced.variables)),
        )
        numerical.insert(0, Step(Message("The conserved total"), text))
    else:
        stability, digits, numerical = _numerical_steps(model, equilibrium, letters)
    if stability != equilibrium.stability:
        notes.append(Message("The test and the eigenvalues disagree, so rounding decides here. Trust neither."))
    steps = (_equilibrium(model, state, form, letters, digits), jacobian, *numerical)
    return Derivation(steps, stability, not notes, tuple(notes))


def _missing(answer: Answer) -> Iterator[Message]:
    if answer.forms is None:
        if answer.timed_out:
            yield Message("Time ran out before a closed form of the equilibrium was found.")
        else:
            yield Message("The search for a closed form of the equilibrium failed.")
    if answer.jacobian is None:
        yield Message("The Jacobian is exact, but has not been simplified.")


def _equilibrium(
    model: Model, state: Mapping[str, float], form: ClosedForm | None, letters: Letters, digits: int
) -> Step:
    short = Abbreviations(letters.in_equilibrium)
    names = {variable: f.name(variable + f.STAR) for variable in state}
    lines = []
    if all(isinstance(relation.expression, s.Number) for relation in form or ()):
        form = None  # It would only repeat the numbers.
    for variable, tree, implicit in form or ():
        tree = starred(tree, model.variables)
        lines += layout.equation(f.number(0) if implicit else names[variable], tree, short)
    lines += layout.definitions(short)
    if len(state) > 3 and len(lines) == len(form or ()):
        lines = layout.side_by_side(lines)
    given = [f.row(f.name(name), "=", f.expression(s.Number(value))) for name, value in model.values.items()]
    found = [f.row(names[variable], "=", f.number(value, digits)) for variable, value in state.items()]
    if not lines:
        text = Message("These parameter values give this equilibrium.") if given else ""
    elif any(relation.implicit for relation in form or ()):
        text = Message("Setting every change to zero leaves a polynomial, whose root is found numerically.")
    else:
        text = Message("Setting every change to zero gives a closed form, which agrees with the numerical result.")
    return Step(Message("The equilibrium"), text, (*lines, *layout.side_by_side(given), *layout.side_by_side(found)))


def _jacobian(model: Model, answer: Answer, letters: Letters) -> Step:
    system, short = model.system, Abbreviations(letters.in_jacobian)
    tidy = answer.jacobian or [None] * len(system.jacobian)
    untidy = [node for node, entry in zip(system.jacobian, tidy, strict=True) if entry is None]
    plain = iter(trees(system.graph, without_gates(system.graph, untidy), model.variables, short))
    entries = [entry or next(plain) for entry in tidy]
    title = Message("The Jacobian")
    if len(short.parts) > _MOST_ABBREVIATIONS:
        return Step(title, "")
    lines = [_whole_matrix([f.expression(entry) for entry in entries], f.name(letters.jacobian), len(model.variables))]
    if lines[0].width > layout.COLUMN:
        pairs = zip(_entry_names(letters, len(model.variables)), entries, strict=True)
        equations = [line for left, entry in pairs for line in layout.equation(left, entry, short)]
        one_line_each = len(equations) == len(entries)
        lines = layout.side_by_side(equations) if len(model.variables) > 3 and one_line_each else equations
    text = Message(
        "Each row holds the derivatives of one right-hand side with respect to {names}.",
        names=", ".join(map(symbol, model.variables)),
    )
    if len(entries) == 1:
        text = Message("With one variable, this is the derivative of the right-hand side.")
    return Step(title, text, (*lines, *layout.definitions(short)))


def _whole_matrix(entries: Sequence[Formula], left: Formula, size: int) -> Formula:
    cells = [entries[first : first + size] for first in range(0, len(entries), size)]
    return f.row(left, "=", f.matrix(cells) if size > 1 else entries[0])


def _entry_names(letters: Letters, size: int) -> list[Formula]:
    places = itertools.product(range(1, size + 1), repeat=2)
    return [f.name(letters.jacobian, f"{row}{column}" if size > 1 else "") for row, column in places]


def _numerical_steps(model: Model, equilibrium: "Equilibrium", letters: Letters) -> tuple[Stability, int, list[Step]]:
    linear, criterion = linearise(model, equilibrium), criterion_for(model, letters)
    stability, digits = verdict(criterion, linear), digits_needed(criterion, linear)
    conditions = [condition.formula(digits) for condition in criterion.conditions(linear)]
    steps = [
        _jacobian_there(linear, letters, digits),
        _polynomial(linear, letters, digits),
        _eigenvalues(model, linear, letters, digits),
        Step(*criterion.words(), (*criterion.working(linear, digits), *conditions)),
        Step(Message("Conclusion"), conclusion(criterion, linear, stability, equilibrium.note, digits)),
    ]
    return stability, digits, steps


def _jacobian_there(linear: Linearisation, letters: Letters, digits: int) -> Step:
    size = len(linear.matrix)
    entries = [f.number(entry, digits) for line in linear.matrix for entry in line]
    lines = [_whole_matrix(entries, f.name(letters.jacobian), size)]
    if lines[0].width > layout.COLUMN:
        named = [f.row(name, "=", entry) for name, entry in zip(_entry_names(letters, size), entries, strict=True)]
        lines = [line for first in range(0, len(named), size) for line in layout.side_by_side(named[first:][:size])]
    return Step(Message("The Jacobian at the equilibrium"), "", tuple(lines))


def _polynomial(linear: Linearisation, letters: Letters, digits: int) -> Step:
    size, root = len(linear.matrix), f.name(letters.eigenvalue)
    left = f.row(f.name(letters.polynomial), f.fenced(root))
    powers = [[f.power(root, size - place)] if place < size else [] for place in range(size + 1)]
    in_numbers = [
        f.row("+-"[value < 0], f.number(abs(value), digits), " ", *power)
        for value, power in zip(linear.polynomial[1:], powers[1:], strict=True)
        if value
    ]
    shifted = f.fenced(root, f.name(letters.identity), "-", f.name(letters.jacobian))
    lines = []
    if size == 2:
        in_symbols = [f.row("-", f.fenced(letters.trace), root), f.row("+", letters.determinant)]
        a, b, c, d = (f.factor(entry, digits) for line in linear.matrix for entry in line)
        trace, determinant = (f.row("=", f.number(x, digits)) for x in (-linear.polynomial[1], linear.polynomial[2]))
        lines += layout.broken([f.row(letters.trace, "=", a, "+", d), trace])
        lines += layout.broken([f.row(letters.determinant, "=", a, d), f.row("-", b, c), determinant])
    else:
        in_symbols = [f.row("+", f.name(letters.coefficient, k), *powers[k]) for k in range(1, size + 1)]
    if size > 1:
        general = [f.row(left, "=", f.operator("det"), shifted), f.row("=", *powers[0]), *in_symbols]
        lines = layout.broken(general) + lines
    lines += layout.broken([f.row(left, "=", *powers[0]), *in_numbers])
    return Step(Message("The characteristic polynomial"), "", tuple(lines))


def _eigenvalues(model: Model, linear: Linearisation, letters: Letters, digits: int) -> Step:
    lines = []
    for label, value in letters.labelled(linear.eigenvalues):
        lines.append(f.row(label, "=", f.complex_number(value, digits, "±")))
        if model.kind.discrete and value.imag:
            lines.append(f.row(f.fenced(label, fences="||"), "=", f.number(abs(value), digits)))
    return Step(Message("The eigenvalues"), "", tuple(layout.side_by_side(lines)))
