"""Follow one orbit and write it as CSV."""

import argparse
import contextlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import dynamics
from app.commands import console, options

if TYPE_CHECKING:
    from dynamics.orbit import Orbit


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser)
    options.add_assignments(parser, "--start", "a variable's value at t = 0")
    parser.add_argument("--until", metavar="TIME", help="the end time, or a map's number of steps")
    parser.add_argument("--rtol", metavar="NUMBER", help="the relative tolerance of a flow's steps (default: 1e-10)")
    options.add_effort(parser)
    parser.add_argument("--output", "-o", metavar="FILE", help="write to a file; a name that ends in .json gets JSON")
    parser.set_defaults(output="-")


def run(arguments: argparse.Namespace) -> None:
    start = options.assignments("--start", arguments.start)
    options.protect_model_file(arguments.model, arguments.output, "--output")
    with console.compile_notice():
        model, scenario = options.chosen_model(arguments)
        start = {**model.start, **next(iter(scenario.starts), {}), **start}
        until = scenario.until if arguments.until is None else arguments.until
        orbit = dynamics.simulate(model, start, until, rtol=arguments.rtol, effort=arguments.effort)
    if orbit.message:  # Before the rows, of which a reader may take only the first.
        console.say(f"{'note' if orbit.outcome == 'completed' else orbit.outcome}: {orbit.message}")
    with _destination(arguments.output) as file:
        if arguments.json or Path(arguments.output).suffix.lower() == ".json":
            record = options.model_record(arguments.model, model) | {"start": start} | _record(orbit)
            print(console.json_text(record), file=file)
        else:
            from dynamics.export.tables import csv_text

            file.write(csv_text(orbit.to_frame()))


def _destination(name: str) -> contextlib.AbstractContextManager[TextIO]:
    return contextlib.nullcontext(sys.stdout) if name == "-" else open(name, "w", encoding="utf-8")


def _record(orbit: "Orbit") -> dict[str, Any]:
    verdict = {"outcome": orbit.outcome, "message": orbit.message or None, "error": orbit.error, "end": orbit.end}
    return verdict | {"t": orbit.t, "states": dict(zip(orbit.variables, orbit.states, strict=True))}
