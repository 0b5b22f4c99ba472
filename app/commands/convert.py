"""Save a model as a model file (.toml), for XPPAUT (.ode) or as plain text (.txt)."""

import argparse

import dynamics
from app.commands import console, options


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser, json=False)
    parser.add_argument("output", metavar="OUTPUT", help="the file to write; its suffix chooses the format")


def run(arguments: argparse.Namespace) -> None:
    options.protect_model_file(arguments.model, arguments.output, "OUTPUT")
    with console.compile_notice():
        model, scenario = options.chosen_model(arguments)
        dynamics.save(model, arguments.output, None if arguments.scenario is None else scenario)
