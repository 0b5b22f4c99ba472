"""Fuzz the model language: only ModelError may come out, and whatever is read can be typeset, printed and read again.

pip install -e ".[fuzz]"
python fuzz/model_text.py -max_total_time=120 $(mktemp -d)
"""

import sys

import atheris

with atheris.instrument_imports(include=["dynamics.language", "dynamics.model"]):
    from dynamics import ModelError
    from dynamics.language.parser import read_source
    from dynamics.language.printer import expression_text
    from dynamics.language.typeset import LATEX, MATHML
    from dynamics.model import parse

HEADS = ["", "x' = ", "x_{n+1} = ", r"\frac{dx}{dt} &= ", "D^α x = ", "x' = a g(x)\ng(z) = z\na = ", "x' = rx\n"]
# Random bytes seldom spell a command, so each byte from 128 on stands for one of these.
WORDS = [
    *"²⁻ⁿ₁ₙ₊½√∛ηεΔẋĥ𝑥−·×′≤≠∈⌊⌋⟦⟧–\u200b\u00a0\u0307",
    *r"\frac \sqrt \left \right \dot \hat \mathrm \text \quad \\ \over \alpha \sin \log_ \tag \{ \} \, \prime".split(),
    *r"\begin{cases} \end{cases} \begin{aligned} \end{aligned} \begin{array}{l} \end{array}".split(),
    *"exp( max( if( mod( sec cbrt np. ... e^ (t) (t+1) _{n} _{ ^{ {x} dx/dt y'= xn+1 (2.1) 0,5 1e9 x(0)= D^".split(),
    *r"\underbrace \boxed \color{r} \dv ^* @(t,x) x(1) dx=[ %{ %} Prey: end".split(),
    *("par ", "init ", "require ", "domain real", " in [", " and ", " or ", "not ", " where ", "\n"),
]


def read_and_print(data: bytes) -> None:
    if not data:
        return
    if data[0] >= 224:
        text = data[1:].decode(errors="replace")
    else:
        pieces = (chr(byte) if byte < 128 else WORDS[(byte - 128) % len(WORDS)] for byte in data[1:])
        text = HEADS[data[0] % len(HEADS)] + "".join(pieces)
    try:
        system = parse(text).system
    except ModelError as error:
        str(error).encode()
        return
    source = system.source
    assert MATHML.equations(source) and LATEX.equations(source) and system.jacobian
    assert all(entry.range[0] < entry.range[1] for entry in system.parameters.values())
    lines = [f"{equation.variable}' = {expression_text(equation.right)}" for equation in source.equations]
    for helper in source.helpers:
        arguments = f"({', '.join(helper.arguments)})" if helper.arguments else ""
        lines.append(f"{helper.name}{arguments} = {expression_text(helper.body)}")
    lines += [f"{name} = 1" for name in system.parameters]
    try:
        again = read_source("\n".join(lines))
    except ModelError as error:
        assert "nested" in error.reason or "characters" in error.reason, (text, lines, error)
    else:
        assert [one.right for one in again.equations] == [one.right for one in source.equations], (text, lines)


if __name__ == "__main__":
    atheris.Setup(sys.argv, read_and_print)
    atheris.Fuzz()
