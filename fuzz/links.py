"""Fuzz links: reading one never raises, and whatever is read can be written and read again.

pip install -e ".[fuzz]"
python fuzz/links.py -max_total_time=120 $(mktemp -d)
"""

import base64
import sys
import zlib

import atheris

# numba cannot compile instrumented code, and the model language has a fuzzer of its own.
with atheris.instrument_imports(include=["app"], exclude=["dynamics"]):
    from app.state.links import FIELDS, read_link, write_link

MODELS = ["fear", "two-prey-harvest", "discrete-leslie-gower", "fractional-allee"]
OWN_MODELS = [
    ("1", "x' = f*x*(1 - x) - y\ny' = h*x - y\n"),
    ("1", "x(t+1) = start*x + par\n"),
    ("1f", "format = 1\ntext = 'D^alpha x = -f*x'\n[[scenarios]]\n"),
]
KEYS = [*FIELDS, "text", "scenario", "f", "h", "alpha", "par.k"]
PIECES = [*"0123456789.,:;@!-e/%+", "x", "x1", "y", "f", "h", "none", "1e99", "1e-320", "field"]


def check(data):
    source = atheris.FuzzedDataProvider(data)
    link = f"model={source.PickValueInList(MODELS)}"
    for _ in range(source.ConsumeIntInRange(0, 5)):
        pieces = (source.PickValueInList(PIECES) for _ in range(source.ConsumeIntInRange(0, 12)))
        link += f"&{source.PickValueInList(KEYS)}={''.join(pieces)}"
    if source.ConsumeBool():
        version, text = source.PickValueInList(OWN_MODELS)
        packed = zlib.compress(text.encode() + source.ConsumeBytes(source.ConsumeIntInRange(0, 30)))
        link += f"&text={version}.{base64.urlsafe_b64encode(packed).decode()}"
    view, _ = read_link(link + source.ConsumeUnicode(40))
    again, problems = read_link(write_link(view))
    assert not problems and write_link(again) == write_link(view), link


if __name__ == "__main__":
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
