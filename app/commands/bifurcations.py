"""Follow a model's equilibria and cycles along one parameter, and locate the transitions."""

import argparse
import dataclasses
import sys
from typing import TYPE_CHECKING, Any

import dynamics
from app.commands import UsageError, console, options

if TYPE_CHECKING:
    from dynamics.analysis.bifurcations import Diagram
    from dynamics.model import Model

_VALUE_DIGITS = 9


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser)
    explanation = "the parameter and its range (default: the headline parameter, over its slider's range)"
    parser.add_argument("--vary", metavar="NAME[=LOW:HIGH]", help=explanation)
    options.add_assignments(parser, "--start", "a variable's start, which sets any conserved total")
    parser.add_argument("--csv", action="store_true", help="write the branches as CSV")
    parser.add_argument("--no-cycles", action="store_true", help="follow only the equilibria, which is much quicker")


def run(arguments: argparse.Namespace) -> None:
    if arguments.csv and arguments.json:
        raise UsageError("Choose either --csv or --json.")
    with console.compile_notice():
        model, _ = options.chosen_model(arguments)
        varied, start = _varied(model, arguments.vary), options.assignments("--start", arguments.start)
        diagram = dynamics.bifurcations(model, *varied, cycles=not arguments.no_cycles, start=start)
    if not diagram.complete:  # Before the rows, of which a reader may take only the first.
        console.say("note: this diagram may be incomplete.")
    for note in diagram.notes:
        console.say(f"note: {note}")
    if arguments.json:
        print(console.json_text(options.model_record(arguments.model, model) | _record(diagram)))
    elif arguments.csv:
        diagram.to_frame().to_csv(sys.stdout, index=False, lineterminator="\n")
    else:
        _print_points(arguments.model, model, diagram)


def _varied(model: "Model", text: str | None) -> tuple[str, float, float]:
    from dynamics.model import finite_number

    if text is None and model.headline is None:
        raise UsageError("This model has no parameter to vary. Declare one with a line such as “par r=1”.")
    name, equals, ends = (part.strip() for part in (str(model.headline) if text is None else text).partition("="))
    if not name or (equals and ends.count(":") != 1):
        raise UsageError(f"--vary takes NAME or NAME=LOW:HIGH, such as f=0:1, not “{text}”.")
    if name not in model.parameters:
        model.at(**{name: 0.0})  # Raises the error that lists the parameters.
    low, high = (finite_number(end, name) for end in ends.split(":")) if equals else model.parameters[name].range
    return name, low, high


def _record(diagram: "Diagram") -> dict[str, Any]:
    def named(states: Any) -> dict[str, Any]:
        return dict(zip(diagram.variables, states, strict=True))

    return {
        "parameter": diagram.parameter,
        "low": diagram.low,
        "high": diagram.high,
        "complete": diagram.complete,
        "notes": diagram.notes,
        "points": [dataclasses.asdict(point) | {"criticality": point.criticality or None} for point in diagram.points],
        "branches": [
            {"stability": each.stability, "values": each.values, "states": named(each.states)}
            for each in diagram.branches
        ],
        "cycle_branches": [
            {"stability": each.stability, "values": each.values, "periods": each.periods}
            | {"minima": named(each.minima), "maxima": named(each.maxima)}
            for each in diagram.cycle_branches
        ],
    }


def _print_points(source: str, model: "Model", diagram: "Diagram") -> None:
    others = options.values_text({name: value for name, value in model.values.items() if name != diagram.parameter})
    span = f"{diagram.parameter} from {diagram.low:.{_VALUE_DIGITS}g} to {diagram.high:.{_VALUE_DIGITS}g}"
    print(console.printable(f"{source} ({model.kind.name}) {span}{'; ' if others else ''}{others}"), end="\n\n")
    rows = [
        (
            console.rounded(point.value, _VALUE_DIGITS),
            point.kind,
            *(console.rounded(point.state[name]) for name in model.variables),
            point.criticality,
            "" if point.frequency is None else console.rounded(point.frequency),
        )
        for point in diagram.points
    ]
    if rows:
        console.print_table((diagram.parameter, "kind", *model.variables, "criticality", "frequency"), rows)
    else:
        print("No transition was found in this range.")
