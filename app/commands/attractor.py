"""Say where one orbit ends, however long that takes."""

import argparse
import math
from typing import TYPE_CHECKING, Any

import dynamics
from app.commands import console, options

if TYPE_CHECKING:
    from dynamics import Attractor


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser)
    options.add_assignments(parser, "--start", "a variable's value at t = 0")
    parser.add_argument("--seconds", metavar="NUMBER", default="120", help="the time allowed (default: %(default)s)")


def run(arguments: argparse.Namespace) -> None:
    from dynamics.model import finite_number

    start = options.assignments("--start", arguments.start)
    with console.compile_notice():
        model, scenario = options.chosen_model(arguments)
        start = {**model.start, **next(iter(scenario.starts), {}), **start}
        found = dynamics.attractor(model, start, budget=dynamics.Budget(finite_number(arguments.seconds, "seconds")))
    if arguments.json:
        print(console.json_text(options.model_record(arguments.model, model) | {"start": start} | _record(found)))
    else:
        print(console.printable(f"{arguments.model} from {options.values_text(start)}: {_summary(found)}"))
        if found.lasts:
            print()
            _print_table(found)
    for note in found.notes:
        console.say(f"note: {note}")


def _record(found: "Attractor") -> dict[str, Any]:
    low, high = (dict(zip(found.variables, row, strict=True)) for row in found.box) if found.lasts else (None, None)
    return {
        "attractor": found.kind,
        "complete": found.complete,
        "notes": found.notes,
        "survivors": found.survivors,
        "oscillating": found.oscillating,
        "state": found.state or None,
        "min": low,
        "max": high,
        "period": found.period,
        "lyapunov": found.lyapunov,
        "lyapunov_error": found.lyapunov_error,
    }


def _summary(found: "Attractor") -> str:
    parts = [f"{found.kind} ({found.culprit})" if found.culprit else str(found.kind)]
    parts += [f"period {console.rounded(found.period)}"] if found.period else []
    if found.kind == "chaotic" and math.isfinite(found.lyapunov):
        parts.append(f"Lyapunov exponent {found.lyapunov:.3g} ± {found.lyapunov_error:.1g}")
    return ", ".join(parts)


def _print_table(found: "Attractor") -> None:
    columns = {"mean": found.state.values(), "min": found.box[0], "max": found.box[1]}
    if not found.oscillating:
        columns = {"value": found.state.values()}
    rows = [
        (name, "yes" if name in found.survivors else "no", *map(console.rounded, values))
        for name, *values in zip(found.variables, *columns.values(), strict=True)
    ]
    console.print_table(("variable", "survives", *columns), rows)
