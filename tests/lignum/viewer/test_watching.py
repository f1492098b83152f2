"""An open page under `lignum view --watch`."""

import os
import signal
import subprocess
import sys
import threading
from contextlib import ExitStack, contextmanager, suppress
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

import lignum
from lignum.viewer import content, watching
from tests.lignum.viewer.browsing import go_to


@contextmanager
def watched_in_a_thread(monkeypatch):
    """Watch mine.lsys, and yield after its first build an event that later builds wait for."""
    may_build, is_built, is_interrupted = (threading.Event() for _ in range(3))
    of_derivation = content.of_derivation

    def sleep(_):
        is_built.set()
        if is_interrupted.wait(0.02):
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(watching, "time", SimpleNamespace(**vars(watching.time) | {"sleep": sleep}))
        patch.setattr(content, "of_derivation", lambda d: may_build.wait() and of_derivation(d))
        options = {"out": "mine.html", "watch": True, "steps": 2}
        thread = threading.Thread(target=lignum.view, args=["mine.lsys"], kwargs=options)
        may_build.set()
        thread.start()
        try:
            assert is_built.wait(60)
            yield may_build
        finally:
            may_build.set()
            is_interrupted.set()
            thread.join()


@pytest.mark.medium
def test_a_page_shows_rebuilds_keeps_its_state_and_outlives_a_restart(opened, here, monkeypatch):
    source = here / "mine.lsys"
    source.write_text("axiom: F\nF -> F[+F]F\n")
    with ExitStack() as pages:
        with watched_in_a_thread(monkeypatch) as may_build:
            page = pages.enter_context(opened("mine.html"))
            status, count = page.locator("#status"), page.locator("#count")
            go_to(page, 1)
            page.locator(".module.wood").first.click()
            page.select_option("#colouring", "age")
            page.uncheck("#foliage")
            page.click("#source-tab")
            may_build.clear()
            source.write_text("axiom: F\nF -> FF\n")
            expect(status).to_have_text("Rebuilding…")
            may_build.set()
            expect(count).to_have_text("2 modules")
            expect(status).to_contain_text("Built at")
        expect(status).to_have_text("--watch has stopped")
        source.write_text("axiom: F\nF -> F[\n")
        with watched_in_a_thread(monkeypatch):
            expect(page.locator("#error")).to_contain_text("mine.lsys:2:")
            expect(count).to_have_text("2 modules")
            source.write_text("axiom: F\nF -> FFF\n")
            expect(count).to_have_text("3 modules")
            expect(page.locator("#error")).to_be_hidden()
        expect(page.locator("#source")).to_be_visible()
        expect(page.locator("#colouring")).to_have_value("age")
        expect(page.locator("#foliage")).not_to_be_checked()
        expect(page.locator(".module.chosen")).to_have_attribute("data-module", "0")


@pytest.mark.slow
def test_watching_rebuilds_and_shows_mistakes_in_place(opened, here):
    (here / "base.lsys").write_text("axiom: F\nF -> F[+F]F\n")
    (here / "mine.lsys").write_text("extends base\n")
    line = [sys.executable, "-m", "lignum", "view", "mine.lsys", "--watch", "-n", "2"]
    # In a background job Ctrl-C is ignored, and a child would inherit that.
    with subprocess.Popen(
        line,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            next(text for text in process.stderr if text.startswith("Built"))
            with opened("mine.html") as page:
                go_to(page, 1)
                (here / "base.lsys").write_text("axiom: F\nF -> F[+F<i>F\n")
                expect(page.locator("#error")).to_contain_text("base.lsys:2:")
                expect(page.locator("#count")).to_have_text("6 modules")
                (here / "base.lsys").write_text("axiom: F\nF -> FF\n")
                expect(page.locator("#count")).to_have_text("2 modules")
                expect(page.locator("#error")).to_be_hidden()
        finally:
            process.send_signal(signal.SIGINT)
            with suppress(subprocess.TimeoutExpired):
                process.wait(30)
            process.kill()
    assert process.returncode == 0
    assert sorted(os.listdir()) == ["base.lsys", "mine.html", "mine.lsys"]
