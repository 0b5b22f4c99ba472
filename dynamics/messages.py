"""Sentences for users, and the one error that bad input raises."""

from typing import Any, Self


class Message(str):
    """An English sentence that remembers its template, so that the page can translate it.

    The template is always a literal of ours; whatever came from a user goes in `values`.
    """

    template: str
    values: dict[str, Any]

    def __new__(cls, template: str, /, **values: Any) -> Self:
        message = super().__new__(cls, template.format(**values))
        message.template, message.values = template, values
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.template,), self.values


class ModelError(ValueError):
    """Bad model text or values. `line` and `column` count from 1; `subject` names the value at fault."""

    def __init__(
        self, reason: str, line: int | None = None, column: int | None = None, subject: str | None = None
    ) -> None:
        super().__init__(reason, line, column, subject)
        self.reason, self.line, self.column, self.subject = reason, line, column, subject

    @property
    def message(self) -> str:
        if self.line is None:
            return self.reason
        if self.column is None:
            return Message("line {line}: {reason}", line=self.line, reason=self.reason)
        return Message("line {line}, column {column}: {reason}", line=self.line, column=self.column, reason=self.reason)

    def __str__(self) -> str:
        return str(self.message)
