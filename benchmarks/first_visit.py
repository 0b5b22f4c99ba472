"""A first visit on a phone, as after scanning the QR code: 5 Mbit/s, 100 ms of latency, the processor slowed 4×."""

import contextlib
import statistics
import sys

from benchmarks import harness
from benchmarks.measure import Report
from tests.browser.driving import PHONE

VISITS = 3
NETWORK = {"offline": False, "latency": 100, "downloadThroughput": 5e6 / 8, "uploadThroughput": 1e6 / 8}
SLOWDOWN = 4
# Notes when each portrait first has a curve in it, and then waits for that to be painted.
STOPWATCH = """
window.laps = {};
for (const [name, selector] of [["first", "#preview .curve"], ["live", "#phase-portrait .scatterlayer path"]]) {
  const stop = () => (laps[name] = performance.now() / 1000);
  const look = () => (document.querySelector(selector) ? setTimeout(stop) : requestAnimationFrame(look));
  requestAnimationFrame(look);
}"""


def visit(chromium, url):
    """Seconds to the first portrait and to the live one, and the megabytes loaded by then."""
    with contextlib.closing(chromium.new_context(**PHONE)) as context:
        page, sizes = context.new_page(), []
        page.add_init_script(STOPWATCH)
        devtools = context.new_cdp_session(page)
        devtools.on("Network.loadingFinished", lambda event: sizes.append(event["encodedDataLength"]))
        devtools.send("Network.enable")
        devtools.send("Network.emulateNetworkConditions", NETWORK)
        devtools.send("Emulation.setCPUThrottlingRate", {"rate": SLOWDOWN})
        page.goto(url, wait_until="commit")
        page.wait_for_function("() => window.laps?.live", polling=250, timeout=180_000)
        laps = page.evaluate("() => laps")
        return laps.get("first", laps["live"]), laps["live"], sum(sizes) / 1e6


def main():
    report = Report("A first visit to the fear model on a slow phone")
    with harness.ecophase(1) as server, harness.browser() as chromium:
        visits = [visit(chromium, f"{server.url}?model=fear") for _ in range(VISITS)]
    first, live, megabytes = map(statistics.median, zip(*visits, strict=True))
    report.at_most("a true portrait", first, 5.3, "s")
    report.note("the live portrait", live, "s")
    report.note("loaded by then", megabytes, "MB")
    report.at_least("the first portrait, sooner than the live one", live / first, 3)
    return report.status


if __name__ == "__main__":
    sys.exit(main())
