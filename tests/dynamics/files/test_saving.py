import random
import tomllib
from dataclasses import replace

import pytest

import dynamics
from dynamics.files import model_file, read_document, text_file
from dynamics.model import About, Scenario


@pytest.mark.parametrize("name", dynamics.catalogue())
def test_every_built_in_model_comes_back(name):
    model = dynamics.load(name)
    again = read_document(model_file(model))
    assert (again.text, again.values, again.about) == (model.text, model.values, replace(model.about, id=""))


def test_a_file_opens_at_the_saved_values_and_its_scenarios_keep_theirs():
    original = dynamics.load("discrete-leslie-gower")
    again = read_document(model_file(original.at(h=0.1 + 0.2, m=0.5)))
    again = read_document(model_file(again.at(u=2)))
    saved, *others = again.about.scenarios
    assert again.text == original.text
    assert again.at(**saved.values).values == original.values | {"h": 0.1 + 0.2, "m": 0.5, "u": 2}
    for before, after in zip(original.about.scenarios, others, strict=True):
        for old, new in zip((before.values, *before.pinned), (after.values, *after.pinned), strict=True):
            assert again.at(**new).values == original.at(**old).values


def test_any_words_stay_words():
    generator = random.Random(4)
    pieces = ['"', "'", '"""', "'''", "\\", "\\theta", "\t", "η", "[[scenarios]]", "format = 2", "\x7f", " ", "{x}"]
    for _ in range(200):
        words = "".join(generator.choices(pieces, k=6))
        about = About(title=words + "\n", scenarios=(Scenario(note=words, until=1e22),))
        model = replace(dynamics.parse(f"x' = x  # {words}"), about=about)
        assert tomllib.loads(model_file(model))["text"] == model.text
        assert read_document(model_file(model)).about == about


def test_plain_text_takes_the_current_values():
    model = dynamics.parse("x' = a*x - b*x + c\npar a=1, b=-2e0  # b = 7\n").at(a=0.125, b=3, c=-4)
    assert text_file(model) == "x' = a*x - b*x + c\npar a=0.125, b=3  # b = 7\nc = -4\n"


@pytest.mark.parametrize("text", ["x' = ε x(1-x/K) - rx\nε = 0,5\nK = 1/4; r=2", "D^0.9 x = -a x\nx(0) = 3 a\na = 2"])
def test_plain_text_is_rewritten_where_a_value_is_no_plain_number(text):
    model = dynamics.parse(text)
    model = model.at(**dict.fromkeys(model.values, 0.75))
    again = dynamics.parse(text_file(model))
    assert (again.values, again.start, again.kind) == (model.values, model.start, model.kind)
