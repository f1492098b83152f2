"""Opening the viewer's pages, and reading what they show."""

import base64
import io
import re
from contextlib import contextmanager

from matplotlib.image import imread
from playwright.sync_api import expect

expect.set_options(timeout=60_000)


@contextmanager
def page_of(browser, path, size=(1280, 720)):
    """Open a page, and fail on any error in its console or any request but for itself."""
    page = browser.new_page(viewport=dict(zip(("width", "height"), size, strict=True)))
    faults = []
    requests = []

    def note(message):
        is_unwatched = ".watch.js" in message.location["url"] and "NOT_FOUND" in message.text
        if message.type == "error" and not is_unwatched:
            faults.append(message.text)

    page.on("console", note)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address := path.as_uri())
    page.wait_for_selector("body[data-step]")
    yield page
    page.close()
    assert faults == []
    assert {re.sub(r"\.watch\.js\?\d+|#.*", "", url) for url in requests} == {address}


def settle(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def picture(page):
    settle(page)
    return page.evaluate("document.getElementById('canvas').toDataURL()")


def pixels(page):
    """Return the scene's rows of red, green, blue and opacity, each from 0 to 1."""
    return imread(io.BytesIO(base64.b64decode(picture(page).split(",")[1])))


def click_on_pixel(page, x, y):
    box = page.locator("#canvas").bounding_box()
    page.mouse.click(round(box["x"]) + x, round(box["y"]) + y)


def tab_to(page, selector):
    """Press Tab until an element has the focus."""
    for _ in range(40):
        page.keyboard.press("Tab")
        if page.evaluate("selector => document.activeElement.matches(selector)", selector):
            return
    raise AssertionError(f"Tab does not reach {selector}")


def go_to(page, step):
    page.locator("#step").fill(str(step))
    expect(page.locator("body")).to_have_attribute("data-step", str(step))


def afresh(page):
    """Put a page that tests share back as it opened, with one drawing of the scene."""
    page.evaluate("""async () => {
        byId("colouring").value = "natural";
        byId("foliage").checked = true;
        byId("reset").click();
        viewer.choose(null);
        await viewer.goTo(viewer.last);
    }""")
    return page


def curves(page):
    """Return the values of the graphs' solid curves and bars, by name."""
    page.wait_for_selector("#graphs[aria-busy=false]")
    script = """viewer.graphs.graphs.flatMap(({ curves }) => curves)
        .filter(({ isMean }) => !isMean).map(({ name, values }) => [name, [...values]])"""
    return dict(page.evaluate(script))
