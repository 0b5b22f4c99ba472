"""The lessons that this server offers: its own, and those in a teacher's folder."""

import functools
import re
from collections.abc import Iterable
from pathlib import Path

from app.lessons.content import Lesson
from app.lessons.outline import Mistakes
from app.lessons.reading import LessonReader
from app.settings import SettingsError
from app.text.translation import LANGUAGES
from dynamics.files import decode
from dynamics.messages import ModelError

BUILT_IN = Path(__file__).with_name("files")
# Notepad adds .txt to a name unasked. Names that begin with a dot or a tilde are editors' own files.
_FILE_NAME = re.compile(rf"([^.~].*?)(?:\.({'|'.join(LANGUAGES)}))?\.(?:md|markdown)(?:\.txt)?", re.IGNORECASE)

_added: dict[str, Lesson] = {}


class LessonError(SettingsError):
    """Its notes are the mistakes, each with its file and line."""

    def __init__(self, summary: str, mistakes: Iterable[str] = ()) -> None:
        super().__init__(summary)
        for mistake in mistakes:
            self.add_note(mistake)


def lessons() -> dict[str, Lesson]:
    """By id. A teacher's come first, and replace a built-in one of the same name."""
    return _added | {name: lesson for name, lesson in _built_in().items() if name not in _added}


def offer(folder: Path | None) -> None:
    """Reads every lesson now, so that mistakes show before the server starts, and workers share the work."""
    own = read_folder(folder) if folder else {}
    _added.clear()
    _added.update(own)
    _built_in()


@functools.cache
def _built_in() -> dict[str, Lesson]:
    return read_folder(BUILT_IN)


def read_folder(folder: Path) -> dict[str, Lesson]:
    files: dict[str, list[tuple[str, Path]]] = {}
    for path in sorted(folder.iterdir()):
        if (named := _FILE_NAME.fullmatch(path.name)) and named[1].lower() != "readme" and path.is_file():
            files.setdefault(named[1], []).append(((named[2] or "").lower(), path))
    if not files:
        raise LessonError(f"There is no lesson in {folder}. A lesson's file name ends in .md.")
    report: list[str] = []
    found = [lesson for name, versions in files.items() if (lesson := _read(name, sorted(versions), report))]
    if report:
        raise LessonError(f"The lessons in {folder} need mending.", report)
    return {lesson.id: lesson for lesson in sorted(found, key=lambda lesson: lesson.position)}


def _read(name: str, versions: list[tuple[str, Path]], report: list[str]) -> Lesson | None:
    """The first version is the original."""
    reader, lesson = LessonReader(name), None
    for language, path in versions:
        mistakes = Mistakes()
        with mistakes.noted(1):
            text = _text(path)
            if lesson is None:
                lesson = reader.original(text, language or "en", mistakes)
            elif not language or language in lesson.texts:
                raise ModelError(f"{versions[0][1].name} is the same lesson in the same language. Rename one.")
            else:
                lesson = reader.translated(lesson, text, language, mistakes)
        report += [f"{path}:{error.line}: {error.reason}" for error in sorted(mistakes, key=lambda e: e.line or 0)]
        if lesson is None:
            break
    return lesson


def _text(path: Path) -> str:
    try:
        return decode(path.read_bytes()).replace("\xa0", " ")  # Pasted from a web page, it would hide a heading.
    except OSError as error:
        raise ModelError(f"This file cannot be read: {error.strerror}.") from error
