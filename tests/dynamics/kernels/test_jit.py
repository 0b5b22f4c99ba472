"""Each run is a new process on a copy of the decorator, with two small kernel files of its own."""

import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from dynamics.kernels import jit

HEADER = "from dynamics.kernels.jit import kernel\n"
CALLER = HEADER + "from dynamics.kernels import inner\n@kernel\ndef outer(x):\n    return inner.value() + x\n"
SCRIPT = "from dynamics.kernels.outer import outer; print(outer(1), 'cached' if outer.stats.cache_hits else 'compiled')"


@pytest.fixture
def kernels(tmp_path):
    folder = tmp_path / "dynamics" / "kernels"
    folder.mkdir(parents=True)
    (folder.parent / "__init__.py").touch()
    shutil.copy(jit.__file__, folder)
    (folder / "outer.py").write_text(CALLER)
    write_callee(folder, 10)
    return folder


def write_callee(folder, value):
    (folder / "inner.py").write_text(f"{HEADER}@kernel\ndef value():\n    return {value}\n")


def run(folder, cache):
    root = folder.parents[1]
    variables = os.environ | {"PYTHONPATH": str(root), "ECOPHASE_CACHE_DIR": str(cache)}
    done = subprocess.run(
        [sys.executable, "-B", "-c", SCRIPT], cwd=root, env=variables, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_the_cache_serves_a_read_only_install_until_a_callee_changes(kernels, tmp_path):
    cache = tmp_path / "cache"
    assert run(kernels, cache) == "11 compiled"
    assert sorted(path.name for path in kernels.iterdir()) == ["inner.py", "jit.py", "outer.py"]

    os.utime(kernels / "outer.py", (1e9, 1e9))  # As after a copy into an image.
    locked = [kernels, cache, *cache.rglob("*")]
    for path in locked:
        path.chmod(0o555)
    try:
        assert run(kernels, cache) == "11 cached"
        write_callee(kernels, 20)
        assert run(kernels, cache) == "21 compiled"
    finally:
        for path in locked:
            path.chmod(0o755)


def test_a_cache_that_cannot_be_made_only_costs_a_compile(kernels, tmp_path):
    (tmp_path / "file").touch()  # Stops root too, as permissions would not.
    assert run(kernels, tmp_path / "file" / "cache") == "11 compiled"


@pytest.mark.parametrize("file", sorted(Path(jit.__file__).parent.glob("*.py")), ids=lambda file: file.stem)
def test_the_fingerprint_covers_every_import(file, monkeypatch):
    imported = set()
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("dynamics"):
            imported |= {".".join(f"{node.module}.{alias.name}".split(".")[:3]) for alias in node.names}
    covered, fingerprint = set(), jit._fingerprint.__wrapped__
    monkeypatch.setattr(jit, "_fingerprint", lambda module: covered.add(f"dynamics.kernels.{module}") or "")
    fingerprint(file.stem)
    assert imported <= covered
