import os

import pytest

from app.settings import Settings, SettingsError, usable_cores


def test_defaults_keep_the_server_private():
    settings = Settings.from_environment({"HOST": "0.0.0.0", "PORT": ""})
    assert (settings.host, settings.port, settings.prefix) == ("127.0.0.1", 8050, "/")
    assert 1 <= settings.workers <= 4


def test_the_most_specific_source_wins():
    assert Settings.from_environment({"PORT": "1"}).port == 1
    assert Settings.from_environment({"PORT": "1", "ECOPHASE_PORT": "2"}, port=None).port == 2
    assert Settings.from_environment({"PORT": "damaged", "ECOPHASE_PORT": "2"}, port="0").port == 0


@pytest.mark.parametrize(
    ("text", "prefix"), [("/", "/"), ("eco", "/eco/"), ("/a//b", "/a/b/"), ("/~me/v1.2/", "/~me/v1.2/")]
)
def test_a_prefix_gets_its_slashes(text, prefix):
    assert Settings.from_environment({"ECOPHASE_PREFIX": text}).prefix == prefix


@pytest.mark.parametrize(("text", "host"), [("[::1]", "::1"), ("::", "::"), (" localhost ", "localhost")])
def test_hosts(text, host):
    assert Settings.from_environment({}, host=text).host == host


@pytest.mark.parametrize(
    ("variable", "text"),
    [
        ("PORT", "http"),
        ("PORT", "65536"),
        ("PORT", "-1"),
        ("ECOPHASE_WORKERS", "0"),
        ("ECOPHASE_THREADS", "1.5"),
        ("ECOPHASE_HOST", "localhost:80"),
        ("ECOPHASE_PREFIX", "/a/../b"),
        ("ECOPHASE_PREFIX", "/<name>/"),
        ("ECOPHASE_LOG_LEVEL", "loud"),
    ],
)
def test_an_error_names_the_variable_and_its_value(variable, text):
    with pytest.raises(SettingsError) as caught:
        Settings.from_environment({variable: text})
    assert str(caught.value).startswith(f"{variable} must be") and repr(text) in str(caught.value)


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({}, 64),
        ({"cpu.max": "max 100000\n"}, 64),
        ({"cpu.max": "150000 100000\n"}, 2),
        ({"cpu.max": "10000 100000\n"}, 1),
        ({"cpu/cpu.cfs_quota_us": "300000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 64),
    ],
)
def test_a_container_counts_its_quota(tmp_path, monkeypatch, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert usable_cores(tmp_path) == cores
