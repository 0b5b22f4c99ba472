import subprocess

import numpy as np
import pytest


@pytest.fixture
def xppaut(tmp_path):
    """The rows that XPPAUT computes from a file's text: t, the variables, then the auxiliary quantities."""

    def run(text):
        (tmp_path / "model.ode").write_text(text, encoding="utf-8")
        output = tmp_path / "output.dat"
        output.unlink(missing_ok=True)
        command = ["xppaut", "model.ode", "-silent"]
        done = subprocess.run(command, cwd=tmp_path, stdin=subprocess.DEVNULL, capture_output=True, timeout=60)
        assert output.exists(), done.stdout.decode(errors="replace")[-400:] + text
        return np.loadtxt(output, ndmin=2)

    return run
