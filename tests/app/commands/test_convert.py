import argparse

import pytest

import dynamics
from app.commands import UsageError, convert


def run(*words):
    parser = argparse.ArgumentParser()
    convert.configure(parser)
    convert.run(parser.parse_args([str(word) for word in words]))


def test_through_every_format(tmp_path):
    run("fear", tmp_path / "a.ode", "--scenario", "brink", "--set", "k=2")
    run(tmp_path / "a.ode", tmp_path / "b.toml", "--set", "m=0.5")
    run(tmp_path / "b.toml", tmp_path / "c.txt")
    assert dynamics.load(tmp_path / "b.toml").about.scenarios[0].until == 1000
    model = dynamics.load(tmp_path / "c.txt")
    assert model.values == dynamics.load("fear").values | {"f": 0.7841, "k": 2, "m": 0.5}
    assert model.start == {"x": 2, "y": 1}


def test_the_source_is_not_overwritten(tmp_path):
    path = tmp_path / "mine.ode"
    path.write_text("x'=1\n")
    with pytest.raises(UsageError, match="overwrite"):
        run(path, path)
    assert path.read_text() == "x'=1\n"
