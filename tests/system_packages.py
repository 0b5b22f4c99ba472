"""The programs that tests need beside Python's packages. `make test` runs this file to install those missing."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

PACKAGES = {
    "git": "git",
    "nginx": "nginx-light",
    "npm": "npm",
    "pdflatex": "texlive-latex-base",
    "xppaut": "xppaut",
}
"""Each program, with the Debian package that has it. Chromium has more ways to arrive, so it is handled below."""


def find_chromium():
    """ECOPHASE_CHROMIUM, else one on the PATH, else Playwright's own, else None."""
    if chosen := os.environ.get("ECOPHASE_CHROMIUM"):
        return shutil.which(chosen) or sys.exit(f"ECOPHASE_CHROMIUM is {chosen!r}, which is not a program.")
    on_path = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    return next(filter(None, on_path), None) or _playwright_chromium()


def _playwright_chromium():
    # In a process of its own, since Playwright cannot be started inside a running Playwright.
    ask = "from playwright.sync_api import sync_playwright as s\nwith s() as p: print(p.chromium.executable_path)"
    path = subprocess.run([sys.executable, "-c", ask], capture_output=True, text=True).stdout.strip()
    return path if Path(path).is_file() else None


def _download_chromium():
    # Its system libraries can be installed only by root.
    command = [sys.executable, "-m", "playwright", "install", "--no-shell", "chromium"]
    try:
        subprocess.run(command, check=True, timeout=600)
        if _has_apt():
            subprocess.run([sys.executable, "-m", "playwright", "install-deps", "chromium"], check=True)
    except subprocess.SubprocessError:
        print("Playwright could not fetch its Chromium, so the system's package is needed.", flush=True)
        return False
    return True


def _has_apt():
    return hasattr(os, "geteuid") and os.geteuid() == 0 and shutil.which("apt-get")


def _install(packages):
    if not _has_apt():
        sys.exit(f"The tests need more programs. On Debian: sudo apt-get install {' '.join(packages)}")
    apt = ["apt-get", "-o", "DPkg::Lock::Timeout=300", "-qq"]
    environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    subprocess.run([*apt, "update"], env=environment)  # Fails if any one source does, even one that is not needed.
    subprocess.run([*apt, "install", "-y", "--no-install-recommends", *packages], env=environment, check=True)


if __name__ == "__main__":
    missing = [package for program, package in PACKAGES.items() if not shutil.which(program)]
    if not find_chromium() and not _download_chromium():
        missing += ["chromium", "fonts-dejavu-core"]
    if missing:
        _install(missing)
