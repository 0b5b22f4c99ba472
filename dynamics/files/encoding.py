"""Bytes → text, however an editor saved it."""

import codecs
import re

from dynamics.files import limits
from dynamics.messages import Message, ModelError

_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16.
    (codecs.BOM_UTF32_LE, "UTF-32-LE"),
    (codecs.BOM_UTF32_BE, "UTF-32-BE"),
    (codecs.BOM_UTF16_LE, "UTF-16-LE"),
    (codecs.BOM_UTF16_BE, "UTF-16-BE"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_CODE_PAGES = (
    "cp1252 cp1250 cp1251 cp1253 cp1254 cp1255 cp1256 cp1257 mac_roman cp437 cp850 cp866 koi8_r"
    " cp932 gb18030 cp949 big5 euc_jp cp874"
).split()
_DOCUMENTS = (b"%PDF", b"PK\x03\x04", b"{\\rtf", b"\xd0\xcf\x11\xe0")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]")
_FENCE = re.compile(r"\A(\s*+)```\w*+[ \t]*+(\n.*\n)```\s*+\Z", re.DOTALL)
_PROSE = re.compile(r"""[#%].*|"[^"\n]+"|^".*""", re.MULTILINE)
_MATHEMATICS = re.compile(r"[\x00-\x7f\xa0µ·×÷¹²³´‘’“”–—•−′≤≥≠√∙Α-Ωα-ω]*")
_WESTERN_LETTER = "[À-ÖØ-öø-ÿŠšŒœŽžŸ]"
_NOT_WESTERN = re.compile(
    rf"{_WESTERN_LETTER}{{3}}"  # Another alphabet,
    rf"|(?<![^\W\d])(?![àéèóôåøÀÉÈÅ]){_WESTERN_LETTER}(?![^\W\d])"  # or a lone letter of one.
    r"|[a-z][À-ÖØ-ÞŠŒŽŸ]|[ŽŸ][a-z]"  # A capital where none belongs.
    r"|[^\W\d][¡-¦¨-³¶¸-¿‚ƒ„†‡ˆ‰‹˜›][^\W\d]|[‚ƒ„ˆ˜¤¦¨¯¸]"  # A sign where a letter belongs.
)


def decode(data: bytes) -> str:
    """The text of a file, without a byte-order mark and with \\n for every line end."""
    if len(data) > limits.BYTES:
        raise _too_large()
    if data.startswith(_DOCUMENTS):
        raise ModelError(Message("This is a PDF or an office document. Save the model as plain text."))
    text = _marked(data) or _wide(data) or _narrow(data)
    text = text.rstrip("\x00\x1a")  # Padding, and the end-of-file mark of DOS.
    if control := _CONTROL.search(text):
        reason = Message("This is not a text file: it has the control character {code}.", code=ord(control[0]))
        raise ModelError(reason, tidy(text[: control.start()]).count("\n") + 1)
    if not text.strip("\ufeff \t\r\n"):
        raise ModelError(Message("This file is empty."))
    return tidy(text)


def unfenced(text: str) -> str:
    """Without the Markdown fence that comes along when a model is copied from a page. The lines keep their numbers."""
    return _FENCE.sub(r"\1\2", text)


def tidy(text: str) -> str:
    """What `decode` does to text that is already decoded."""
    if len(text) > limits.CHARACTERS:
        raise _too_large()
    return re.sub(r"\r\r\n|\r\n?", "\n", text.lstrip("\ufeff"))


def _too_large() -> ModelError:
    return ModelError(
        Message("A model file has at most {limit} characters. This one is larger.", limit=limits.CHARACTERS)
    )


def _binary() -> ModelError:
    return ModelError(Message("This is not a text file. A model is a .toml, .ode or plain text file."))


def _attempt(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            if text := _attempt(data, encoding):
                return text
            reason = Message("This file is marked as {encoding}, but is damaged. Save it as UTF-8.", encoding=encoding)
            raise ModelError(reason)
    return None


def _wide(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark. Equations are mostly ASCII, which only the right byte order shows."""
    if b"\x00" not in data.rstrip(b"\x00"):
        return None
    readings = [_attempt(data, encoding) for _, encoding in _MARKS[:-1]]
    texts = [text for text in readings if text and "=" in text and "\x00" not in text.rstrip("\x00")]
    return max(texts, key=lambda text: sum(map(str.isascii, text)), default=None)


def _narrow(data: bytes) -> str:
    if (text := _attempt(data, "UTF-8")) is not None:
        return text
    if _CONTROL.search(data.decode("latin-1").rstrip("\x00\x1a")):
        raise _binary()
    return _mixed(data) or _legacy(data)


def _mixed(data: bytes) -> str | None:
    """UTF-8 with a few stray bytes, such as an edit in an old editor leaves. Those are read as Windows-1252."""
    text = data.decode("UTF-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    if sum(not character.isascii() for character in text) - strays <= strays:
        return None
    return _STRAY_BYTE.sub(lambda byte: byte[0].encode("UTF-8", "surrogateescape").decode("cp1252", "replace"), text)


def _legacy(data: bytes) -> str:
    """A code page in which the equations are mathematics: Windows-1252 unless the comments suggest another."""
    readings = {page: text for page in _CODE_PAGES if (text := _attempt(data, page))}
    sensible = {page: text for page, text in readings.items() if _MATHEMATICS.fullmatch(_PROSE.sub("", text))}
    readings = sensible or readings
    western = readings.get("cp1252")
    if western and not _NOT_WESTERN.search("\n".join(_PROSE.findall(western))):
        return western
    from charset_normalizer import from_bytes  # Slow to import, and seldom needed.

    # Only the lines that tell code pages apart: the detector takes formulas for noise.
    telling = b"\n".join(line for line in data.splitlines() if not line.isascii())
    guesses = from_bytes(telling, cp_isolation=list(readings), threshold=1.0, preemptive_behaviour=False)
    pages = [guess.encoding for guess in guesses if guess.encoding in readings] or list(readings)
    return readings[pages[0]]
