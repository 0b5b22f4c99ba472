"""Pages that fail their test on any error or any request to another host.

`browser`, `server` and `start_server` come from tests/conftest.py. The page's content policy forbids eval,
so give `wait_for_function` a function, as in "() => window.ready", and never a bare expression.
"""

import re
from urllib.parse import urlsplit

import pytest


@pytest.fixture
def expected_errors():
    """A test that provokes errors appends a regular expression for each kind."""
    return []


@pytest.fixture
def new_page(browser, expected_errors):
    """`new_page(**options)` gives a watched page in a fresh context, with Playwright's context options."""
    contexts, problems = [], []

    def check_message(message):
        if message.type == "error":
            problems.append(f"console: {message.text} ({message.location.get('url')})")

    def check_request(request):
        address = urlsplit(request.url)
        if address.scheme in ("http", "https") and address.hostname != "127.0.0.1":
            problems.append(f"request to another host: {request.url}")

    def open_page(**options):
        # Nothing starts to play by itself, unless a test asks for that.
        usual = {"viewport": {"width": 1366, "height": 768}, "locale": "en-GB", "reduced_motion": "reduce"}
        context = browser.new_context(**usual | options)
        contexts.append(context)
        context.on("console", check_message)
        context.on("weberror", lambda failure: problems.append(f"page error: {failure.error}"))
        context.on("request", check_request)
        return context.new_page()

    yield open_page
    for context in contexts:
        context.close()
    unexpected = [text for text in problems if not any(re.search(pattern, text) for pattern in expected_errors)]
    assert not unexpected, "\n".join(unexpected)


@pytest.fixture
def page(new_page):
    return new_page()
