"""`weathergen app`: the page in the browser."""

import threading
from importlib.util import find_spec
from typing import Annotated

import typer

from weathergen.cli.terminal import say
from weathergen.errors import WeathergenError


def app(
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="Port to listen on; by default a free one.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the page's address.")] = False,
) -> None:
    """Open a local page in your browser: drop a record, and get design rainfall."""
    if find_spec("shiny") is None:
        raise WeathergenError(
            'The page needs the extra "app". Install it with pip install "weathergen-hydro[app]", '
            'or in a clone with pip install ".[app]".'
        )
    import webbrowser

    from weathergen.app.server import serve

    def announce(address: str) -> None:
        say("The page is at this address, for this machine only. Leave this window open, and press Ctrl-C to stop.")
        print(address, flush=True)
        if not no_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    serve(port or 0, announce)
