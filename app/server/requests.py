"""What a page may send. The server trusts none of it."""

from typing import Annotated, Any, TypeVar

import flask
from pydantic import BaseModel, Field, FiniteFloat, StringConstraints, ValidationError

from app import limits

_Key = Annotated[str, StringConstraints(max_length=200)]
_Pixels = Annotated[int, Field(ge=0, le=20_000)]
Checked = TypeVar("Checked", bound=BaseModel)


class Screen(BaseModel):
    """What the browser says about itself."""

    sizes: dict[_Key, tuple[_Pixels, _Pixels]] = Field(default={}, max_length=20)
    touch: bool = False
    dark: bool = False
    languages: list[_Key] = Field(default=[], max_length=20)


class ViewRequest(BaseModel):
    link: str = ""
    screen: Screen = Screen()


class FrameRequest(ViewRequest):
    edits: list[tuple[_Key, str | dict[_Key, str]]] = Field(default=[], max_length=limits.EDITS)
    held: dict[_Key, tuple[FiniteFloat, FiniteFloat]] = Field(default={}, max_length=40)
    """The axis ranges to keep, during a drag."""
    preview: dict[_Key, FiniteFloat] = Field(default={}, max_length=1)
    """A parameter's value to draw in place of the link's, while the tipping experiment plays."""
    have: dict[_Key, int] = Field(default={}, max_length=60)
    """Checksums of the panels that the page already shows."""


class AnalysisRequest(ViewRequest):
    name: _Key


def checked(kind: type[Checked], body: Any) -> Checked:
    try:
        return kind.model_validate(body)
    except ValidationError as error:
        first = error.errors()[0]
        flask.abort(400, f"{'.'.join(map(str, first['loc']))[:80]}: {first['msg']}")
