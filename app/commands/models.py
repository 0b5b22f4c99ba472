"""List the built-in models, or show one model's equations, parameters and scenarios."""

import argparse
from dataclasses import asdict

import dynamics
from app.commands import console, options


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", nargs="?", help="an id from the list, or a .toml, .ode or text file")
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    if arguments.model is not None:
        _show(arguments.model, arguments.json)
    elif arguments.json:
        print(console.json_text({"models": [asdict(about) for about in dynamics.catalogue().values()]}))
    else:
        rows = [(about.id, about.group, about.title, about.headline) for about in dynamics.catalogue().values()]
        console.print_table(("model", "group", "title", "headline parameter"), rows)


def _show(source: str, as_json: bool) -> None:
    with console.compile_notice():
        model = options.loaded(source)
    about = model.about
    if as_json:
        print(console.json_text(options.model_record(source, model) | asdict(about) | {"text": model.text}))
        return
    heading = [line for line in (f"{about.title or source} ({model.kind.name})", about.summary, about.citation) if line]
    print(*map(console.printable, [*heading, "", *model.text.strip().splitlines()]), sep="\n")
    if about.scenarios:
        rows = [(scenario.id, scenario.title, options.values_text(scenario.values)) for scenario in about.scenarios]
        print()
        console.print_table(("scenario", "title", "values"), rows)
    if notes := [f"{scenario.id}: {scenario.note}" for scenario in about.scenarios if scenario.note]:
        print("", *map(console.printable, notes), sep="\n")
