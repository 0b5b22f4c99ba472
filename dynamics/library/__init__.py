"""The models that ship, one TOML file each, and loading by id or path."""

import functools
import os
from dataclasses import replace
from pathlib import Path

from dynamics.files import limits, read_model
from dynamics.files.document import about_in, model_in
from dynamics.files.tables import Table, read_table
from dynamics.messages import Message, ModelError
from dynamics.model import About, Model

GROUPS = ("main", "stepping-stone", "classic")
"""In the order of the menu. Within a group, each file's `position` decides."""

_FOLDER = Path(__file__).parent


@functools.cache
def _documents() -> dict[str, Table]:
    documents = {path.stem: read_table(path.read_text(encoding="utf-8")) for path in _FOLDER.glob("*.toml")}

    def rank(name: str) -> tuple[int, int, str]:
        entries = documents[name].entries
        return GROUPS.index(entries["group"]), entries["position"], name

    return {name: documents[name] for name in sorted(documents, key=rank)}


@functools.cache
def catalogue() -> dict[str, About]:
    """The built-in models by id, in the order of the menu. Their equations are not read."""
    return {name: replace(about_in(document), id=name) for name, document in _documents().items()}


@functools.cache
def built_in(name: str) -> Model:
    """Never reads a user's file, so it is safe for names that came over the network."""
    if name not in catalogue():
        raise ModelError(Message("There is no built-in model “{name}”.", name=name[:60]), subject="model")
    return replace(model_in(_documents()[name]), about=catalogue()[name])


def load(source: str | os.PathLike[str]) -> Model:
    """A built-in model by its id, or a model file by its path."""
    if isinstance(source, str) and source in catalogue():
        return built_in(source)
    path = Path(source)
    try:
        with path.open("rb") as file:
            data = file.read(limits.BYTES + 1)  # Enough to tell that it is too large.
    except (OSError, ValueError) as error:
        reason = Message("“{name}” is neither a built-in model nor a file that can be read.", name=str(source))
        raise ModelError(reason) from error
    return read_model(data, path.name)
