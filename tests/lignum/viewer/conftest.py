import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.lignum.viewer.browsing import page_of

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


@pytest.fixture(scope="module")
def browser():
    """Playwright runs an event loop, which must end before any notebook's begins."""
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    if not path:
        pytest.skip("needs chromium on the PATH, or its path in CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=[*QUIET, "--enable-unsafe-swiftshader"]
        )


@pytest.fixture
def opened(browser, here):
    """Opens a page of the working directory."""
    return lambda path: page_of(browser, here / path, (1100, 760))
