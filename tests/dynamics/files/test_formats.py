import contextlib
import random
import subprocess
import sys
from pathlib import Path

import pytest

import dynamics
from dynamics import ModelError
from dynamics.files import file_name, read_model

SAMPLES = sorted((Path(__file__).parent / "samples").iterdir())


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_content_tells_the_format(path, encoding):
    data = path.read_text(encoding="utf-8").replace("\n", "\r\n").encode(encoding)
    for name in ("", "download", "C:\\notes.ode\\model.txt", path.name.upper()):
        assert read_model(data, name).text == dynamics.load(path).text


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_a_model_copied_from_a_web_page(path):
    copied = "```toml\n" + path.read_text(encoding="utf-8").replace(" = ", "\xa0=\xa0") + "```\n"
    assert read_model(copied.encode(), path.name).values == dynamics.load(path).values


def test_the_suffix_comes_first():
    data = b"x'=-x\n"
    assert (read_model(data, "a.ode").start, read_model(data, "a.txt").start) == ({"x": 0}, {"x": 1})
    assert read_model(data, "C:\\work\\My model.ODE").about.title == "My model"


@pytest.mark.parametrize("suffix", [".toml", ".ode", ".txt", ".TOML"])
def test_saving_keeps_the_values(tmp_path, suffix):
    model = dynamics.load("fear").at(f=0.7841)
    dynamics.save(model, tmp_path / f"mine{suffix}")
    assert dynamics.load(tmp_path / f"mine{suffix}").values == model.values


def test_a_refusal_leaves_the_old_file(tmp_path):
    for name, cause in (("old.ode", "Caputo"), ("old.docx", "must end in")):
        (tmp_path / name).write_text("kept")
        with pytest.raises(ModelError, match=cause):
            dynamics.save(dynamics.load("fractional-allee"), tmp_path / name)
        assert (tmp_path / name).read_text() == "kept"


@pytest.mark.parametrize(
    ("title", "name"),
    [
        ("Lotka–Volterra, η = 2 (modèle)", "lotka-volterra-eta-2-modele.ode"),
        ('../..\\x"\r\nSet-Cookie: a', "x-set-cookie-a.ode"),
        ("NUL", "nul-model.ode"),
        ("捕食者", "model.ode"),
        ("a" * 500, "a" * 60 + ".ode"),
    ],
    ids=range(5),
)
def test_file_names(title, name):
    assert file_name(title, ".ode") == file_name(title, "ode") == name


def test_damaged_files_raise_only_model_errors():
    generator = random.Random(7)
    opened = 0
    for _ in range(1500):
        path = generator.choice(SAMPLES)
        data = bytearray(path.read_bytes())
        start, other = generator.randrange(len(data)), generator.randrange(len(data))
        data[start : start + generator.randrange(6)] = data[other : other + generator.randrange(6)]
        with contextlib.suppress(ModelError):
            opened += bool(read_model(bytes(data), path.name).variables)
    assert 100 < opened < 1400


def test_the_catalogue_and_the_readers_do_not_load_numba():
    code = "import sys, dynamics.files; dynamics.catalogue(); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=Path(dynamics.__file__).parents[1]).returncode == 0
