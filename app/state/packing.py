"""A user's own model as one value in a link: a version, a dot, and the compressed text in URL-safe base64."""

import base64
import functools
import zlib

from app import limits
from dynamics.files import model_file, read_document
from dynamics.messages import Message, ModelError
from dynamics.model import About, Model, parse

_TEXT, _FILE = "1", "1f"
"""Plain model text, or a model file, which also has a title and scenarios."""
_LARGEST_UNPACKED = 200_000


def packed(origin: Model) -> str:
    return _packed(origin, id(origin.about))


@functools.lru_cache(maxsize=128)
def _packed(origin: Model, about_identity: int) -> str:
    only_text = origin.about == About() and origin == parse(origin.text)
    version, text = (_TEXT, origin.text) if only_text else (_FILE, model_file(origin))
    data = base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip("=")
    if len(data) > limits.PACKED_MODEL_CHARACTERS:
        raise ModelError(Message("This model is too long to travel in a link. Shorten its comments."))
    return f"{version}.{data}"


def unpacked_text(code: str) -> str:
    version, dot, data = code.partition(".")
    if dot and version not in (_TEXT, _FILE):
        raise ModelError(Message("The model in this link is damaged, or was saved by a newer Ecophase."))
    inflater = zlib.decompressobj()
    try:
        text = inflater.decompress(base64.urlsafe_b64decode(f"{data}==="), _LARGEST_UNPACKED).decode()
    except (ValueError, zlib.error):
        text = None
    if text is None or not inflater.eof:
        raise ModelError(Message("The model in this link is damaged. The link may have been cut short."))
    return text


@functools.lru_cache(maxsize=128)
def unpacked(code: str) -> Model:
    origin = (read_document if code.startswith(f"{_FILE}.") else parse)(unpacked_text(code))
    packed(origin)  # Raises if the model is too long to be written back into a link.
    return origin
