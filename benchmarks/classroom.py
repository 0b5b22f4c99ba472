"""A class drags its sliders while three students ask for slow analyses, against plain Dash pages.

Each student replays the request that Chromium sent for her model, and follows the replies as the page does.
"""

import argparse
import contextlib
import gzip
import http.client
import itertools
import random
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import orjson

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # So that it also runs as a script.

from benchmarks import harness
from benchmarks.measure import Report
from tests.browser.driving import MODELS

PERIOD = 0.2  # Seconds between a student's updates, at the least.
ANALYSTS = 3
LONE_SECONDS = 2  # For each model.
LARGEST_MOVE = 0.04  # Of the slider's length.
PATIENCE = 120


@dataclass
class Recording:
    route: str
    body: dict
    low: float
    high: float
    others: list[str]
    """The parameters that are not dragged."""


def record(chromium, url):
    with contextlib.closing(harness.open_page(chromium, url)) as page:
        slider = page.locator("[data-parameter] [role=slider]").first
        low, high = (
            float(slider.get_attribute(end) or slider.get_attribute(f"aria-value{end}")) for end in ("min", "max")
        )
        names = page.locator("[data-parameter]").evaluate_all("all => all.map(each => each.dataset.parameter)")
        return Recording(*harness.recorded_update(page), low, high, list(dict.fromkeys(names))[1:])


class Line:
    """One kept connection, and what became of its requests."""

    def __init__(self, server):
        self.connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=PATIENCE)
        self.outcomes = Counter()

    def post(self, route, body):
        """The reply's last line of JSON, or None."""
        try:
            self.connection.request("POST", route, orjson.dumps(body), harness.HEADERS)
            reply = self.connection.getresponse()
            data = reply.read()
            if reply.status != 200:
                self.outcomes["busy" if reply.status == 503 and b"busy" in data else "failed"] += 1
                return None
            data = gzip.decompress(data) if reply.headers["Content-Encoding"] == "gzip" else data
            return orjson.loads(data.splitlines()[-1])
        except (OSError, http.client.HTTPException, ValueError):
            self.connection.close()
            self.outcomes["failed"] += 1
            return None


class Student:
    def __init__(self, server, recording, seed):
        self.sliders, self.analyses = Line(server), Line(server)
        self.recording, self.chance = recording, random.Random(seed)
        self.body = orjson.loads(orjson.dumps(recording.body))
        self.request = self.body["inputs"][0]["value"]
        self.wanted, self.latencies = [], []

    def values(self):
        """To and fro."""
        place = 2 * self.chance.random()
        while True:
            place += LARGEST_MOVE * self.chance.random()
            yield round(self.recording.low + abs(place % 2 - 1) * (self.recording.high - self.recording.low), 6)

    def drag(self, until):
        due = time.perf_counter() + PERIOD * self.chance.random()
        for value in self.values():
            time.sleep(max(due - time.perf_counter(), 0))
            if (sent := time.perf_counter()) >= until:
                return
            if reply := self.sliders.post(self.recording.route, harness.with_value(self.body, value)):
                self.latencies.append(time.perf_counter() - sent)
                self.sliders.outcomes["updates"] += time.perf_counter() <= until
                if "frame" in reply["response"]:
                    self.follow(reply["response"]["frame"]["data"])
            due = sent + PERIOD

    def follow(self, frame):
        self.request |= {"link": frame["link"], "held": frame["spans"]}
        self.request["have"] |= {slot: panel["checksum"] for slot, panel in frame["panels"].items()}
        self.wanted = [analysis["name"] for analysis in frame["analyses"]]
        self.sliders.outcomes["failed"] += bool(frame["problems"])

    def analyse(self, until):
        """Over parameters that she does not drag, so that no result is known yet."""
        while time.perf_counter() < until:
            for name in itertools.takewhile(lambda _: time.perf_counter() < until, ["regimes", *self.wanted]):
                vary, versus = self.chance.sample(self.recording.others, 2)
                link = f"{self.request['link']}&vary={vary}&versus={versus}"
                reply = self.analyses.post("/analysis", {"name": name, "link": link, "screen": self.request["screen"]})
                if reply:
                    self.analyses.outcomes["analyses" if "answer" in reply else "failed"] += 1
                else:
                    time.sleep(1)


@dataclass
class Lesson:
    outcomes: Counter
    latencies: list[float]
    megabytes: list[float]
    """Of all the server's processes: halfway, and at the end."""
    cpu_seconds: float


def hold_lesson(server, recordings, size, seconds, analysts=0):
    students = [Student(server, recordings[index % len(recordings)], f"{size}.{index}") for index in range(size)]
    works = [student.drag for student in students] + [student.analyse for student in students[:analysts]]
    cpu_before = server.cpu_seconds()
    until, megabytes = time.perf_counter() + seconds, []
    with ThreadPoolExecutor(len(works)) as pool:
        running = [pool.submit(work, until) for work in works]
        for moment in (until - seconds / 2, until):
            time.sleep(max(moment - time.perf_counter(), 0))
            megabytes.append(server.total_megabytes())
    for each in running:
        each.result()
    lines = [line for student in students for line in (student.sliders, student.analyses)]
    for line in lines:
        line.connection.close()
    latencies = [latency for student in students for latency in student.latencies]
    outcomes = sum((line.outcomes for line in lines), Counter())
    return Lesson(outcomes, latencies or [np.nan], megabytes, server.cpu_seconds() - cpu_before)


def print_table(lessons, seconds):
    rows = {
        "updates a second": lambda lesson: lesson.outcomes["updates"] / seconds,
        "p50, ms": lambda lesson: 1e3 * np.percentile(lesson.latencies, 50),
        "p95, ms": lambda lesson: 1e3 * np.percentile(lesson.latencies, 95),
        "workers' CPU for an update, ms": lambda lesson: 1e3 * lesson.cpu_seconds / len(lesson.latencies),
        "failures": lambda lesson: lesson.outcomes["failed"],
        "slow analyses answered": lambda lesson: lesson.outcomes["analyses"],
        "refused as busy": lambda lesson: lesson.outcomes["busy"],
        "memory of all processes, MB": lambda lesson: lesson.megabytes[-1],
    }
    print(f"  {'':<52}", *(f"{name:>10}" for name in lessons))
    for label, figure in rows.items():
        print(f"  {label:<52}", *(f"{round(figure(lesson), 1):>10g}" for lesson in lessons.values()))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=30)
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--workers", type=int, default=1, help="of each server (default: 1, a small container)")
    options = parser.parse_args()
    if min(options.students, options.seconds, options.workers) <= 0:
        parser.error("every number must be above 0")
    report = Report(f"{options.students} students for {options.seconds:g} s, {options.workers} worker(s) a server")
    with harness.ecophase(options.workers) as our_server, harness.baseline(options.workers) as plain_server:
        with harness.browser() as chromium:
            recordings = [record(chromium, f"{our_server.url}?model={model}") for model in MODELS]
            plain_recordings = [record(chromium, f"{plain_server.url}{model}/") for model in MODELS]
        alone = [lap for each in recordings for lap in hold_lesson(our_server, [each], 1, LONE_SECONDS).latencies]
        plain = hold_lesson(plain_server, plain_recordings, options.students, options.seconds)
        ours = hold_lesson(our_server, recordings, options.students, options.seconds, ANALYSTS)
    print_table({"Ecophase": ours, "plain Dash": plain}, options.seconds)
    lone = np.percentile(alone, 95)
    report.note("p95 of a lone user", 1e3 * lone, "ms")
    report.note("p95 against a lone user's (aim: 4)", np.percentile(ours.latencies, 95) / lone, "×")
    report.at_most("failed requests", ours.outcomes["failed"], 0, "")
    # A smaller class does not ask for enough updates to show the whole difference.
    target = 30 if options.students >= 50 * options.workers else 10
    ratio = ours.outcomes["updates"] / max(plain.outcomes["updates"], 1)
    report.at_least("throughput against plain Dash", ratio, target)
    report.note("memory growth in the second half", ours.megabytes[1] - ours.megabytes[0], "MB")
    return report.status


if __name__ == "__main__":
    sys.exit(main())
