"""Documents are compiled with pdflatex, whose log tells of anything that sticks out of the page."""

import re
import subprocess
from dataclasses import replace

import pytest

import dynamics
from dynamics import Message
from dynamics.analysis.equilibria.equilibrium import classify
from dynamics.export.latex import latex_document
from dynamics.model import About
from tests.every_operation import TERMS

AWKWARD = (
    r"\input{x} \end{document} ^^5c $ & % # _ { } ~ ^ \\ [1] * <|> " + "\"`' ηΩς é ñ ø 捕食者 🐺 Жук x₁² \0\u202e\r\n\n"
)


def compile_together(documents, folder):
    """As one file, since starting pdflatex takes longer than the pages do."""
    preamble = documents[0].partition(r"\begin{document}")[0]
    bodies = [each.partition(r"\begin{document}")[2].removesuffix("\\end{document}\n") for each in documents]
    source = preamble + "\\begin{document}" + "\\clearpage".join(bodies) + "\\end{document}\n"
    (folder / "model.tex").write_text(source, encoding="ascii")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "model.tex"]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert result.returncode == 0, result.stdout[-2000:]
    log = (folder / "model.log").read_text(errors="replace")
    assert not re.findall(r"Overfull.*|Missing character.*|.*\.\d+pk", log)


def document(model, seconds=0, **options):
    if not model.system.autonomous:
        return latex_document(model, None)
    found = dynamics.equilibria(model)
    point = max(found, key=lambda each: each.point.min(), default=None)
    return latex_document(model, found, point and dynamics.derive(model, point, seconds=seconds), **options)


def test_the_library_compiles_and_fits_the_page(tmp_path):
    models = [dynamics.load(name) for name in dynamics.catalogue()]
    compile_together([*map(document, models), document(dynamics.load("fear"), seconds=120)], tmp_path)


def test_awkward_words_and_names_compile(tmp_path):
    comment = "".join(AWKWARD.splitlines()).replace("\0", "").replace("\u202e", "")
    long = "q" * 60
    text = f"η' = a_b_c*η*(1 - η/{long}) - Ω_1*η*y_  # {comment}\ny_' = η - y_\na_b_c = 1e-9  # {comment}"
    model = dynamics.parse(f"{text}\n{long} = 0.1234567890123456  # {'w' * 5000}\nΩ_1 = 1e20  # {'🐺' * 900}")
    every = "".join(map(chr, [*range(0x500), *range(0x2000, 0x2200), 0xD800, 0x10FFFF]))
    model = replace(model, about=About(title=AWKWARD * 3, summary="[x] " * 4000, citation=every))
    written = document(model)
    assert r"\input" not in written and written.count(r"\end{document}") == 1
    compile_together([written, document(model, translate=lambda message: f"{message} \\ & % [ 捕")], tmp_path)


def test_every_function_and_the_largest_models_compile(tmp_path):
    functions = dynamics.parse(f"x' = {' + '.join(TERMS)}\ny' = {'*'.join(f'(x + {k})' for k in range(99))}\na = 1")
    documents = [latex_document(functions, None)]
    for left in ("x{}'", "x{}(t+1)", "D^alpha x{}"):
        rows = [f"{left.format(i)} = " + " - ".join(f"x{j}/{7 + i * j + i}e5" for j in range(6)) for i in range(6)]
        model = dynamics.parse("\n".join([*rows, "alpha = 0.8"]))
        point = classify(model, [0] * 6)
        documents.append(latex_document(model, [point], dynamics.derive(model, point, seconds=0)))
    compile_together(documents, tmp_path)


def test_it_has_the_papers_numbers():
    written = document(dynamics.load("fear").at(f=0.7841))
    assert all(part in written for part in ("Fear effect", "0.7841", "fear level", "0.37414", "0.3776", "Conclusion"))


@pytest.mark.parametrize("text", ["x' = 1 + x", "x' = y - x\ny' = x - y", "x' = -sqrt(x)", "x' = a - x\na = 2"])
def test_every_word_goes_through_translate(text):
    def translate(message):
        assert isinstance(message, Message)
        return "Q"

    body = document(dynamics.parse(text), translate=translate).partition(r"\begin{document}")[2]
    assert (
        set(re.findall(r"[A-Za-z]{3,}", re.sub(r"\\(begin|end|operatorname)\{.*?\}|\\[A-Za-z]+", " ", body))) == set()
    )
