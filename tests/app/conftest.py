"""A server of the test's own on the loopback address, and a real browser."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from types import SimpleNamespace
from urllib.parse import urlsplit

import psutil
import pytest

PATIENCE = 240_000  # milliseconds; the first run compiles


def wait_until(condition, seconds=60):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "waited in vain"
        time.sleep(0.05)


def is_worker(process):
    with suppress(psutil.NoSuchProcess):
        return "spawn_main" in " ".join(process.cmdline())


@contextmanager
def running(temporary):
    """Run `weathergen app` with this folder for its temporary files."""
    command = [sys.executable, "-m", "weathergen", "app", "--no-browser"]
    environment = {**os.environ, "TMPDIR": str(temporary)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment, start_new_session=True) as own:
        try:
            address = own.stdout.readline().strip()
            parts, process = urlsplit(address), psutil.Process(own.pid)
            yield SimpleNamespace(
                address=address,
                port=parts.port,
                path=parts.path,
                origin=f"http://{parts.netloc}",
                process=process,
                temporary=temporary,
                workers=lambda: [child for child in process.children() if is_worker(child)],
                wait_until=wait_until,
            )
        finally:
            own.terminate()


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    with running(tmp_path_factory.mktemp("server")) as shared:
        yield shared


@pytest.fixture
def own_server(tmp_path):
    """A server that the test may stop."""
    with running(tmp_path) as own:
        yield own


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    program = shutil.which("chromium")
    if not program:
        pytest.skip("needs a browser: install chromium")
    playwright.expect.set_options(timeout=PATIENCE)
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@pytest.fixture
def tabs(browser, server):
    """A function that opens the page in a new tab. No tab may ask anything of another server, or run into an error."""
    context = browser.new_context(
        viewport={"width": 1366, "height": 768}, permissions=["clipboard-read", "clipboard-write"]
    )
    context.set_default_timeout(PATIENCE)
    asked, faults = [], []
    context.on("request", lambda request: asked.append(request.url))

    def open_tab():
        page = context.new_page()
        page.on("websocket", lambda socket: asked.append(socket.url.replace("ws:", "http:", 1)))
        page.on("pageerror", lambda error: faults.append(error))
        page.goto(server.address)
        page.get_by_text("Design rainfall from your rain record").wait_for()
        return page

    yield open_tab
    context.close()
    assert asked
    assert [url for url in asked if not url.startswith(server.address)] == []
    assert faults == []
