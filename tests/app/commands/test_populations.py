import json

ODE = "x'=x*(1-x)-x*y\ny'=x*y-d*y\npar d=2\ninit x=1, y=1\ndone\n"


def test_an_ode_file_gets_a_hint_and_the_flag_follows_it(ecophase, tmp_path):
    """The nullclines cross at (d, 1 − d)."""
    path = tmp_path / "a.ode"
    path.write_text(ODE, encoding="utf-8")
    runs = [ecophase("equilibria", path, "--json", *flag) for flag in ((), ("--populations",))]
    assert [min(round(e["state"]["y"]) for e in json.loads(run.stdout)["equilibria"]) for run in runs] == [-1, 0]
    assert ["--populations" in run.stderr for run in runs] == [True, False]
    ecophase("convert", path, tmp_path / "a.toml", "--populations")
    assert len(json.loads(ecophase("equilibria", tmp_path / "a.toml", "--json").stdout)["equilibria"]) == 2


def test_an_oscillator_gets_no_hint(ecophase, tmp_path):
    (tmp_path / "a.ode").write_text("x'=y\ny'=-x\ndone\n", encoding="utf-8")
    assert ecophase("equilibria", tmp_path / "a.ode").stderr == ""
