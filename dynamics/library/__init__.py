"""The models that ship, one TOML file each, and loading by id or path."""

import functools
import os
import tomllib
from pathlib import Path
from typing import Any

from dynamics.messages import Message, ModelError
from dynamics.model import About, Model, Scenario, parse

_FOLDER = Path(__file__).parent


@functools.cache
def _documents() -> dict[str, dict[str, Any]]:
    documents = {path.stem: tomllib.loads(path.read_text(encoding="utf-8")) for path in _FOLDER.glob("*.toml")}
    return dict(sorted(documents.items(), key=lambda item: item[1]["position"]))


@functools.cache
def catalogue() -> dict[str, About]:
    """The built-in models by id, in the order of the menu."""
    return {name: _about(name, document) for name, document in _documents().items()}


@functools.cache
def built_in(name: str) -> Model:
    """Never reads a user's file, so it is safe for names that came over the network."""
    if name not in catalogue():
        raise ModelError(Message("There is no built-in model “{name}”.", name=name[:60]), subject="model")
    model = parse(_documents()[name]["text"])
    return Model(model.system, model.numbers, catalogue()[name])


def load(source: str | os.PathLike[str]) -> Model:
    """A built-in model by its id, or a model file by its path."""
    if isinstance(source, str) and source in catalogue():
        return built_in(source)
    path = Path(source)
    try:
        text = path.read_text(encoding="utf-8-sig")
    except (OSError, ValueError) as error:
        reason = Message("“{name}” is neither a built-in model nor a file that can be read.", name=str(source))
        raise ModelError(reason) from error
    if path.suffix != ".toml":
        return parse(text)
    document = tomllib.loads(text)
    model = parse(document["text"])
    return Model(model.system, model.numbers, _about("", document))


def _about(name: str, document: dict[str, Any]) -> About:
    words = {key: document.get(key, "") for key in ("title", "summary", "citation", "group", "headline")}
    return About(name, **words, scenarios=tuple(map(_scenario, document.get("scenarios", ()))))


def _scenario(table: dict[str, Any]) -> Scenario:
    window = {name: (float(low), float(high)) for name, (low, high) in table.get("window", {}).items()}
    lists = {key: tuple(table.get(key, ())) for key in ("starts", "pinned")}
    fields: dict[str, Any] = table | lists | {"window": window}
    return Scenario(**fields)
