"""How the server runs: defaults, then the environment, then the command line."""

import contextlib
import math
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

LOG_LEVELS = ("debug", "info", "warning", "error")
_MOST_DEFAULT_WORKERS = 4


class SettingsError(ValueError):
    """The server cannot start as it was told to. The message is one line for the person who started it."""


def usable_cores(cgroup: Path = Path("/sys/fs/cgroup")) -> int:
    """The cores this process may use. A container sees all of its host's cores, but gets only its quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):  # cgroup v2, then v1.
        with contextlib.suppress(OSError, ValueError):  # No quota reads "max" or -1.
            quota, period = (int(word) for name in files for word in (cgroup / name).read_text().split())
            if quota > 0 and period > 0:
                return min(cores, math.ceil(quota / period))
    return cores


@dataclass(frozen=True)
class Settings:
    host: str = "127.0.0.1"
    port: int = 8050
    """0 takes any free port."""
    workers: int = field(default_factory=lambda: min(usable_cores(), _MOST_DEFAULT_WORKERS))
    threads: int = 16
    """Per worker. Most are there to wait for slow analyses, which run in processes of their own."""
    prefix: str = "/"
    """The page's path behind a reverse proxy, with a slash at both ends."""
    log_level: str = "info"
    lessons: Path | None = None
    """A folder with a teacher's own lessons."""

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] | None = None, **options: str | None) -> "Settings":
        """Read PORT and ECOPHASE_*. `options` are the command line's texts, and win unless they are None."""
        environment = os.environ if environment is None else environment
        values = {}
        for name, read in _READERS.items():
            variables = [f"ECOPHASE_{name.upper()}", *(["PORT"] if name == "port" else [])]
            given = [(f"--{name.replace('_', '-')}", options.get(name))]
            given += [(variable, environment.get(variable) or None) for variable in variables]
            source, text = next(((source, text) for source, text in given if text is not None), ("", None))
            if text is None:
                continue
            try:
                values[name] = read(text.strip())
            except ValueError as error:
                raise SettingsError(f"{source} must be {error}, not {text!r}.") from None
        return cls(**values)


def _whole_number(low: int, high: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not re.fullmatch(r"[0-9]{1,9}", text) or not low <= int(text) <= high:
            raise ValueError(f"a whole number from {low} to {high}")
        return int(text)

    return read


def _host(text: str) -> str:
    host = text.removeprefix("[").removesuffix("]")
    if not re.fullmatch(r"[\w.-]+|(?:[0-9a-fA-F]*:){2}[\w:.%-]*", host, re.ASCII):
        raise ValueError("a name or an address without a port, such as 127.0.0.1 or 0.0.0.0")
    return host


def _prefix(text: str) -> str:
    parts = [part for part in text.split("/") if part]
    if not all(re.fullmatch(r"[\w~-][\w.~-]*", part, re.ASCII) for part in parts):
        raise ValueError("a path of letters, digits and hyphens, such as /ecophase/")
    return "/".join(["", *parts, ""])


def _log_level(text: str) -> str:
    if text.lower() not in LOG_LEVELS:
        raise ValueError(f"one of {', '.join(LOG_LEVELS)}")
    return text.lower()


def _folder(text: str) -> Path:
    if not text or not os.path.isdir(os.path.expanduser(text)):
        raise ValueError("a folder that exists")
    return Path(text).expanduser()


_READERS: dict[str, Callable[[str], Any]] = {
    "host": _host,
    "port": _whole_number(0, 65535),
    "workers": _whole_number(1, 256),
    "threads": _whole_number(1, 256),
    "prefix": _prefix,
    "log_level": _log_level,
    "lessons": _folder,
}
