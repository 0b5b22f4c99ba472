from pathlib import Path

import pytest

import dynamics
from dynamics import ModelError, Scenario
from dynamics.files import read_document

SAMPLE = Path(__file__).parent / "samples" / "format-1.toml"
HEAD = 'format = 1\ntext = """\nx\' = r*x\nr = 1\nrequire r > 0\n"""\n'
SCENARIO = HEAD + '[[scenarios]]\nid = "one"\nuntil = 5\n[[scenarios]]\n'
"""What is added to this stands on line 11."""


def test_format_1_always_opens():
    model = dynamics.load(SAMPLE)
    assert model.values == {"r": 1, "K": 10, "a": 0.5, "c": 0.4, "d": 0.4}
    assert (model.about.title, model.headline, model.start) == ("Lotka–Volterra à la Gause", "d", {"x": 2, "y": 1})
    starts, window = ({"x": 2, "y": 1}, {"x": 8, "y": 0.5}), {"x": (0, 10), "y": (0, 4.5)}
    assert model.about.scenarios == (
        Scenario("coexistence", "Both live", "A damped oscillation.", {}, starts, 60, window, ({"K": 20},)),
        Scenario("starving", values={"d": 3}),
    )


def test_the_example_in_the_manual_opens():
    manual = (Path(__file__).parents[3] / "docs" / "files.md").read_text(encoding="utf-8")
    model = read_document(manual.partition("```toml")[2].partition("```")[0])
    assert [scenario.id for scenario in model.about.scenarios] == ["both-sides", "slow"]


def test_a_users_file_never_gets_a_built_in_id(tmp_path):
    (tmp_path / "fear.toml").write_text('id = "fear"\n' + HEAD)
    assert dynamics.load(tmp_path / "fear.toml").about.id == ""


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("values = { q = 1 }", "names q"),
        ("values = { x = 1 }", "names x"),
        ("values = { r = -1 }", "needs r > 0"),
        ("values = { r = nan }", "finite"),
        ("values = { r = 1e999 }", "finite"),
        ("values = { r = 0x" + "f" * 9000 + " }", "too large"),
        ('values = { r = "1" }', "must be a number"),
        ("values = { r = true }", "must be a number"),
        ("values = { r = 1979-05-27 }", "must be a number"),
        ("values = [1]", "must be a table"),
        ("values.r = 0", "needs r > 0"),
        ("pinned = [{ r = 0 }]", "needs r > 0"),
        ("pinned = [" + "{}, " * 5 + "]", "at most 4"),
        ("starts = [{ y = 1 }]", "names y"),
        ("starts = [{ x = -1 }]", "population"),
        ("starts = [[1]]", "list of tables"),
        ("starts = [" + "{ x = 1 }, " * 25 + "]", "at most 24"),
        ("until = 0", "above 0"),
        ("until = inf", "finite"),
        ("window = { r = [0, 1] }", "names r"),
        ("window = { x = [1, 1] }", "low to high"),
        ("window = { x = [0, 1, 2] }", "two numbers"),
        ("window = { x = [-1e308, 1e308] }", "low to high"),
        ("window = { x = 3 }", "two numbers"),
        ('id = "one"', "Two scenarios"),
        ('id = "<b>"', "letters, digits"),
        ("title = 3", "quotation marks"),
        (f'title = "{"a" * 201}"', "longer than 200"),
        ("start = []", "Did you mean “starts”"),
        ("until = = 3", "not valid TOML"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_scenario_is_refused_at_its_line(entry, cause):
    with pytest.raises(ModelError, match=cause) as caught:
        read_document(SCENARIO + entry + "\n")
    assert caught.value.line == 11


@pytest.mark.parametrize(
    ("text", "cause", "line"),
    [
        ("format = 2\nnovelty = 1", "newer format", 1),
        ('format = "1"', "format = 1", 1),
        ("format = true", "format = 1", 1),
        ('text = "x\' = x"', "format = 1", None),
        ("format = 1", "no entry “text”", None),
        ("format = 1\ntext = 3", "quotation marks", 2),
        (HEAD + 'headline = "x"', "names x", 7),
        (HEAD + "values = { r = 0 }", "needs r > 0", 7),
        (HEAD + "scenarios = 3", "list of tables", 7),
        (HEAD + "[[scenarios]]\n" * 51, "at most 50", 7),
        (HEAD + "[[scenario]]", "Did you mean “scenarios”", 7),
        ('format = 1\ntext = "x(t+1) = x"\n[[scenarios]]\nuntil = 2.5', "whole number", 4),
        ('format = 1\ntext = """\nx\' = x\n', "not valid TOML", 3),
        ('format = 1\ntext = """\nx\' = x*\\theta\n"""', "backslash", 3),
        ('format = 1\ntext = """\nx\' = x*\\alpha\n"""', "backslash", 3),
        ("a = " + "[" * 5000, "too deep", None),
        ("a" + ".a" * 40_000 + " = 1", "too deep", None),
        ("a = " + "1" * 5000, "too large", None),
        ("#" * 100_001, "at most", None),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_bad_file_is_refused(text, cause, line):
    with pytest.raises(ModelError, match=cause) as caught:
        read_document(text)
    assert caught.value.line == line


@pytest.mark.parametrize(
    ("entry", "line"),
    [
        ('"""\nx\' = x\nx\' = 1\n"""', 5),
        ("'''\nx' = x\nx' = 1\n'''", 5),
        ('"""x\' = x\nx\' = 1"""', 4),
        ("\"x' = x\\nx' = 1\"", 3),
    ],
)
def test_an_error_in_the_equations_has_the_files_lines(entry, line):
    with pytest.raises(ModelError, match=f"on line {max(line - 1, 3)}") as caught:
        read_document(f"format = 1\n\ntext = {entry}\n")
    assert caught.value.line == line


def test_names_may_be_spelt_as_in_the_text():
    head = "format = 1\nheadline = 'η'\ntext = \"x_1' = η*x_1\"\n"
    model = read_document(f"{head}values = {{ 'η' = 2 }}\n[[scenarios]]\nwindow = {{ x_1 = [0, 3] }}")
    assert (model.values, model.headline, model.about.scenarios[0].window) == ({"eta": 2}, "eta", {"x1": (0, 3)})
    with pytest.raises(ModelError, match="eta twice"):
        read_document(f"{head}values = {{ 'η' = 2, eta = 3 }}")


@pytest.mark.parametrize(
    ("line", "mend"),
    [("title = “Mine”", "straight"), ("r = 0,5", "decimal point"), ("x' = r*x", "text = ")],
)
def test_a_slip_in_toml_gets_its_mend(line, mend):
    with pytest.raises(ModelError, match=f"line 2.*{mend}"):
        read_document(f"format = 1\n{line}\n")
