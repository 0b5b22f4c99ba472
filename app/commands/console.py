"""What the commands print: results on standard output, and everything else on standard error."""

import codecs
import contextlib
import io
import json
import math
import os
import sys
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

DIGITS = 6
_PLAIN = {"“": '"', "”": '"', "‘": "'", "’": "'", "′": "'", "−": "-", "–": "-", "—": "-", "…": "...", "×": "x"}
_PLAIN |= {"≤": "<=", "≥": ">=", "≈": "~", "±": "+/-", "→": "->", "∞": "inf", "·": "*", "λ": "lambda"}


def prepare_streams() -> None:
    """A console that lacks η shows eta in place of a traceback, and a closed one is ignored."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
    codecs.register_error("ecophase-plain", _spell_plainly)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="ecophase-plain")


def _spell_plainly(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_plain, error.object[error.start : error.end])), error.end


def _plain(character: str) -> str:
    if character in _PLAIN:
        return _PLAIN[character]
    match unicodedata.name(character, "").split():
        case ["GREEK", size, "LETTER", letter]:
            return letter.lower() if size == "SMALL" else letter.title()
    return unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode() or "?"


def printable(text: str) -> str:
    """One line, without the control characters by which a model file could steer the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def say(text: str) -> None:
    print(f"ecophase: {printable(text)}", file=sys.stderr, flush=True)


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """A column in which every row is empty is left out."""
    columns = [[printable(cell) for cell in column] for column in zip(header, *rows, strict=True) if any(column[1:])]
    widths = [max(map(len, column)) for column in columns]
    lines = list(zip(*columns, strict=True))
    lines.insert(1, tuple("-" * width for width in widths))
    for line in lines:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())


def rounded(value: complex, digits: int = DIGITS) -> str:
    real = f"{value.real + 0.0:.{digits}g}"
    return f"{real}{value.imag:+.{digits}g}i" if value.imag else real


def json_text(document: Mapping[str, Any]) -> str:
    """Strict JSON in ASCII: what is not finite becomes null, and a complex number {"re": …, "im": …}."""
    return json.dumps(_strict(document), indent=2, allow_nan=False)


def _strict(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, complex):
        return {"re": _strict(value.real), "im": _strict(value.imag)}
    if isinstance(value, Mapping):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return _strict(value.tolist()) if hasattr(value, "tolist") else value


@contextlib.contextmanager
def compile_notice() -> Iterator[Callable[[], bool]]:
    """Explain the wait, once, if numba has to compile. What it yields tells whether that happened."""
    from numba.core import event

    class Notice(event.Listener):
        given = False

        def on_start(self, _: Any) -> None:
            if not self.given:
                self.given = True
                say("compiling the solvers for this machine. This can take a minute, and later starts are quick.")

        def on_end(self, _: Any) -> None:
            pass

    notice = Notice()
    with event.install_listener("numba:compile", notice):
        yield lambda: notice.given
