"""A newly typed model: the time to its first picture against a slider update, and a worker's memory after many."""

import argparse
import itertools
import random
import statistics
import sys

from benchmarks import harness
from benchmarks.classroom import Line
from benchmarks.measure import Report
from benchmarks.page import redraw_milliseconds
from dynamics.building import SLOTS, build

TYPED = 25
FILLING_THE_CACHES = 500


def different_models(count):
    """No two have the same equations."""
    choices = list(itertools.product(*([(slot.id, option.id) for option in slot.options] for slot in SLOTS)))
    return [build(dict(chosen)) for chosen in random.Random(0).sample(choices, count)]


def laps(page, text):
    """Milliseconds from when the text is sent to its picture, and then the same for its first slider."""
    editor, slider = page.locator("#model-text"), page.locator("[data-parameter] [role=slider]").first
    typed = redraw_milliseconds(page, lambda: editor.fill(text), "ecophase:edit")
    return typed, redraw_milliseconds(page, lambda: slider.press("ArrowRight"), "ecophase:edit")


def send(server, update, texts):
    route, body = update
    line, sent = Line(server), body["inputs"][0]
    for text in texts:
        request = sent["value"] | {"edits": [["text", text]]}
        reply = line.post(route, body | {"inputs": [sent | {"value": request}]})
        assert not reply["response"]["frame"]["data"]["problems"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=5000)
    count = parser.parse_args().models
    texts = iter(different_models(TYPED + FILLING_THE_CACHES + count))
    report = Report("Newly typed models")
    with harness.ecophase(1) as server:
        with harness.browser() as chromium:
            page = harness.open_page(chromium, f"{server.url}?model=fear&pane=editor")
            times = [laps(page, text) for text in itertools.islice(texts, TYPED)]
            update = harness.recorded_update(page)
        typed, slid = map(statistics.median, zip(*times, strict=True))
        report.times({"text sent to first picture": typed / 1e3, "slider to redraw": slid / 1e3})
        report.at_most("a new model against a slider update", typed / slid, 2)
        send(server, update, itertools.islice(texts, FILLING_THE_CACHES))
        warm = server.worker_megabytes()
        send(server, update, texts)
        report.note(f"a worker's memory after {FILLING_THE_CACHES} models", warm, "MB")
        report.at_most(f"its growth over {count} more", server.worker_megabytes() - warm, 10, "MB")
    return report.status


if __name__ == "__main__":
    sys.exit(main())
