"""`python -m app.locales.update` brings every catalogue in line with the source. It needs a checkout."""

import ast
from collections.abc import Iterator
from pathlib import Path

import jinja2
import polib
from jinja2 import nodes

from app.locales import catalogue_path
from app.text.translation import LANGUAGES, SOURCE_LANGUAGE, fits
from dynamics import library
from dynamics.building import SLOTS, build
from dynamics.model import Model, parse

_ROOT = Path(__file__).parents[2]
_ALWAYS_ENGLISH = "app/commands/"
_TRANSLATING = ("_", "Message", "words", "style.words", "context.words", "self.words")


def source_strings() -> dict[str, list[str]]:
    """Every English text that the page may ask to have translated, with the files that it comes from."""
    places: dict[str, set[str]] = {}
    for text, place in (*_literals(), *_library_texts(), *_builder_texts()):
        if text:
            places.setdefault(text, set()).add(place)
    return {text: sorted(files) for text, files in places.items()}


def _literals() -> Iterator[tuple[str, str]]:
    for path in sorted([*_ROOT.glob("app/**/*"), *_ROOT.glob("dynamics/**/*")]):
        place = path.relative_to(_ROOT).as_posix()
        if path.suffix in (".py", ".html") and not place.startswith(_ALWAYS_ENGLISH):
            texts = _in_python if path.suffix == ".py" else _in_template
            yield from ((text, place) for text in texts(path.read_text("utf-8")))


def _in_python(source: str) -> Iterator[str]:
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Call(args=[ast.Constant(value=str(text)), *_]) if ast.unparse(node.func) in _TRANSLATING:
                yield text


def _in_template(source: str) -> Iterator[str]:
    for call in jinja2.Environment().parse(source).find_all(nodes.Call):
        match call:
            case nodes.Call(node=nodes.Name(name="_"), args=[nodes.Const(value=str(text)), *_]):
                yield text


def _library_texts() -> Iterator[tuple[str, str]]:
    for name, about in library.catalogue().items():
        model = library.built_in(name)
        scenarios = [text for scenario in about.scenarios for text in (scenario.title, scenario.note)]
        for text in (about.title, about.summary, *scenarios, *_meanings(model)):
            yield text, f"dynamics/library/{name}.toml"


def _builder_texts() -> Iterator[tuple[str, str]]:
    for slot in SLOTS:
        for option in slot.options:
            for text in _meanings(parse(build({slot.id: option.id}))):
                yield text, "dynamics/building/slots.py"


def _meanings(model: Model) -> list[str]:
    variables = [equation.comment for equation in model.system.source.equations]
    return variables + [parameter.meaning for parameter in model.parameters.values()]


def update(path: Path, language: str, strings: dict[str, list[str]]) -> list[str]:
    """Rewrites a catalogue to hold exactly these strings, and returns those that still need a translation."""
    known = {entry.msgid: entry for entry in polib.pofile(str(path))} if path.exists() else {}
    catalogue = polib.POFile(wrapwidth=0)
    catalogue.header = f"Ecophase in {LANGUAGES[language]}. See docs/translating.md."
    catalogue.metadata = {"Language": language, "Content-Type": "text/plain; charset=UTF-8"}
    for text, files in sorted(strings.items(), key=lambda item: (item[1][0], item[0])):
        entry = known.get(text, polib.POEntry(msgid=text))
        entry.occurrences, entry.obsolete = [(file, "") for file in files], False
        catalogue.append(entry)
    catalogue.save(str(path), newline="\n")
    return [entry.msgid for entry in catalogue if not (entry.translated() and fits(entry.msgid, entry.msgstr))]


def main() -> None:
    strings = source_strings()
    for language in sorted(LANGUAGES.keys() - {SOURCE_LANGUAGE}):
        path = catalogue_path(language)
        waiting = update(path, language, strings)
        print(f"{path.relative_to(_ROOT)}: {len(strings)} strings, {len(waiting)} to translate or mend")
        for text in waiting:
            print(f"  {text}")


if __name__ == "__main__":
    main()
