"""One slider update on the fear model, against a plain Dash page: time to the screen, CPU, bytes and memory."""

import http.client
import json
import random
import statistics
import sys

from benchmarks import harness
from benchmarks.measure import Report

UPDATES = 10_000
CHANCE = random.Random(0)
# Runs from an event until the frame after Plotly has redrawn the portrait.
STOPWATCH = """(start) => {
  const graph = document.querySelector("#phase-portrait .js-plotly-plot");
  window.lap = new Promise((resolve) => addEventListener(start, (event) => {
    const stop = () => resolve(performance.now() - event.timeStamp);
    graph.once("plotly_react", () => requestAnimationFrame(() => setTimeout(stop)));
  }, { once: true, capture: true }));
}"""
# A frame's way to the page, without drawing it: posted as the gate does, and left to Dash's scheduler.
ROUND_TRIPS = """async ([route, body]) => {
  const timed = async (ask) => { const start = performance.now(); await ask(); return performance.now() - start; };
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const stored = () => dash_component_api.getLayout("frame").props.data;
  const scheduled = () => new Promise((resolve) => {
    const before = stored();
    const stop = dash_stores[0].subscribe(() => stored() !== before && resolve(stop()));
    dash_clientside.set_props("request", { data: body.inputs[0].value });
  });
  const direct = await timed(async () => (await fetch(route, options)).json());
  return [direct, await timed(scheduled)];
}"""


def redraw_milliseconds(page, action, start="keydown"):
    page.evaluate(STOPWATCH, start)
    action()
    milliseconds = page.evaluate("() => window.lap")
    page.wait_for_timeout(500)
    page.wait_for_selector("html:not([data-state=busy], [data-analysing])", state="attached")
    return milliseconds


def slider_milliseconds(page):
    slider = page.locator("[data-parameter] [role=slider]").first
    return redraw_milliseconds(page, lambda: slider.press("ArrowRight"))


def replay(server, update, count):
    """CPU seconds and bytes on the wire, per update."""
    connection = http.client.HTTPConnection("127.0.0.1", server.port)
    route, body = update
    before, wire = server.cpu_seconds(), 0
    for _ in range(count):
        sent = json.dumps(harness.with_value(body, round(CHANCE.random(), 6)))
        connection.request("POST", route, sent, harness.HEADERS)
        reply = connection.getresponse()
        assert reply.status == 200
        wire += len(sent) + len(reply.read()) + len(str(reply.headers))
    return (server.cpu_seconds() - before) / count, wire / count


def main():
    report = Report("One slider update on the fear model")
    with harness.ecophase(1) as ours, harness.baseline(1) as plain:
        with harness.browser() as chromium:
            pages = [harness.open_page(chromium, url) for url in (f"{ours.url}?model=fear", f"{plain.url}fear/")]
            laps = [[slider_milliseconds(page) for page in pages] for _ in range(25)]
            our_update, plain_update = map(harness.recorded_update, pages)
            updates = [harness.with_value(our_update[1], step / 25) for step in range(25)]
            trips = [pages[0].evaluate(ROUND_TRIPS, [our_update[0], body]) for body in updates]
        direct, scheduled = (statistics.median(column) for column in zip(*trips[5:], strict=True))
        report.times(
            {"a frame, posted by the gate": direct / 1e3, "a frame, through Dash's scheduler": scheduled / 1e3}
        )
        our_lap, plain_lap = (statistics.median(column) for column in zip(*laps[5:], strict=True))
        report.times({"slider to redraw": our_lap / 1e3, "slider to redraw, plain Dash": plain_lap / 1e3})
        report.at_least("redraw against plain Dash", plain_lap / our_lap, 4)
        # They take short turns of about equal length, so that other work on the machine slows both alike.
        rounds = [(*replay(ours, our_update, 150), *replay(plain, plain_update, 10)) for _ in range(60)]
        our_cpu, wire, plain_cpu, plain_wire = map(statistics.mean, zip(*rounds, strict=True))
        report.times({"server CPU": our_cpu, "server CPU, plain Dash": plain_cpu})
        report.at_least("CPU against plain Dash", plain_cpu / our_cpu, 15)
        report.note("on the wire, plain Dash", plain_wire / 1e3, "kB")
        report.at_most("on the wire", wire / 1e3, 40, "kB")
        warm = ours.worker_megabytes()
        replay(ours, our_update, UPDATES)
        report.at_most("a worker's memory", ours.worker_megabytes(), 300, "MB")
        report.at_most(f"its growth over {UPDATES} updates", ours.worker_megabytes() - warm, 5, "MB")
    return report.status


if __name__ == "__main__":
    sys.exit(main())
