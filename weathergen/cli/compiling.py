"""The first run after installing, which has to compile.

Numba compiles on one core. While a command compiles what its fit needs, this module runs as a second process and puts
the kernels that come after the fit into the cache. If it is late or fails, the command compiles them itself.
"""

import atexit
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numba.core import event

from weathergen.system.parallel import thread_count


class _FirstCompilation(event.Listener):
    def __init__(self, tell: Callable[[str], None]) -> None:
        self.tell, self.seen = tell, False

    def on_start(self, _: object) -> None:
        if not self.seen:
            self.seen = True
            self.tell("Note: Compiling, which takes some seconds. Later runs start at once.")
            if thread_count(None) > 1:
                _start_second_process()

    def on_end(self, _: object) -> None: ...


def watch_compiling(tell: Callable[[str], None]) -> None:
    event.register("numba:compile", _FirstCompilation(tell))


def _start_second_process() -> None:
    with suppress(OSError):
        nowhere = subprocess.DEVNULL
        process = subprocess.Popen([sys.executable, "-Pm", __name__], stdin=nowhere, stdout=nowhere, stderr=nowhere)
        atexit.register(process.wait)
        atexit.register(process.kill)


def compile_simulation() -> None:
    """Simulate a day from a record of one day, and take its maximum."""
    from weathergen.design.maxima import Windows
    from weathergen.models.resampling import chain
    from weathergen.models.resampling.neighbours import Table
    from weathergen.records.seasons import SLOTS, Season

    zero, one = np.zeros(1, np.int64), np.ones(1, np.int64)
    table = Table(one[None], zero, zero, np.arange(2), zero.astype(np.int32), 1)
    chain.draw_days(table, chain.calendar(np.zeros(SLOTS, np.int64), None), chain.Tilt(), 0, 0, 1)
    Windows(Season(), 1).simulated_maxima(np.zeros((1, 1), np.float32), 0, zero, one)


if __name__ == "__main__":
    compile_simulation()
