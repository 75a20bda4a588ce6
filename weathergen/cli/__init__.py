"""The command line: arguments come in, the library does the work, and text or JSON goes out.

Each command is a function in the module of its name, and is listed below; its docstring begins its help, and
`usual` has the rest. `options` and `generating` hold the options that commands share, `groups` makes flags from the
library's dataclasses of options, and `terminal` prints. Commands import NumPy, pandas and Numba only when they run, so
that `--help` is quick.
"""

import gc
import os
import signal
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from threading import current_thread, main_thread
from typing import Annotated

import typer

from weathergen.cli import demo, design, droughts, fit, inspect, run, simulate, storms, tail, validate
from weathergen.cli.app import app as _open_page  # `app` is the whole program, below
from weathergen.cli.help import Command, Program, with_help_all
from weathergen.cli.terminal import ARGUMENTS, escape_unprintable, say, show_warning
from weathergen.errors import WeathergenError, WeathergenWarning
from weathergen.version import __version__

app = typer.Typer(cls=Program, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

for command in (
    demo.demo,
    _open_page,
    inspect.inspect,
    design.design,
    storms.storms,
    droughts.droughts,
    simulate.simulate,
    fit.fit,
    validate.validate,
    tail.tail,
    run.run,
):
    app.command(cls=Command)(with_help_all(command))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"weathergen {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Synthetic daily weather, design rainfall and climate scenarios from a rain record. Start with `demo`."""


def program() -> None:
    """Run the `weathergen` executable: `main`, with settings that suit a process of its own."""
    # The imports make a million lasting objects, which the garbage collector would scan again and again.
    gc.set_threshold(200_000)
    # Our matrices are small, and the idle threads of a linear algebra library would spin on the cores that ours need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        main()
    finally:
        gc.freeze()


@contextmanager
def _exit_on_termination_signals() -> Iterator[None]:
    """Turn a kill or a closed terminal into SystemExit, so that partial files are removed as with Ctrl-C."""
    previous = {}
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):  # Windows lacks the second, and other systems the third
        number = getattr(signal, name, None)
        # Only the main thread may set a handler, and `nohup` must keep its meaning.
        if number and current_thread() is main_thread() and signal.getsignal(number) == signal.SIG_DFL:
            previous[number] = signal.signal(number, lambda number, frame: sys.exit(128 + number))
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def main(args: list[str] | None = None) -> None:
    """Run the command in `args`, by default the process's own. A user's mistake prints a message and exits with 2."""
    escape_unprintable()
    ARGUMENTS.set(sys.argv[1:] if args is None else args)
    try:
        with _exit_on_termination_signals(), warnings.catch_warnings():  # noqa: TID251 (the process is the command's)
            warnings.simplefilter("default", WeathergenWarning)
            warnings.showwarning = show_warning
            app(args, prog_name="weathergen")
    except WeathergenError as error:
        say(f"Error: {error}")
        sys.exit(2)
