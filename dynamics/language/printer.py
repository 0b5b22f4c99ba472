"""Syntax tree → model text."""

from dynamics.language import syntax as s


def number_text(value: float) -> str:
    """The shortest text that reads back as exactly this number."""
    return repr(float(value) + 0.0).removesuffix(".0")


def binding(expression: s.Expression) -> int:
    """How tightly the expression holds together; one that binds less than its place asks needs brackets."""
    if isinstance(expression, s.Number) and expression.value < 0:
        return 1
    return {s.Comparison: 0, s.Sum: 1, s.Product: 2, s.Power: 3}.get(type(expression), 4)


def expression_text(expression: s.Expression, least: int = 0) -> str:
    if binding(expression) < least:
        return f"({expression_text(expression)})"
    match expression:
        case s.Number(value):
            return number_text(value)
        case s.Name(name):
            return name
        case s.Call(name, arguments):
            return f"{name}({', '.join(map(expression_text, arguments))})"
        case s.Sum(((sign, first), *terms)):
            rest = "".join(f" {sign} {expression_text(term, 2)}" for sign, term in terms)
            return sign.strip("+") + expression_text(first, 2) + rest
        case s.Product(factors):
            return "".join(sign + expression_text(factor, 3) for sign, factor in factors)[1:]
        case s.Power(base, exponent):
            return f"{expression_text(base, 4)}^{expression_text(exponent, 4)}"
        case s.Comparison(first, links):
            return expression_text(first, 1) + "".join(f" {sign} {expression_text(side, 1)}" for sign, side in links)
    raise ValueError("a sum without terms")
