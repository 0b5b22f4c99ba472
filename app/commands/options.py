"""What the commands that work on a model share: MODEL, --scenario, --set, --populations and --json."""

import argparse
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import dynamics
from app.commands import UsageError, console

if TYPE_CHECKING:
    from dynamics.model import Model, Scenario


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="write JSON, with every digit")


def add_assignments(parser: argparse.ArgumentParser, option: str, meaning: str) -> None:
    explanation = f"{meaning}; repeat the option, or separate with commas"
    parser.add_argument(option, action="append", default=[], metavar="NAME=VALUE", help=explanation)


def add_effort(parser: argparse.ArgumentParser) -> None:
    """Higher than the library's default: nobody is dragging a slider."""
    explanation = "the limit on the work, very roughly in seconds (default: %(default)s)"
    parser.add_argument("--effort", metavar="NUMBER", default="10", help=explanation)


def add_model(parser: argparse.ArgumentParser, *, json: bool = True) -> None:
    parser.add_argument("model", metavar="MODEL", help="an id from `ecophase models`, or a .toml, .ode or text file")
    parser.add_argument("--scenario", metavar="ID", help="begin with a scenario from `ecophase models MODEL`")
    add_assignments(parser, "--set", "a parameter's value")
    explanation = "treat the variables as populations, which cannot be negative: for an .ode file or `domain real`"
    parser.add_argument("--populations", action="store_true", help=explanation)
    if json:
        add_json(parser)


def assignments(option: str, texts: Iterable[str]) -> dict[str, float]:
    """A later value of a name replaces an earlier one."""
    from dynamics.language.symbols import plain_name
    from dynamics.model import finite_number

    values = {}
    for text in texts:
        for part in text.split(","):
            name, equals, value = (word.strip() for word in part.partition("="))
            if not (name and equals):
                raise UsageError(f"{option} takes NAME=VALUE with a decimal point, such as a=0.5,b=2, not “{text}”.")
            values[plain_name(name)] = finite_number(value, name)
    return values


def loaded(source: str) -> "Model":
    """Says which readings of the text are worth checking, such as a name that was given no value."""
    model = dynamics.load(source)
    for notice in model.system.notices:
        console.say(f"note: {notice}")
    return model


def in_chosen_domain(model: "Model", arguments: argparse.Namespace) -> "Model":
    if not arguments.populations:
        return model
    from dynamics.building import as_populations

    return as_populations(model)


def _suggest_populations(model: "Model") -> None:
    if not model.system.populations:
        from dynamics.building import could_be_populations

        if could_be_populations(model):
            console.say(
                "note: negative values are allowed here. To treat the variables as populations, add --populations."
            )


def chosen_model(arguments: argparse.Namespace) -> tuple["Model", "Scenario"]:
    """The model at the scenario's values and then those of --set. Without --scenario, the scenario is empty."""
    changes = assignments("--set", arguments.set)
    model = in_chosen_domain(loaded(arguments.model), arguments)
    _suggest_populations(model)
    scenario = dynamics.Scenario()
    if arguments.scenario is not None:
        scenarios = {scenario.id: scenario for scenario in model.about.scenarios}
        if arguments.scenario not in scenarios:
            known = f"The scenarios are: {', '.join(scenarios)}." if scenarios else "This model has none."
            raise UsageError(f"There is no scenario “{arguments.scenario}”. {known}")
        scenario = scenarios[arguments.scenario]
    return model.at(**{**scenario.values, **changes}), scenario


def protect_model_file(model: str, output: str, option: str) -> None:
    if Path(output).is_file() and Path(model).is_file() and Path(output).samefile(model):
        raise UsageError(f"{option} would overwrite the model file. Choose another name.")


def model_record(source: str, model: "Model") -> dict[str, Any]:
    """How every JSON result begins, so that it says what it was computed from."""
    return {"model": source, "kind": model.kind.name, "variables": model.variables, "parameters": model.values}


def values_text(values: Mapping[str, float]) -> str:
    from dynamics.language.printer import number_text

    return ", ".join(f"{name}={number_text(value)}" for name, value in values.items())
