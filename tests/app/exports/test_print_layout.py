import random

from app.exports.print_layout import text_width, wrapped


def test_wrapping_loses_nothing_and_every_line_fits():
    generator = random.Random(4)
    for _ in range(100):
        text = "".join(
            generator.choices("aiW捕η=,.\u00a0" + " " * generator.randint(0, 3), k=generator.randint(0, 200))
        )
        lines = wrapped(text, 150)
        assert "".join(lines).replace(" ", "") == text.replace(" ", "")
        assert all(text_width(line.rstrip(" ")) <= 150 + text_width("W") for line in lines)


def test_a_value_stays_with_its_name():
    assert wrapped("a\u00a0=\u00a01, b\u00a0=\u00a02", 60) == ["a\u00a0=\u00a01,", "b\u00a0=\u00a02"]
