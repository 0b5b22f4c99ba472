"""Fuzzes links, which must never raise: python -m fuzz.links -max_total_time=60"""

import base64
import sys
import zlib

import atheris

with atheris.instrument_imports(include=["app.state", "app.numerals", "dynamics.language"]):
    from app.state.fields import FIELDS
    from app.state.links import read_link, write_link

MODELS = ["fear", "two-prey-harvest", "discrete-leslie-gower", "fractional-allee"]
KEYS = [*FIELDS, "text", "scenario", "f", "h", "alpha", "par.k"]
PIECES = [*"0123456789.,:;@!-e/%+", "x", "x1", "y", "f", "h", "none", "1e99", "1e-320", "field"]


def check(data):
    source = atheris.FuzzedDataProvider(data)
    link = f"model={source.PickValueInList(MODELS)}"
    for _ in range(source.ConsumeIntInRange(0, 5)):
        pieces = (source.PickValueInList(PIECES) for _ in range(source.ConsumeIntInRange(0, 12)))
        link += f"&{source.PickValueInList(KEYS)}={''.join(pieces)}"
    if source.ConsumeBool():
        version = source.PickValueInList(["1", "1f"])
        link += f"&text={version}.{base64.urlsafe_b64encode(zlib.compress(source.ConsumeBytes(300))).decode()}"
    view, _ = read_link(link + source.ConsumeUnicode(40))
    again, problems = read_link(write_link(view))
    assert not problems and write_link(again) == write_link(view), link


if __name__ == "__main__":
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
