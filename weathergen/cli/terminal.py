"""Printing: results on standard output, notices and progress on standard error."""

import io
import math
import os
import shlex
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

from weathergen.errors import Notice
from weathergen.writers.tables import as_json

# A table for `str.translate` that replaces every control character but newline and tab.
_CONTROLS = {code: "\N{REPLACEMENT CHARACTER}" for code in (*range(32), *range(127, 160)) if chr(code) not in "\n\t"}
# The running command's arguments, which a memo quotes.
ARGUMENTS: ContextVar[Sequence[str]] = ContextVar("arguments", default=())


def typed_command() -> str:
    """Return the running command as the user would type it in this system's shell."""
    words = ["weathergen", *ARGUMENTS.get()]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def plain(text: object) -> str:
    """Return text that is safe to print: within the terminal's encoding, and without control characters.

    Station names come from files, and an escape sequence in one must not drive the terminal.
    """
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return str(text).translate(_CONTROLS).encode(encoding, "backslashreplace").decode(encoding)


def escape_unprintable() -> None:
    """Make the standard streams print an escape, instead of failing, for a character that their encoding lacks."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def say(message: str) -> None:
    """Print a message on standard error, which keeps it apart from the results."""
    print(plain(message), file=sys.stderr)


def show_warning(message: Warning | str, category: type[Warning], *args: Any, **kwargs: Any) -> None:
    """Print a warning as one line, without Python's file and line number. Replaces `warnings.showwarning`."""
    say(f"{'Note' if issubclass(category, Notice) else 'Warning'}: {message}")


def print_json(result: dict[str, Any]) -> None:
    """Print one JSON object; NaN becomes null."""
    print(as_json(result))


def print_rows(table: Any, **further: Any) -> None:
    """Print a DataFrame as one JSON object: its rows under "rows", then any further keys and its `attrs`."""
    print_json({"rows": table.to_dict("records"), **further, **table.attrs})


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]], *, title: str = "", left: int = 1) -> None:
    """Print a table whose first `left` columns are left-aligned. Cells are never cut to fit the terminal."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for number, header in enumerate(headers):
        table.add_column(Text(plain(header)), justify="left" if number < left else "right")
    for row in rows:
        table.add_row(*(Text(plain(cell)) for cell in row))
    if title:
        print(plain(title))
    Console(width=1000).print(table)


def number(value: float | None, spec: str = ".1f") -> str:
    """Format a number for a table cell; a missing one gives an empty cell."""
    return "" if value is None or math.isnan(value) else format(value, spec)


@cache
def _announce_compiling() -> None:
    """Arrange, once, for a note on the terminal if Numba has to compile a kernel."""
    from weathergen.cli.compiling import watch_compiling

    watch_compiling(say)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None] | None]:
    """Show a progress bar, and yield the function to call with the fraction done.

    Until that is called, the bar only shows that work goes on. If standard error is no terminal, there is no bar and
    None is yielded.
    """
    _announce_compiling()
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done: bar.update(task, completed=done, total=1.0)
