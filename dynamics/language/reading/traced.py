"""Text that remembers, through any rewriting, where each character was typed."""

import re
from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import accumulate

from dynamics.language.syntax import Place

JOINT = "\u2062"
"""Unicode's invisible times: it ends a word, but is not a space."""


class Traced:
    def __init__(self, lines: Sequence[str]) -> None:
        self.text = "".join(f"{line}\n" for line in lines)
        self._origins: Sequence[int] = range(len(self.text) + 1)
        self._line_starts = [0, *accumulate(len(line) + 1 for line in lines[:-1])]

    def place(self, position: int) -> Place:
        origin = self._origins[position]
        line = bisect_right(self._line_starts, origin)
        return Place(line, origin - self._line_starts[line - 1] + 1)

    def rewrite(self, pattern: re.Pattern[str], replacement: str | Callable[[re.Match[str]], str]) -> None:
        """Like `re.sub`. What replaces a match is placed at its start."""
        matches = pattern.finditer(self.text)
        if isinstance(replacement, str):
            self.replace([(*match.span(), match.expand(replacement)) for match in matches])
        else:
            self.replace([(*match.span(), replacement(match)) for match in matches])

    def replace(self, edits: Sequence[tuple[int, int, str]]) -> None:
        """Each edit is a start, an end and the new text. They are in order, and do not overlap."""
        if not edits:
            return
        pieces: list[str] = []
        origins: list[int] = []
        done = 0
        for start, end, new in edits:
            pieces += [self.text[done:start], new]
            origins += self._origins[done:start]
            origins += [self._origins[start]] * len(new)
            done = end
        self.text = "".join(pieces) + self.text[done:]
        self._origins = [*origins, *self._origins[done:]]
