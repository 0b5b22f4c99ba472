"""The kinds of entry that a lesson's toml blocks have, beyond those of a model file."""

from collections.abc import Collection
from dataclasses import replace

from app import limits
from app.state.fields import choice
from app.state.links import read_link, write_link
from app.state.view import Display, View
from dynamics.files.tables import Table


def scene_in(table: Table, key: str, base: View | None = None) -> View:
    """A link as it is copied from the address bar, or only its query. With a `base`, the changes to that will do."""
    address = table.words(key, limits.LINK_CHARACTERS).strip().partition("#")[0]
    query = address.partition("?")[2] or address
    if not any(pair.startswith(("model=", "text=")) for pair in query.split("&")):
        if base is None:
            raise table.error(key, f'“{key}” needs a link from the address bar, such as "model=fear&f=0.5".')
        query = f"{write_link(base)}&{query}"
    view, problems = read_link(query)
    if problems:
        raise table.error(key, " ".join(str(problem.error) for problem in problems))
    return replace(view, display=Display())


def names_in(table: Table, key: str, known: Collection[str], usual: tuple[str, ...] = ()) -> tuple[str, ...]:
    """One name, or a list of them."""
    given = table.entries.get(key, list(usual))
    names = [given] if isinstance(given, str) else given
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise table.error(key, f'“{key}” must be a list of names in quotation marks, such as ["a", "b"].')
    with table.blaming(key):
        return tuple(dict.fromkeys(choice(name, list(known)) for name in names))


def flag_in(table: Table, key: str) -> bool | None:
    if not isinstance(value := table.entries.get(key), bool | None):
        raise table.error(key, f"“{key}” must be true or false, without quotation marks.")
    return value


def positive_in(table: Table, key: str) -> float | None:
    if key not in table.entries:
        return None
    if (value := table.number(key, key, table.entries[key])) <= 0:
        raise table.error(key, f"“{key}” must be above 0.")
    return value
