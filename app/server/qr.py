"""POST /qr: a link as a QR code, made here so that it is shown to no other host."""

import flask
import segno
from pydantic import BaseModel

from app.server.requests import checked


class _QrRequest(BaseModel):
    address: str


def qr_code() -> dict[str, str | None]:
    """The image is None if the link is too long for any QR code."""
    address = checked(_QrRequest, flask.request.get_json()).address
    try:
        code = segno.make_qr(address.encode(errors="replace"), error="l")
    except segno.DataOverflowError:
        return {"image": None}
    return {"image": code.svg_data_uri(light="#fff", omitsize=True)}
