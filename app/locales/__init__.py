"""One gettext catalogue for each language but English. docs/translating.md says how to keep them."""

from pathlib import Path


def catalogue_path(language: str) -> Path:
    return Path(__file__).with_name(f"{language}.po")
