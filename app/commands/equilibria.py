"""Find a model's equilibria, with their eigenvalues and stability."""

import argparse
from collections.abc import Sequence
from typing import Any

import dynamics
from app import console
from app.commands import options


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser)


def run(arguments: argparse.Namespace) -> None:
    with console.compile_notice():
        model, _ = options.chosen_model(arguments)
        found = dynamics.equilibria(model)
    if arguments.json:
        result = {"complete": found.complete, "notes": found.notes, "equilibria": [_record(point) for point in found]}
        print(console.json_text(options.model_record(arguments.model, model) | result))
    else:
        print(
            console.printable(f"{arguments.model} ({model.kind.name}) {options.values_text(model.values)}"), end="\n\n"
        )
        _print_table(model.variables, found)
    if not found.complete:
        console.say("note: the search was not complete, so there may be more equilibria.")
    for note in found.notes:
        console.say(f"note: {note}")


def _record(point: Any) -> dict[str, Any]:
    words = {name: getattr(point, name) or None for name in ("stability", "type", "feature", "note")}
    return {"state": point.state, "eigenvalues": [complex(value) for value in point.eigenvalues], **words}


def _print_table(variables: Sequence[str], found: Any) -> None:
    if not len(found):
        print("There is no equilibrium." if found.complete else "No equilibrium was found.")
        return
    rows = [
        (
            str(number),
            *(console.rounded(point.state[name]) for name in variables),
            point.stability,
            point.type or "",
            point.feature or "",
            ", ".join(map(console.rounded, point.eigenvalues)),
        )
        for number, point in enumerate(found, 1)
    ]
    console.print_table(("#", *variables, "stability", "type", "feature", "eigenvalues"), rows)
    if notes := [f"{number}: {point.note}" for number, point in enumerate(found, 1) if point.note]:
        print("", *map(console.printable, notes), sep="\n")
