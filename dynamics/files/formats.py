"""Which format a file is in, or should be written in."""

import os
import re
from dataclasses import replace
from pathlib import Path, PureWindowsPath

from dynamics.files import limits
from dynamics.files.document import read_document
from dynamics.files.encoding import decode, unfenced
from dynamics.files.plain import text_file
from dynamics.files.saving import model_file
from dynamics.files.xpp.reader import read_ode
from dynamics.files.xpp.writer import ode_file
from dynamics.messages import Message, ModelError
from dynamics.model import Model, Scenario, parse

_ONLY_IN_TOML = re.compile(r"""^[ \t]*+(text[ \t]*+=[ \t]*+["']|\[\[scenarios\]\])""", re.MULTILINE)
_ONLY_IN_XPP = re.compile(
    r"^[ \t]*+(@[ \t]*+\w|done[ \t]*+$|d\s*+\Z|(!|aux[ \t]++|number[ \t]++)\w++[ \t]*+=)"
    r"|^[^#\n]*\)[ \t]*+then[ \t]*+\(",
    re.MULTILINE | re.IGNORECASE,
)


def read_model(data: bytes, filename: str = "") -> Model:
    """A TOML model file, an XPPAUT file or plain model text: by the name's suffix, and else by the content."""
    text = unfenced(decode(data))
    path = PureWindowsPath(filename)  # Splits at either kind of slash.
    suffix = path.suffix.lower()
    if suffix == ".toml" or (suffix != ".ode" and _ONLY_IN_TOML.search(text)):
        return read_document(text)
    model = read_ode(text) if suffix == ".ode" or _ONLY_IN_XPP.search(text) else parse(text)
    title = "".join(filter(str.isprintable, path.stem))[: limits.TITLE_CHARACTERS]
    return replace(model, about=replace(model.about, title=title))


def save(model: Model, path: str | os.PathLike[str], scenario: Scenario | None = None) -> None:
    """Write the model with its current values, as .toml, .ode or .txt."""
    match Path(path).suffix.lower():
        case ".toml":
            text = model_file(model, scenario)
            read_document(text)  # What could not be opened again is refused now.
        case ".ode":
            text = ode_file(model, scenario)
        case ".txt":
            text = text_file(model)
        case _:
            raise ModelError(Message("The name “{name}” must end in .toml, .ode or .txt.", name=Path(path).name))
    Path(path).write_bytes(text.encode("utf-8", "replace"))
