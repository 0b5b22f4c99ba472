import base64
import contextlib
import random
import zlib

import pytest

from app.state.edits import apply_edit
from app.state.links import read_link, write_link
from dynamics import ModelError, catalogue


def test_a_link_holds_only_what_differs():
    view, problems = read_link("?model=fear&f=0.7841&k=1.5&until=40&utm_source=mail")
    assert (write_link(view), problems) == ("model=fear&f=0.7841", [])


def test_a_stored_link_opens_whole():
    view, problems = read_link(
        "model=two-prey-harvest&scenario=predator-dies&h=1.5&start=1,2,3;4,5,6&until=77&pin=h:0.2@2,2,2"
        "&axes=x1,y&zoom=x1:1:2&hide=field&range=h:1:2&vary=mu&focus=2&camera=1,1,1"
    )
    assert not problems
    assert (view.model.values["h"], view.model.values["mu"], view.until) == (1.5, 0.4, 77)
    assert (view.starts, view.axes, view.zoom) == (((1, 2, 3), (4, 5, 6)), ("x1", "y"), {"x1": (1, 2)})
    assert (view.pins[0].model.values["h"], view.pins[0].model.values["mu"]) == (0.2, 0.04)
    assert (view.hidden, view.slider_range("h"), view.vary, view.focus) == ({"field"}, (1, 2), "mu", 2)


def test_values_that_are_valid_only_together():
    view, problems = read_link("model=double-allee&eta=-0.9&theta=1")
    assert (view.model.values["eta"], problems) == (-0.9, [])


@pytest.mark.parametrize(
    ("damage", "control", "words"),
    [
        ("f=nan", "par.f", "must be a number"),
        ("f=1,000", "par.f", "1.000 or 1000"),
        ("k=-1", "par.k", "k > 0"),
        ("start=1", "start", "one number for each"),
        ("start=-1,2", "start", "below 0"),
        ("start=" + ";".join(["1,1"] * 99), "start", "At most"),
        ("until=1e9", "until", "at most"),
        ("zoom=x:2:1", "zoom", "low to high"),
        ("scenario=lost", "scenario", "lost"),
        ("eta=1", "link", "eta"),
    ],
)
def test_damage_is_named_and_the_rest_is_kept(damage, control, words):
    view, (problem,) = read_link(f"model=fear&b=0.7&{damage}")
    assert (problem.control, view.model.values["b"]) == (control, 0.7)
    assert words in str(problem.error)


def test_a_link_never_reads_a_file():
    _, (problem,) = read_link(f"model={__file__}")
    assert "no built-in model" in str(problem.error)


@pytest.mark.parametrize("seed", range(20))
def test_any_run_of_edits_survives_its_link(seed):
    chance = random.Random(seed)
    view, _ = read_link(f"model={chance.choice(list(catalogue()))}")
    for _ in range(12):
        number = repr(chance.uniform(0, 3) * 10 ** chance.choice([0, 0, -7, 1]))
        edits = [
            (f"par.{chance.choice(list(view.model.parameters))}", number),
            ("add-start", dict.fromkeys(view.model.variables, number)),
            ("until", str(chance.randint(1, 50))),
            *[("add-pin", ""), ("remove-start", "0"), ("layer", "field"), ("zoom-by", "in"), ("fit", "")],
        ]
        with contextlib.suppress(ModelError):
            view = apply_edit(view, *chance.choice(edits))
        assert read_link(write_link(view)) == (view, [])


def test_a_stored_link_with_its_own_model_opens_whole():
    view, problems = read_link(
        "text=1.eJyrUFewVSjSqtDSMFTQVajQ99bkKgKKGHJ5A0kTAGrsBmw&r=2&vary=K&versus=r&measure=x&ramp=3:5:80&work=1&build=logistic"
        "&lang=id&theme=dark&present=1&embed=1&pane=editor"
    )
    assert not problems
    assert (view.model.text, view.model.values) == ("x' = r*x*(1 - x/K)\nr = 1\nK = 4", {"r": 2, "K": 4})
    assert (view.vary, view.versus, view.ramp, view.work, view.choices) == ("K", "r", (3, 5, 80), True, ("logistic",))
    shown = view.display
    assert (shown.language, shown.theme, shown.present, shown.embed, shown.pane) == ("id", "dark", True, True, "editor")
    assert read_link(write_link(view)) == (view, [])


def pack(data, version="1"):
    return f"text={version}.{base64.urlsafe_b64encode(zlib.compress(data)).decode()}"


@pytest.mark.parametrize(
    ("link", "words"),
    [
        (pack(b"x' = -x")[:-6], "cut short"),
        (pack(b"x' = -x", "7"), "newer"),
        (pack(b"\xff\xfe"), "damaged"),
        (pack(b" " * 10**7), "damaged"),
        ("text=" + "é" * 50_000, "at most"),
    ],
    ids=["cut", "newer", "no text", "bomb", "long"],
)
def test_a_damaged_model_in_a_link_is_named(link, words):
    _, (problem,) = read_link(link)
    assert words in str(problem.error)


def test_a_text_that_does_not_parse_opens_in_the_editor():
    view, (problem,) = read_link(pack(b"x' = (1"))
    assert (view.display.pane, problem.control, problem.entered) == ("editor", "text", "x' = (1")


def test_a_parameter_may_have_the_name_of_a_key():
    view = apply_edit(read_link("")[0], "text", "x' = start*x - model*x^2\nstart = 1\nmodel = 2")
    view = apply_edit(view, "values", {"start": "3", "model": "4"})
    assert read_link(write_link(view)) == (view, [])


def test_an_opened_file_keeps_its_values_in_the_link():
    data = base64.b64encode(b'format = 1\ntext = "x\' = r*x\\nr = 1"\nvalues = { r = 3 }').decode()
    view = apply_edit(read_link("")[0], "open-file", {"name": "growth.toml", "data": data})
    assert read_link(write_link(view))[0].model.values == {"r": 3}
