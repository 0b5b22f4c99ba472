"""What follows from a test, and how many digits it takes to see that."""

from fractions import Fraction

from dynamics.analysis.stability import Stability
from dynamics.derivation import polynomials
from dynamics.derivation.criteria import Criterion, TraceDeterminant, critical_order
from dynamics.derivation.formulas import rounded
from dynamics.derivation.linear import Linearisation
from dynamics.language.symbols import symbol
from dynamics.messages import Message

FEWEST_DIGITS, _MOST_DIGITS = 5, 17
_CHECKABLE = Fraction(1, 1000)


def verdict(criterion: Criterion, linear: Linearisation) -> Stability:
    if all(condition.slack > 0 for condition in criterion.conditions(linear)):
        return Stability.STABLE
    if linear.on_edge:
        return Stability.NON_HYPERBOLIC
    return Stability.UNSTABLE if criterion.repels_everywhere(linear) else Stability.SADDLE


def digits_needed(criterion: Criterion, linear: Linearisation) -> int:
    """Enough digits that redoing the test from the printed numbers gives each condition to about three."""
    exact = criterion.conditions(linear)
    for digits in range(FEWEST_DIGITS, _MOST_DIGITS):
        matrix = [[_printed(entry, digits) for entry in line] for line in linear.matrix]
        readings = [[_printed(coefficient, digits) for coefficient in linear.polynomial]]
        if not linear.on_edge:
            readings.append(polynomials.characteristic(matrix))
        slacks = [[again.slack for again in criterion.conditions(linear._replace(polynomial=p))] for p in readings]
        slacks.append(
            [c._replace(value=_printed(c.value, digits), bound=_printed(c.bound, digits)).slack for c in exact]
        )
        pairs = (pair for redone in slacks for pair in zip(exact, redone, strict=True))
        if all(abs(slack - true.slack) <= _CHECKABLE * abs(true.slack) for true, slack in pairs if true.slack):
            return digits
    return _MOST_DIGITS


def _printed(value: Fraction, digits: int) -> Fraction:
    return Fraction(rounded(value, digits))


def conclusion(criterion: Criterion, linear: Linearisation, stability: Stability, note: str, digits: int) -> Message:
    """`note` is what the search for equilibria had to say about this one."""
    model = criterion.model
    if stability == Stability.NON_HYPERBOLIC:
        return joined(_undecided(criterion, linear), note)
    if isinstance(criterion, TraceDeterminant):
        return _in_the_plane(stability, spirals=linear.discriminant < 0)
    sentence = _in_general(stability, len(model.variables))
    if model.system.order and 0 < (critical := critical_order(linear.eigenvalues)) < 1:
        order, limit = symbol(model.system.order), f"{critical:.{digits}g}"
        return joined(sentence, Message("This Jacobian is stable for {order} below {limit}.", order=order, limit=limit))
    return sentence


def joined(first: Message, second: str) -> Message:
    return Message("{reason} {warning}", reason=first, warning=second) if second else first


def _undecided(criterion: Criterion, linear: Linearisation) -> Message:
    model = criterion.model
    others = [value for value in linear.eigenvalues if value not in linear.on_edge]
    if any(model.kind.margin(value, model.order) > 0 for value in others):
        return Message(
            "The equilibrium is non-hyperbolic: an eigenvalue lies on the edge of the stable region, to within "
            "rounding. Another lies outside, so the equilibrium is not stable, but the test cannot tell its type."
        )
    return Message(
        "The equilibrium is non-hyperbolic: an eigenvalue lies on the edge of the stable region, to within "
        "rounding, and none lies outside. The test cannot tell whether it is stable."
    )


def _in_the_plane(stability: Stability, spirals: bool) -> Message:
    if stability == Stability.SADDLE:
        return Message("The determinant is negative, so the equilibrium is a saddle, which is unstable.")
    if stability == Stability.STABLE and spirals:
        return Message(
            "Both conditions are met and the discriminant is negative, so the equilibrium is a stable focus: "
            "nearby orbits spiral in."
        )
    if stability == Stability.STABLE:
        return Message(
            "Both conditions are met and the discriminant is not negative, so the equilibrium is a stable node: "
            "nearby orbits approach it without spiralling."
        )
    if spirals:
        return Message(
            "The trace and the determinant are positive and the discriminant is negative, so the equilibrium is an "
            "unstable focus: nearby orbits spiral out."
        )
    return Message(
        "The trace and the determinant are positive and the discriminant is not negative, so the equilibrium is an "
        "unstable node: nearby orbits leave without spiralling."
    )


def _in_general(stability: Stability, size: int) -> Message:
    if stability == Stability.STABLE:
        return Message("The test is passed, so the equilibrium is locally asymptotically stable.")
    if size == 1:
        return Message("The test is failed, so the equilibrium is unstable.")
    if stability == Stability.UNSTABLE:
        return Message(
            "The test is failed and every eigenvalue lies outside the stable region, so the equilibrium is unstable "
            "in every direction."
        )
    return Message(
        "The test is failed. Some eigenvalues lie inside the stable region and some outside, so the equilibrium is "
        "a saddle, which is unstable."
    )
