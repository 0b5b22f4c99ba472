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
        pieces: list[str] = []
        origins: list[int] = []
        done = 0
        for match in pattern.finditer(self.text):
            new = match.expand(replacement) if isinstance(replacement, str) else replacement(match)
            pieces += [self.text[done : match.start()], new]
            origins += self._origins[done : match.start()]
            origins += [self._origins[match.start()]] * len(new)
            done = match.end()
        if pieces:
            self.text = "".join(pieces) + self.text[done:]
            self._origins = [*origins, *self._origins[done:]]
