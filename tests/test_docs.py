"""The README and the docs: their examples run, and the names and paths that they mention exist.

The printed equilibria and thresholds are closed forms or are checked in tests/dynamics; the periods are from SciPy.
"""

import doctest
import math
import pkgutil
import re
import shlex
import tomllib
from pathlib import Path

import pytest

import dynamics
from app.cli import build_parser

ROOT = Path(__file__).parents[1]
PAGES = {
    str(path.relative_to(ROOT)): path.read_text(encoding="utf-8")
    for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")))
}
OWN_FILE = "x'=r*x*(1-x)\npar r=1\ninit x=0.5\ndone\n"
SLOW_OR_ENDLESS = ("serve", "report")
"""Their options are checked, but they are not run."""
NUMBER = re.compile(r"\d+(?:\.\d+)?(?:e[-+]?\d+)?")


def blocks(page, *languages):
    found = re.findall(r"^(`{3,})(\w*)\n(.*?)^\1$", PAGES[page], re.DOTALL | re.MULTILINE)
    return [code for _, language, code in found if language in languages]


def pages_with(*languages):
    return [page for page in PAGES if blocks(page, *languages)]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.ode").write_text(OWN_FILE, encoding="utf-8")


@pytest.mark.parametrize("page", pages_with("python"))
def test_the_python_examples_run_in_order(page):
    """A page about a method takes `dynamics` and some `model` as given."""
    names = {"dynamics": dynamics, "model": dynamics.load("fear")}
    for code in blocks(page, "python"):
        exec(compile(code, page, "exec"), names)


@pytest.mark.parametrize("page", pages_with("pycon"))
def test_a_session_prints_what_the_page_shows(page):
    session = "\n".join(blocks(page, "pycon"))
    examples = doctest.DocTestParser().get_doctest(session, {"dynamics": dynamics}, page, page, 0)
    assert tuple(doctest.DocTestRunner(verbose=False).run(examples)) == (0, PAGES[page].count(">>> "))


def commands():
    for page in PAGES:
        for block in blocks(page, "console", "sh"):
            for line, output in re.findall(
                r"^(?:\$ )?ecophase (.*)\n((?:(?!\$ |ecophase ).*\n)*)", block, re.MULTILINE
            ):
                yield pytest.param(
                    shlex.split(line, comments=True), output * block.startswith("$"), id=f"{page}: {line}"
                )


@pytest.mark.parametrize(("words", "shown"), list(commands()))
def test_a_command_prints_what_the_page_shows(ecophase, words, shown):
    if words[0] in SLOW_OR_ENDLESS:
        assert build_parser().parse_args(words).run
        return
    run = ecophase(*words)
    assert run.returncode == 0, run.stderr
    if shown.strip():
        # The last digit may differ between processors, and with it the width of a column.
        layouts = [re.sub("--+", "-", NUMBER.sub("0", text)).split() for text in (run.stdout, shown)]
        assert layouts[0] == layouts[1]
        pairs = zip(NUMBER.findall(run.stdout), NUMBER.findall(shown), strict=True)
        assert all(math.isclose(float(got), float(want), rel_tol=2e-5, abs_tol=1e-9) for got, want in pairs), run.stdout


@pytest.mark.parametrize("page", pages_with("text", "toml"))
def test_the_models_and_toml_examples_can_be_read(page):
    for code in blocks(page, "toml"):
        if "text" in tomllib.loads(code):
            Path("example.toml").write_text(code, encoding="utf-8")
            assert dynamics.load("example.toml").variables
    for code in blocks(page, "text"):
        assert "=" not in code or dynamics.parse(code).variables


@pytest.mark.parametrize("page", PAGES)
def test_every_dotted_name_exists(page):
    def exists(name):
        try:
            pkgutil.resolve_name(name)
        except (ImportError, AttributeError):
            return False
        return True

    names = set(re.findall(r"(?<![\w/.])(?:dynamics|app)(?:\.[A-Za-z_]\w*)+", PAGES[page])) - {"app.py"}
    assert [name for name in sorted(names) if not exists(name)] == []


@pytest.mark.parametrize("page", PAGES)
def test_every_path_and_link_leads_somewhere(page):
    paths = re.findall(r"(?<=[` ])(?:app|assets|benchmarks|deploy|docs|dynamics|fuzz|tests)/[\w./*-]*", PAGES[page])
    patterns = [re.sub(r"\b[A-Z]{2,}\b", "*", path.rstrip("./")) for path in paths]  # NAME is a placeholder.
    assert [pattern for pattern in patterns if not any(ROOT.glob(pattern))] == []
    prose = re.sub(r"(?sm)^(`{3,}).*?^\1$|`[^`\n]*`", "", PAGES[page])
    for target, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose):
        file = (ROOT / page).parent / target if target else ROOT / page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", file.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
