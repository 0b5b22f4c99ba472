"""What a user does to the page, and what she sees."""

from urllib.parse import parse_qsl, urlsplit

MODELS = ["double-allee", "fear", "discrete-leslie-gower", "fractional-allee", "two-prey-harvest"]
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}


def settle(page):
    page.wait_for_selector("html[data-state=ready]", state="attached", timeout=60_000)


def analysed(page):
    page.wait_for_selector("html[data-state=ready]:not([data-analysing])", state="attached", timeout=120_000)


def visit(page, server, query=""):
    page.goto(f"{server}?{query}")
    settle(page)


def press(page, name, within="body"):
    page.locator(within).get_by_role("button", name=name, exact=True).click()
    settle(page)


def box(page, parameter):
    return page.locator(f'[data-parameter="{parameter}"] input.box')


def slider(page, parameter):
    return page.locator(f'[data-parameter="{parameter}"] [role=slider]')


def enter(page, field, text):
    field.fill(text)
    field.press("Enter")
    settle(page)


def link(page):
    return dict(parse_qsl(urlsplit(page.url).query))


def table(page):
    return page.locator("#equilibria tbody tr").all_inner_texts()


def plot(page, graph, expression):
    """An expression of `gd`, Plotly's element."""
    return page.evaluate(
        f"() => {{ const gd = document.querySelector('#{graph} .js-plotly-plot'); return {expression} }}"
    )


def trace_names(page, graph="phase-portrait"):
    return plot(page, graph, "gd.data.map(trace => trace.name)")


def ranges(page, graph="phase-portrait"):
    return plot(page, graph, "[gd._fullLayout.xaxis.range, gd._fullLayout.yaxis.range]")


def pixel(page, x, y, graph="phase-portrait"):
    area = page.locator(f"#{graph} .nsewdrag").first
    area.scroll_into_view_if_needed()
    frame = area.bounding_box()
    (left, right), (bottom, top) = ranges(page, graph)
    return (
        frame["x"] + frame["width"] * (x - left) / (right - left),
        frame["y"] + frame["height"] * (top - y) / (top - bottom),
    )


def drag(page, parameter, shares, pause=25, release=True):
    """Moves the slider's thumb through these shares of its track."""
    track = slider(page, parameter).bounding_box()
    for index, share in enumerate(shares):
        page.mouse.move(track["x"] + share * track["width"], track["y"] + track["height"] / 2)
        if index == 0:
            page.mouse.down()
        page.wait_for_timeout(pause)
    if release:
        page.mouse.up()
    settle(page)
