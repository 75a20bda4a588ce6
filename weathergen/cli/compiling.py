"""Telling the user why the first run after installing is slow: Numba has to compile the kernels."""

from collections.abc import Callable

from numba.core import event


class _FirstCompilation(event.Listener):
    """Listens to Numba, and passes a note to `tell` when the first compilation starts."""

    def __init__(self, tell: Callable[[str], None]) -> None:
        self.tell, self.seen = tell, False

    def on_start(self, _: object) -> None:
        if not self.seen:
            self.seen = True
            self.tell("Note: Compiling, which takes some seconds. The result is kept for later runs.")

    def on_end(self, _: object) -> None: ...


def watch_compiling(tell: Callable[[str], None]) -> None:
    """Have `tell` called with a note, once, if this process compiles anything."""
    event.register("numba:compile", _FirstCompilation(tell))
