"""Write one self-contained HTML report on a model, or on the state in a share link."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import dynamics
from app.commands import UsageError, console, options
from app.settings import Settings
from app.text.translation import LANGUAGES

if TYPE_CHECKING:
    from app.state.view import View

_PATIENCE = 10
"""Times the page's budget for each analysis: nobody else is waiting, and a first run has kernels to compile."""


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser, json=False)
    parser.epilog = "MODEL may also be a share link, in quotes. It is only read: its server is not contacted."
    parser.add_argument("--lang", choices=list(LANGUAGES), help="the report's language (default: the link's, or en)")
    explanation = "the file to write, or - for standard output (default: the model's name and -report.html)"
    parser.add_argument("--output", "-o", metavar="FILE", help=explanation)


def run(arguments: argparse.Namespace) -> None:
    options.protect_model_file(arguments.model, arguments.output or "", "--output")
    with console.compile_notice():
        from app.exports.catalogue import EXPORTS
        from app.exports.context import ExportContext

        is_link = arguments.model.lower().startswith(("http://", "https://", "?"))
        view, address = _linked(arguments) if is_link else (_loaded(arguments), "")
        view = view.displayed(language=arguments.lang or view.display.language)
        results: dict[str, Any] = {}
        for analysis, question in EXPORTS["report"].questions(view):
            try:
                budget = dynamics.Budget(_PATIENCE * analysis.seconds)
                results[analysis.name] = analysis.compute(question.model, *question.arguments, budget=budget)
            except dynamics.ModelError as error:
                results[analysis.name] = error
        address = address or f"http://127.0.0.1:{Settings().port}/"
        report = EXPORTS["report"].make(ExportContext(view, view.display.language or "en", results, address))
    for note in report.notes:
        console.say(f"note: {note}")
    content = report.text.encode(errors="replace")
    if arguments.output == "-":
        sys.stdout.buffer.write(content)
    else:
        Path(arguments.output or report.name).write_bytes(content)
        console.say(f"wrote {arguments.output or report.name}")


def _loaded(arguments: argparse.Namespace) -> "View":
    from app.state.view import opening_view

    model, _ = options.chosen_model(arguments)
    origin = options.in_chosen_domain(dynamics.load(arguments.model), arguments)
    return replace(opening_view(origin, arguments.scenario), model=model)


def _linked(arguments: argparse.Namespace) -> tuple["View", str]:
    """The view, and the address of the page that the link came from."""
    from app.state.authoring import treat_as_populations
    from app.state.links import read_link

    if arguments.scenario is not None:
        raise UsageError("A link has its own scenario. Leave out --scenario.")
    address, _, query = arguments.model.partition("#")[0].partition("?")
    view, problems = read_link(query)
    if problems:
        raise problems[0].error
    if arguments.populations and not view.model.system.populations:
        view = treat_as_populations(view, "")
    return replace(view, model=view.model.at(**options.assignments("--set", arguments.set))), address
