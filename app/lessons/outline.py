"""A lesson file cut into its front matter, steps and parts, each knowing its line."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from markdown_it import MarkdownIt

from dynamics.files.tables import Table, read_table
from dynamics.messages import ModelError

FORMAT = 1
_PARTS = {
    "predict": "prediksi",
    "try": "coba",
    "explain": "penjelasan",
    "task": "tugas",
    "hint": "petunjuk",
    "solved": "berhasil",
    "summary": "ringkasan",
}
_PART_NAMED = {name: part for part, translated in _PARTS.items() for name in (part, translated)}
_FRONT_MATTER = re.compile(r"(\s*\+\+\+[^\S\n]*\n)(.*?)^[^\S\n]*\+\+\+[^\S\n]*$", re.DOTALL | re.MULTILINE)
_SLIPS = (
    (r"=\s*(True|TRUE|False|FALSE)\b", "Write true and false in lower case."),
    (r"^\s*\w+\s*=\s*\[?\s*(?!true|false)[^\W\d]", 'Put text between quotation marks (").'),
    (r"^[^=]*$", "Each line here is “name = value”. Was the block closed above this line?"),
)
"""What a teacher who is new to TOML most often gets wrong, by the look of the faulty line."""
_BLOCKS = MarkdownIt("commonmark", {"html": False})


class Mistakes(list[ModelError]):
    """Reading goes on after a mistake, so that the author learns of all of them at once."""

    @contextlib.contextmanager
    def noted(self, line: int | None = None) -> Iterator[None]:
        try:
            yield
        except ModelError as error:
            self.add(error.reason, error.line or line)

    def add(self, reason: str, line: int | None) -> None:
        self.append(ModelError(reason, line))


@dataclass
class Part:
    kind: str
    """A key of `_PARTS`, or "opening" for what follows the step's heading."""
    line: int
    """Of the heading. `lines` begin on the next."""
    title: str = ""
    lines: list[str] = field(default_factory=list)
    settings: list[tuple[int, str]] = field(default_factory=list)
    """Each toml block, with the line of its opening fence."""


def table_after(line: int, text: str) -> Table:
    """With as many blank lines in front as make its errors give the file's lines."""
    source = "\n" * line + text
    try:
        return read_table(source)
    except ModelError as error:
        faulty = source.split("\n")[(error.line or 1) - 1]
        for pattern, advice in _SLIPS:
            if re.search(pattern, faulty):
                raise ModelError(f"{error.reason} {advice}", error.line) from error
        raise


def front_matter(text: str) -> tuple[Table, str]:
    """The table, and the file with blank lines in its place."""
    found = _FRONT_MATTER.match(text)
    if not found:
        raise ModelError(f"A lesson begins with a line +++, then “format = {FORMAT}” and a title, then +++ again.", 1)
    table = table_after(found[1].count("\n"), found[2])
    version = table.entries.get("format")
    if type(version) is not int or version < 1:
        raise table.error("format", f"The front matter needs the line “format = {FORMAT}”, with no quotation marks.")
    if version > FORMAT:
        raise table.error("format", f"This lesson has format {version}, and this Ecophase reads {FORMAT}. Update it.")
    return table, "\n" * found[0].count("\n") + text[found.end() :]


def outline(body: str, mistakes: Mistakes) -> list[list[Part]]:
    """The parts of each step."""
    lines, tokens = body.split("\n"), _BLOCKS.parse(body)
    steps: list[list[Part]] = []
    part = Part("opening", 0)  # Takes what belongs nowhere.
    for index, token in enumerate(tokens):
        if token.level or not token.map:
            continue
        first, end = token.map
        heading = tokens[index + 1].content.strip() if token.type == "heading_open" else ""
        if heading and token.tag == "h2":
            steps.append([part := Part("opening", end, heading)])
        elif not steps:
            if token.tag != "h1":  # A title there is natural, and the front matter has it already.
                mistakes.add("This belongs to no step. Begin a step with a heading, such as “## First look”.", end)
        elif heading and token.tag in ("h1", "h3"):
            part = Part(_PART_NAMED.get(heading.lower().rstrip(":"), "") if token.tag == "h3" else "", end)
            if part.kind:
                steps[-1].append(part)
            else:
                known = ", ".join(name.title() for name in _PARTS)
                mistakes.add(f"A step begins with ##, and its parts with ### and one of: {known}.", end)
        elif token.type == "fence" and token.info.strip().lower() == "toml":
            part.settings.append((first + 1, token.content))
        else:
            part.lines += [""] * (first - part.line - len(part.lines)) + lines[first:end]
    if not steps:
        mistakes.add("The lesson has no step. Begin one with a heading, such as “## First look”.", len(lines))
    return steps
