"""The `ecophase` command. A command's module imports what is slow only when it runs, so `--help` is instant."""

import argparse
import os
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from app.commands import (
    UsageError,
    attractor,
    bifurcations,
    console,
    convert,
    equilibria,
    models,
    report,
    serve,
    simulate,
)
from app.settings import SettingsError
from dynamics.messages import ModelError

COMMANDS = (serve, models, equilibria, simulate, attractor, bifurcations, report, convert)
"""Each is named as its module, described by its docstring, and has `configure(parser)` and `run(arguments)`."""

_FAILED, _BAD_INPUT, _INTERRUPTED = 1, 2, 130


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)  # A later option must not break a script's abbreviation.

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}. See “{self.prog} --help”.")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib import metadata

        try:
            print("ecophase", metadata.version("ecophase"))
        except metadata.PackageNotFoundError:
            print("ecophase (not installed)")
        parser.exit()


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="ecophase",
        description="Explore population models: flows, maps and Caputo systems.",
        epilog="Without a command, ecophase serves the dashboard and opens it in your browser.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in COMMANDS:
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        command.set_defaults(run=module.run)
        module.configure(command)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    console.prepare_streams()
    try:
        _run(words)
    except (ModelError, SettingsError, UsageError) as error:
        console.say(f"error: {error}")
        for detail in getattr(error, "__notes__", ()):
            print(console.printable(detail), file=sys.stderr)
        return _BAD_INPUT
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        _discard_output()
    except OSError as error:
        console.say(f"error: {error.filename + ': ' if error.filename else ''}{error.strerror or error}.")
        _discard_output()
        return _FAILED
    except KeyboardInterrupt:
        return _INTERRUPTED
    return 0


def _run(words: list[str]) -> None:
    try:
        arguments = build_parser().parse_args(words)
        arguments.run(arguments)
    finally:
        sys.stdout.flush()  # Here, so that `main` gets to see a closed pipe or a full disk.


def _discard_output() -> None:
    """Python flushes once more on its way out, and would complain about what still cannot be written."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
