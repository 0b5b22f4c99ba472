"""Find a model's equilibria, with their eigenvalues and stability."""

import argparse
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import dynamics
from app.commands import console, options

if TYPE_CHECKING:
    from dynamics.analysis.equilibria.equilibrium import Equilibrium
    from dynamics.model import Model


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser)
    options.add_assignments(parser, "--start", "a variable's start, which sets any conserved total")
    options.add_effort(parser)


def run(arguments: argparse.Namespace) -> None:
    from dynamics.model import finite_number

    with console.compile_notice():
        model, _ = options.chosen_model(arguments)
        start = options.assignments("--start", arguments.start)
        found = dynamics.equilibria(model, effort=finite_number(arguments.effort, "effort"), start=start)
    if arguments.json:
        result = {"complete": found.complete, "notes": found.notes, "equilibria": [_record(point) for point in found]}
        print(console.json_text(options.model_record(arguments.model, model) | result))
    else:
        heading = f"{arguments.model} ({model.kind.name}) {options.values_text(model.values)}"
        print(console.printable(heading.rstrip()), end="\n\n")
        if len(found):
            _print_table(model, found)
        else:
            print("There is no equilibrium." if found.complete else "No equilibrium was found.")
    if not found.complete:
        console.say("note: this list may be incomplete.")
    for note in found.notes:
        console.say(f"note: {note}")


def _record(point: "Equilibrium") -> dict[str, Any]:
    words = {"stability": point.stability, "type": point.type, "feature": point.feature, "note": point.note or None}
    spectrum = {"eigenvalues": point.eigenvalues.astype(complex), "eigenvectors": point.eigenvectors.T.astype(complex)}
    return {"state": point.state, **words, **spectrum, "jacobian": point.jacobian}


def _print_table(model: "Model", found: Sequence["Equilibrium"]) -> None:
    rows = []
    for number, (point, state) in enumerate(zip(found, _distinct_states(found), strict=True), 1):
        eigenvalues = ", ".join(map(console.rounded, point.eigenvalues))
        moduli = ", ".join(map(console.rounded, abs(point.eigenvalues))) if model.kind.discrete else ""
        rows.append((str(number), *state, point.stability, point.type, eigenvalues, moduli))
    console.print_table(("#", *model.variables, "stability", "type", "eigenvalues", "moduli"), rows)
    if notes := [f"{number}: {point.note}" for number, point in enumerate(found, 1) if point.note]:
        print("", *notes, sep="\n")


def _distinct_states(found: Sequence["Equilibrium"]) -> list[tuple[str, ...]]:
    """Two equilibria that nearly touch get as many digits as it takes to tell them apart."""
    for digits in range(console.DIGITS, 18):
        states = [tuple(console.rounded(value, digits) for value in point.state.values()) for point in found]
        if len(set(states)) == len(states):
            break
    return states
