"""The interface's words. English is the source, and the key of every translation."""

import functools
import logging
import string
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import polib

from app.locales import catalogue_path
from dynamics.messages import Message

LANGUAGES = {"en": "English", "id": "Bahasa Indonesia"}
SOURCE_LANGUAGE = "en"

log = logging.getLogger("ecophase")


class Words:
    """Call it with a literal template and its values, or with a `Message` from the engine.

    Plain text without values, which may be a user's, is only looked up: its braces mean nothing.
    """

    def __init__(self, language: str, translations: dict[str, str]) -> None:
        self.language = language
        self._templates = {source: text for source, text in translations.items() if text and fits(source, text)}
        self._texts = {source: text for source, text in self._templates.items() if "{" not in source}

    def __call__(self, text: str, /, **values: Any) -> str:
        if isinstance(text, Message):
            values, text = text.values, text.template
        elif not values:
            return self._texts.get(text, text)
        values = {name: self(value) if isinstance(value, Message) else value for name, value in values.items()}
        return self._templates.get(text, text).format(**values)

    def listing(self, items: Sequence[str]) -> str:
        return self("{first} and {last}", first=", ".join(items[:-1]), last=items[-1]) if items[1:] else items[0]


def fits(source: str, translation: str) -> bool:
    """Whether a translation has its source's placeholders and formats, and so takes any values that the source does."""
    try:
        return _placeholders(source) == _placeholders(translation)
    except ValueError:  # A brace without its partner.
        return False


def _placeholders(template: str) -> set[tuple[str | None, ...]]:
    return {field[1:] for field in string.Formatter().parse(template) if field[1] is not None}


def read_catalogue(path: Path) -> dict[str, str]:
    """The finished translations in a file. One that cannot be read has none, which leaves the page in English."""
    try:
        return {entry.msgid: entry.msgstr for entry in polib.pofile(path.read_text("utf-8")).translated_entries()}
    except (OSError, ValueError) as error:
        log.warning("The translations in %s cannot be read: %s", path, error)
        return {}


@functools.cache
def words(language: str) -> Words:
    translated = language in LANGUAGES and language != SOURCE_LANGUAGE
    return Words(language, read_catalogue(catalogue_path(language)) if translated else {})
