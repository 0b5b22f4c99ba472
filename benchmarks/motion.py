"""Frames a second while time plays, on Chromium's software renderer, against the same page at rest."""

import sys

from benchmarks import harness
from benchmarks.measure import Report

MODELS = ("double-allee", "fear", "discrete-leslie-gower", "fractional-allee", "two-prey-harvest")
FRAME_RATE = """(seconds) => new Promise((resolve) => {
  let [first, count] = [0, 0];
  const tick = (now) => {
    first ||= now;
    if (now - first < 1000 * seconds) requestAnimationFrame(tick, count++);
    else resolve((1000 * count) / (now - first));
  };
  requestAnimationFrame(tick);
})"""


def main():
    report = Report("Time playing at 1366×768")
    with harness.ecophase(1) as server, harness.browser() as chromium:
        for name in MODELS:
            page = harness.open_page(chromium, f"{server.url}?model={name}")
            page.wait_for_selector("html:not([data-state=busy], [data-analysing])", state="attached")
            page.locator("#time-scrub").fill("1000")
            at_rest = page.evaluate(FRAME_RATE, 2)
            page.click("#play-time")
            playing = page.evaluate(FRAME_RATE, 8)
            report.at_least(name, playing, 30, "frames a second")
            report.note(f"{name}, against the page at rest", playing / at_rest, "×")
            page.close()
    return report.status


if __name__ == "__main__":
    sys.exit(main())
