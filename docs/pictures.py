"""Takes the manual's two pictures of the page: `python -m docs.pictures`."""

from pathlib import Path

from benchmarks import harness

HERE = Path(__file__).parent
# In the order of the list under the picture in page.md.
PARTS = ("#headline", "#verdict", "#side", "#portrait-card", "#time-bar", "#series-card", "#tabs")
NUMBER = """(element, number) => {
  const { left, top } = element.getBoundingClientRect();
  const badge = document.body.appendChild(document.createElement("div"));
  badge.textContent = number;
  badge.style.cssText = `position: fixed; z-index: 99; left: ${Math.max(left - 13, 1)}px; top: ${top - 13}px;
    width: 26px; border-radius: 50%; background: #c2185b; color: #fff; font: 700 16px/26px Inter; text-align: center`;
}"""


def main():
    with harness.ecophase(1) as server, harness.browser() as chromium:
        page = harness.open_page(chromium, f"{server.url}?model=double-allee&theme=light&lang=en")
        page.locator(".hint").evaluate_all("(hints) => hints.forEach((hint) => hint.remove())")
        page.locator("#time-scrub").fill("1000")
        page.locator("#time-scrub").blur()
        page.screenshot(path=HERE / "screenshot.png")
        page.locator("#time-scrub").fill("3")
        page.locator("#time-scrub").blur()
        for number, part in enumerate(PARTS, 1):
            page.locator(part).evaluate(NUMBER, number)
        page.screenshot(path=HERE / "page.png")


if __name__ == "__main__":
    main()
