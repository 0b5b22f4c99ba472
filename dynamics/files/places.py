"""Errors in model text, moved to the lines of the file that the text came from."""

from collections.abc import Callable

from dynamics.messages import Message, ModelError


def relocated(error: ModelError, file_line: Callable[[int], int | None], column: int | None = None) -> ModelError:
    """`file_line` gives the file's line for one of the text's. A line that the reason cites moves too."""
    reason = error.reason
    if isinstance(reason, Message) and isinstance(cited := reason.values.get("line"), int):
        reason = Message(reason.template, **reason.values | {"line": file_line(cited) or cited})
    line = None if error.line is None else file_line(error.line)
    return ModelError(reason, line, column if line else None, error.subject)
