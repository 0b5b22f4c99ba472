"""The interface's words. English is the source, and the key of every translation."""

import functools
from collections.abc import Sequence
from typing import Any

from dynamics.messages import Message

LANGUAGES = {"en": "English", "id": "Bahasa Indonesia"}


class Words:
    """Call it with a literal template and its values, or with a `Message` from the engine."""

    def __init__(self, language: str, translations: dict[str, str]) -> None:
        self.language = language
        self._translations = translations

    def __call__(self, text: str, /, **values: Any) -> str:
        if isinstance(text, Message):
            values, text = text.values, text.template
        elif not values:
            return self._translations.get(text, text)
        values = {name: self(value) if isinstance(value, Message) else value for name, value in values.items()}
        return self._translations.get(text, text).format(**values)

    def listing(self, items: Sequence[str]) -> str:
        return self("{first} and {last}", first=", ".join(items[:-1]), last=items[-1]) if items[1:] else items[0]


@functools.cache
def words(language: str) -> Words:
    return Words(language, {})
