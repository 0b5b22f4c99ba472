"""A teacher's files: what opens, and how mistakes are reported."""

import re
from pathlib import Path

import pytest

from app.lessons.library import LessonError, lessons, read_folder

LESSON = """+++
format = 1
title = "Café"
[numbers]
fold = { scene = "model=fear", threshold = "fold" }
+++
## One
```toml
scene = "model=fear"
show = ["portrait", "slider"]
```
First line,
second line.
### Predict
Which?
- [ ] This
  > No.
- [x] That
### Task
```toml
below = "fold"
```
Do it.
"""


def read(folder, text, name="own.md", encoding="utf-8"):
    (folder / name).write_bytes(text.encode(encoding))
    return read_folder(folder)["own"]


def report(folder, text, name="own.md"):
    with pytest.raises(LessonError) as raised:
        read(folder, text, name)
    return [line.removeprefix(str(folder))[1:] for line in raised.value.__notes__]


def test_the_format_1_sample_opens(sample):
    lesson = lessons()["fishery"]
    assert next(iter(lessons())) == "fishery" and "fear" in lessons()
    # r/4, and the larger root of x(1 − x) = 0.16.
    assert lesson.numbers == pytest.approx({"limit": 0.25, "stock": 0.8, "round": 171.62}, rel=1e-4)
    first = lesson.text("en").steps[0]
    assert [(choice.text.plain, choice.right) for choice in first.choices] == [("At 1.", False), ("At 0.8.", True)]
    assert "$5 or $6" in first.opening.html and "<math>" in first.opening.html
    assert 'data-term="fold"' in first.explanation.html and len(first.tasks[0].hints) == 2
    assert lesson.steps[0].scene.display.theme == "" and lesson.steps[0].reveal.model.values["q"] == 0.16
    assert lesson.text("id").steps[0].tasks[0].solved.plain == "Nilainya 0.25."


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_from_windows_opens(tmp_path, encoding):
    assert read(tmp_path, LESSON.replace("\n", "\r\n"), "own.md.txt", encoding).text("en").title == "Café"


TRIED = LESSON.replace("### Task", "### Try\nDrag.\n### Explain\nSee.\n### Task")


def with_entry(text, entry):
    return text.replace('scene = "model=fear"\n', f'scene = "model=fear&until=70"\n{entry}\n')


def test_a_step_neither_plays_nor_changes_scene_unless_it_says_so(tmp_path):
    (plain,) = read(tmp_path, TRIED).steps
    (moving,) = read(tmp_path, with_entry(TRIED, 'explain = "f=0.9"\nplay = true')).steps
    assert (plain.play, plain.explain) == (False, None)
    assert (moving.play, moving.explain.model.values["f"], moving.explain.until) == (True, 0.9, 70)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (with_entry(LESSON, 'explain = "f=0.9"'), "needs a Try part"),
        (with_entry(TRIED, 'explain = "r1=3"'), "only parameters that have a slider"),
        (with_entry(TRIED, 'explain = "f=much"'), "must be a number"),
        (with_entry(LESSON, 'play = "yes"'), "true or false"),
        (LESSON.replace("### Task", "### Summary\nAll.\n### Task"), "Summary comes last"),
    ],
)
def test_mistakes_in_motion_and_summary_are_named(tmp_path, text, told):
    (mistake,) = report(tmp_path, text)
    assert told in mistake


def test_text_pasted_from_a_web_page_opens(tmp_path):
    assert len(read(tmp_path, LESSON.replace(" ", "\xa0")).text("en").steps[0].choices) == 2


def test_the_manuals_example_opens(tmp_path):
    manual = (Path(__file__).parents[3] / "docs/lessons.md").read_text(encoding="utf-8")
    lesson = read(tmp_path, manual.split("````")[1].removeprefix("markdown"))
    assert lesson.text("en").steps[0].tasks[0].solved.plain == "The fold is at 0.7841."


def test_a_lesson_in_indonesian_alone_is_shown_to_everyone(tmp_path):
    assert read(tmp_path, LESSON, "own.id.md").text("en").language == "id"


@pytest.mark.parametrize(
    ("sound", "faulty", "line", "told"),
    [
        ("+++\nformat", "format", 1, "begins with"),
        ("format = 1", "format = 2", 2, "Update"),
        ('title = "Café"', "title = Café", 3, "between quotation marks"),
        ('title = "Café"', "title = “Café”", 3, "straight quotation marks"),
        ('below = "fold"', "cycle = True", 21, "lower case"),
        ('"fold" }', '"flip" }', 5, "No flip point"),
        ("## One", "Stray\n## One", 7, "no step"),
        ('"model=fear"\nshow', '"model=fear&g=1"\nshow', 9, "“g”"),
        ('"model=fear"\nshow', '"model=fear&f=-1"\nshow', 9, "f"),
        ('"model=fear"\nshow', '"fear"\nshow', 9, "address bar"),
        ("show =", "shwo =", 10, "Did you mean “show”"),
        ('"portrait",', '"potrait",', 10, "potrait"),
        (', "slider"', "", 19, "no slider"),
        ("second line", "{hopf}", 13, "no number “hopf”"),
        ("second line", r"$\frac{a}{b}$", 13, "LaTeX"),
        ("second line", "[a](term:sadle)", 13, "no term"),
        ("second line", "[a](javascript:alert(1))", 13, "A link must"),
        ("second line", "![a](https://example.org/a.png)", 13, "images"),
        ("> No.", "> {no}", 17, "no number"),
        ("- [x] That\n", "", 16, "two choices"),
        ("Do it.", "Do it.\n### Tip\nMore.", 24, "one of"),
        ("Do it.", "Do it.\n### Try\nMore.", 24, "out of place"),
        ('below = "fold"', 'below = "hopf"', 21, "no number"),
        ('below = "fold"', 'survives = ["z"]', 21, "“z”"),
        ('below = "fold"', 'cycle = "yes"', 21, "true or false"),
        ('below = "fold"', "split = 0.1", 19, "“starts”"),
        ('below = "fold"', "", 19, "at least one condition"),
    ],
)
def test_a_mistake_is_reported_once_with_its_line(tmp_path, sound, faulty, line, told):
    assert sound in LESSON
    (only,) = report(tmp_path, LESSON.replace(sound, faulty))
    assert only.startswith(f"own.md:{line}: ") and told in only


def test_all_mistakes_in_all_files_are_reported_together(tmp_path):
    (tmp_path / "empty.md").write_text("")
    (tmp_path / "README.md").write_text("Not a lesson.")
    (tmp_path / "own.id.md").write_text('+++\nformat = 1\ntitle = "Kafe"\n+++\n## Satu\n### Prediksi\nApa?\n')
    faulty = LESSON.replace('"model=fear"\nshow', '"model=feer"\nshow').replace("second", "{x}")
    places = [line.split(": ")[0] for line in report(tmp_path, faulty)]
    assert places == ["empty.md:1", "own.md:9", "own.md:13", "own.id.md:5"]


def test_a_block_left_open_is_named(tmp_path):
    told = report(tmp_path, LESSON.replace('"slider"]\n```', '"slider"]'))
    assert told[0].startswith("own.md:11: ") and "Was the block closed" in told[0]


def test_punctuation_stays_with_its_formula_or_term(tmp_path):
    html = (
        read(tmp_path, LESSON.replace("second line", "$x$ and $y$, a [fold](term:fold)"))
        .text("en")
        .steps[0]
        .opening.html
    )
    kept = [re.sub("<.*?>", "", piece) for piece in re.findall('<span class="whole">(.*?)</span>', html)]
    assert kept == ["y,", "fold."]


def test_html_stays_text(tmp_path):
    lesson = read(tmp_path, LESSON.replace("second line", '<script>x</script> [a](https://a.org/"onclick="x)'))
    html = lesson.text("en").steps[0].opening.html
    assert "&lt;script&gt;" in html and "<script" not in html and '"onclick' not in html


def test_the_server_names_mistakes_instead_of_starting(tmp_path, ecophase_process):
    (tmp_path / "own.md").write_text(LESSON.replace("show =", "shwo ="), encoding="utf-8")
    result = ecophase_process("serve", "--port=0", "--no-browser", ECOPHASE_LESSONS=str(tmp_path))
    assert result.returncode == 2 and not result.stdout
    assert result.stderr.splitlines()[-1].startswith(f"{tmp_path / 'own.md'}:10: ")


def test_a_missing_folder_is_named(tmp_path, ecophase):
    result = ecophase("serve", "--lessons", tmp_path / "absent")
    assert result.returncode == 2 and "--lessons must be a folder that exists" in result.stderr
