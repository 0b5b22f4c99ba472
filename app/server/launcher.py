"""A script that opens a page in the browser once its server is healthy."""

import contextlib
import os
import sys
import urllib.request
import webbrowser

_PATIENCE_SECONDS = 60


def open_when_healthy(url: str) -> None:
    """The server already listens, so the request waits in its queue until a worker answers."""
    without_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    without_proxy.open(f"{url}healthz", timeout=_PATIENCE_SECONDS).close()
    os.environ.pop("TERM", None)  # Or a machine without a screen would start a text browser.
    webbrowser.open(url)


if __name__ == "__main__":
    with contextlib.suppress(OSError, webbrowser.Error):  # The address is on the console anyway.
        open_when_healthy(sys.argv[1])
