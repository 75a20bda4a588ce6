"""Starting the page's server on the loopback address, and clearing up when it stops."""

import asyncio
import multiprocessing
import secrets
import signal
import socket
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import uvicorn
from shiny import App

from weathergen.app.guard import LOOPBACK, Guard
from weathergen.app.page import page
from weathergen.app.tab import Tab
from weathergen.errors import InputError


def serve(port: int, announce: Callable[[str], None]) -> None:
    """Serve the page until the process is told to stop. Port 0 is any free one; `announce` gets the page's address."""
    with _listening(port) as listener, _own_temporary_folder():
        app = App(page(), _open_tab, static_assets={"/static": Path(__file__).parent / "static"})
        guard = Guard(app, listener.getsockname()[1], secrets.token_urlsafe(24))
        # Without pings, a tab that the browser has put to sleep keeps its work.
        settings = uvicorn.Config(
            guard, lifespan="off", log_level="error", ws_ping_interval=None, timeout_graceful_shutdown=2
        )
        announce(guard.address)
        asyncio.run(_run(uvicorn.Server(settings), listener))


def _open_tab(input: object, output: object, session: object) -> None:
    Tab()


async def _run(server: uvicorn.Server, listener: socket.socket) -> None:
    """Run the server, which stops by itself on Ctrl-C and SIGTERM. Make it do so when the terminal is closed, too."""
    hang_up = getattr(signal, "SIGHUP", None)
    if hang_up and signal.getsignal(hang_up) != signal.SIG_IGN:
        signal.signal(hang_up, server.handle_exit)
    await server.serve([listener])


def _listening(port: int) -> socket.socket:
    """Return a socket that only this machine can reach."""
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError:
        raise InputError(f"Port {port} is in use or not allowed. Give another, or leave out --port.") from None


@contextmanager
def _own_temporary_folder() -> Iterator[None]:
    """Keep all temporary files, Shiny's too, in one private folder. At the end, stop the workers and remove it."""
    with tempfile.TemporaryDirectory(prefix="weathergen-app-") as folder:
        before, tempfile.tempdir = tempfile.tempdir, folder
        try:
            yield
        finally:
            tempfile.tempdir = before
            for worker in multiprocessing.active_children():
                worker.kill()
                worker.join()
