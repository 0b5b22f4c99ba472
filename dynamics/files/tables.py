"""TOML text → tables whose entries are taken by type, with errors that give the file's line."""

import contextlib
import difflib
import re
import tomllib
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from dynamics.language.symbols import plain_name
from dynamics.messages import Message, ModelError
from dynamics.model import finite_number

# tomllib needs time and memory in the square of a dotted key's length.
_ENDLESS_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){30}""")
_POSITION = re.compile(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", re.DOTALL)
_QUOTED_CHARACTERS = 40


@dataclass(frozen=True)
class Table:
    entries: dict[str, Any]
    source: str
    """The whole file."""
    offset: int = 0
    """Where in the file this table begins."""

    def find(self, key: str) -> re.Match[str] | None:
        """The entry's key in the file, as far as its value. tomllib itself keeps no positions."""
        key = re.escape(key[:_QUOTED_CHARACTERS])
        pattern = rf"""^[ \t]*+(?:\[++(?:scenarios\.)?{key}\]|["']?{key}["']?[ \t]*+[=.][ \t]*+)"""
        return re.compile(pattern, re.MULTILINE).search(self.source, self.offset)

    def line(self, key: str) -> int | None:
        found = self.find(key)
        return self.source.count("\n", 0, found.start()) + 1 if found else None

    def error(self, key: str, reason: str) -> ModelError:
        return ModelError(reason, self.line(key))

    @contextlib.contextmanager
    def blaming(self, key: str) -> Iterator[None]:
        """Attach this entry's line to any error raised in the block."""
        try:
            yield
        except ModelError as error:
            raise self.error(key, error.reason) from None

    def allow_only(self, keys: Collection[str]) -> None:
        for key in self.entries:
            if key in keys:
                continue
            name = key[:_QUOTED_CHARACTERS]
            if close := difflib.get_close_matches(name.lower(), keys, 1):
                reason = Message("There is no entry “{name}” here. Did you mean “{other}”?", name=name, other=close[0])
            else:
                known = ", ".join(keys)
                reason = Message("There is no entry “{name}” here. The entries are: {known}.", name=name, known=known)
            raise self.error(key, reason)

    def words(self, key: str, limit: int) -> str:
        value = self.entries.get(key, "")
        if not isinstance(value, str):
            raise self.error(key, Message("“{key}” must be text in quotation marks.", key=key))
        if len(value) > limit:
            raise self.error(key, Message("“{key}” is longer than {limit} characters.", key=key, limit=limit))
        return value

    def mapping(self, key: str) -> dict[str, Any]:
        value = self.entries.get(key, {})
        if not isinstance(value, dict):
            raise self.error(key, Message("“{key}” must be a table, with its entries in curly brackets.", key=key))
        return value

    def mappings(self, key: str, limit: int) -> list[dict[str, Any]]:
        value = self.entries.get(key, [])
        if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
            raise self.error(key, Message("“{key}” must be a list of tables.", key=key))
        if len(value) > limit:
            raise self.error(key, Message("“{key}” may hold at most {limit} entries.", key=key, limit=limit))
        return value

    def tables(self, key: str, limit: int) -> list["Table"]:
        """The sections that are headed [[key]]."""
        heads = [head.start() for head in re.finditer(rf"^[ \t]*+\[\[ *{key} *\]\]", self.source, re.MULTILINE)]
        sections = self.mappings(key, limit)
        offsets = heads if len(heads) == len(sections) else [self.offset] * len(sections)
        return [Table(entries, self.source, offset) for entries, offset in zip(sections, offsets, strict=True)]

    def number(self, key: str, name: str, value: Any) -> float:
        """`value`, which is called `name` and stands somewhere under `key`."""
        name = name[:_QUOTED_CHARACTERS]
        with self.blaming(key):
            if isinstance(value, bool) or not isinstance(value, int | float):
                raise ModelError(Message("{name} must be a number, without quotation marks.", name=name))
            if isinstance(value, int) and value.bit_length() > 1024:  # Too long even to quote.
                raise ModelError(Message("This number is too large."))
            return finite_number(value, name)

    def numbers(self, key: str, mapping: dict[str, Any]) -> dict[str, float]:
        return {name: self.number(key, name, value) for name, value in self.by_name(key, mapping).items()}

    def by_name(self, key: str, mapping: dict[str, Any]) -> dict[str, Any]:
        """The entries under the plain spellings of their names, so that η may be written as in the text."""
        entries = {}
        for name, value in mapping.items():
            if (plain := plain_name(name)) in entries:
                raise self.error(key, Message("“{key}” names {name} twice.", key=key, name=plain[:_QUOTED_CHARACTERS]))
            entries[plain] = value
        return entries


def read_table(source: str) -> Table:
    too_deep = ModelError(Message("The tables or lists of this file are nested too deep."))
    if _ENDLESS_KEY.search(source):
        raise too_deep
    try:
        return Table(tomllib.loads(source), source)
    except RecursionError:
        raise too_deep from None
    except tomllib.TOMLDecodeError as error:
        if "\xa0" in source:  # Web pages indent with no-break spaces.
            return read_table(source.replace("\xa0", " "))
        raise _syntax_error(str(error), source) from None
    except ValueError:  # An integer with more digits than Python converts.
        raise ModelError(Message("A number in this file is too large.")) from None


def _syntax_error(complaint: str, source: str) -> ModelError:
    found = _POSITION.fullmatch(complaint)
    cause, line, column = found.groups() if found else (complaint, None, None)
    row, at = source.split("\n")[int(line) - 1] if line else "", int(column or 1) - 1
    before, rest = row[:at], row[at:]
    if "Unescaped" in cause or "hex value" in cause:
        reason = backslash_advice()
    elif rest.startswith(("“", "”", "‘", "’", "„")):
        reason = Message("TOML needs straight quotation marks, and a word processor has curled these. Retype them.")
    elif re.match(",?[0-9]", rest) and re.search("[0-9],[0-9]", before[-2:] + rest[:2]):
        reason = Message("Write numbers with a decimal point, as in 0.5.")
    elif rest.startswith(("'", "/", "(")) and "'=' after a key" in cause:
        reason = Message("Equations go between text = ''' and '''. Or give the file a name that ends in .txt.")
    else:
        reason = Message("This is not valid TOML: {cause}.", cause=cause[:120])
    return ModelError(reason, int(line or source.rstrip().count("\n") + 1), int(column) if column else None)


def backslash_advice() -> Message:
    return Message("TOML gives a backslash its own meaning here. Put the text between ''' and ''' instead.")
