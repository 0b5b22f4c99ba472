"""The documented names, their arguments and their results. In api.json, `name=` is an argument with a default."""

import inspect
import pkgutil

import pytest

import dynamics
from dynamics.building import SLOTS
from tests.releases.v1_0_0.results import reach, stored

API = stored("api.json")


def check_arguments(function, released):
    """Every call that the release took still binds, by position and by name."""
    signature = inspect.signature(function)
    by_position, _, by_name = f" {released} ".partition(" * ")
    words = [word for word in by_position.split() if word[0] != "*"]
    names = [word.rstrip("=") for word in words]
    keywords = {word.rstrip("="): None for word in by_name.split()} | ({"any_name": None} if "**" in released else {})
    assert list(signature.parameters)[: len(names)] == names
    signature.bind(*names, **keywords)
    signature.bind(*[word for word in words if not word.endswith("=")])
    if "**" not in released:
        signature.bind(**dict.fromkeys(names), **keywords)


@pytest.mark.parametrize("name", API["names"])
def test_a_name_exists_and_takes_its_arguments(name):
    found = pkgutil.resolve_name(name)
    module, _, attribute = name.partition(":")
    assert module != "dynamics" or attribute in dynamics.__all__
    if API["names"][name] is not None:
        check_arguments(found, API["names"][name])


@pytest.mark.parametrize("path", API["methods"])
def test_a_method_takes_its_arguments(path):
    check_arguments(reach(path), API["methods"][path])


@pytest.mark.parametrize("path", API["fields"])
def test_a_result_has_its_fields(path):
    assert [name for name in API["fields"][path].split() if not hasattr(reach(path), name)] == []


@pytest.mark.parametrize("path", API["enums"])
def test_an_enum_has_its_values(path):
    member = reach(path)
    assert set(API["enums"][path].split()) <= {str(other) for other in type(member)}
    assert member == str(member)


def test_the_builder_has_its_choices_in_their_order():
    """A link's `build` lists the choices by position, and the first option is the default."""
    assert [slot.id for slot in SLOTS][: len(API["slots"])] == list(API["slots"])
    for slot, options in zip(SLOTS, API["slots"].values(), strict=False):
        assert slot.options[0].id == options.split()[0]
        assert set(options.split()) <= {option.id for option in slot.options}


@pytest.mark.parametrize("name", API["models"])
def test_a_built_in_model_has_the_defaults_that_links_leave_out(name):
    model, released = dynamics.load(name), API["models"][name]
    assert list(model.variables) == released["variables"].split()
    assert set(released["parameters"].split()) <= {f"{key}={value!r}" for key, value in model.values.items()}
    scenarios = [scenario.id for scenario in model.about.scenarios]
    assert scenarios[0] == released["scenarios"].split()[0]
    assert set(released["scenarios"].split()) <= set(scenarios)
