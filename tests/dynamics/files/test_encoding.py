import codecs
import random

import pytest

from dynamics import ModelError
from dynamics.files import decode, limits

TEXT = "# Modèle – proie\nx' = η·x − x²\nη = 2\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_in_every_form(encoding, mark, line_end):
    for text in (TEXT, "x'=x", "# " + "被食者と捕食者" * 30 + "\nx'=x"):
        assert decode((mark + text.replace("\n", line_end)).encode(encoding)) == text


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1252", "x' = µ·x – x²  # densité"),
        ("cp1252", "x' = x²y"),
        ("cp1252", "# Räuber und Beute, Größe in m², 20 °C\nx' = x"),
        ("cp1252", "# “predação” à noite, año\nx' = x"),
        ("cp1250", "# Współczynnik wzrostu ofiar, śmiertelność drapieżników i pojemność środowiska\nx' = x"),
        ("cp1251", "# Модель хищник и жертва с ограниченной скоростью роста популяции\nx' = x"),
        ("koi8_r", "# Модель хищник и жертва с ограниченной скоростью роста популяции\nx' = x"),
        ("cp1253", "x' = α*x - β*x*y"),
        ("cp932", "# 被食者と捕食者のモデルです。成長率は正の値をとります。\nx' = x"),
        ("gb18030", "# 这是一个捕食者和猎物的模型，其中增长率为正数。\nx' = x"),
        ("mac_roman", "x' = x – x*x  # densité"),
    ],
)
def test_legacy_code_pages(encoding, text):
    assert decode(text.encode(encoding)) == text


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not a text file"),
        (random.Random(1).randbytes(2000), "not a text file"),
        (b"x' = x\r\n# \x1b[0m", "line 2: .* control character 27"),
        (codecs.BOM_UTF8 + b"\r\n", "empty"),
        (b"%PDF-1.7\n", "plain text"),
        (b"{\\rtf1 x' = x}", "plain text"),
        (codecs.BOM_UTF16_LE + b"x\x00=", "damaged"),
        (b" " * (limits.BYTES + 1), "at most"),
        (b"#" * (limits.CHARACTERS + 1), "at most"),
    ],
    ids=range(9),
)
def test_what_is_no_model_file_is_named(data, cause):
    with pytest.raises(ModelError, match=cause):
        decode(data)


def test_a_stray_byte_does_not_spoil_utf_8():
    assert decode(TEXT.encode() + b"# caf\xe9") == TEXT + "# café"
