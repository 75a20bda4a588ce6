"""Refusing a result that cannot fit in memory before the work starts, and reusing what was freed."""

import ctypes
import platform
from functools import cache
from pathlib import Path

from weathergen.errors import OutputError
from weathergen.system.files import format_size

_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def check_memory(size: float, advice: str) -> None:
    # Small results need no look at the machine.
    if size < 1e8:
        return
    import psutil

    available = psutil.virtual_memory().available
    if _CONTAINER_LIMIT.exists() and (limit := _CONTAINER_LIMIT.read_text(encoding="ascii").strip()).isdigit():
        available = min(available, int(limit))
    if size > available:
        raise OutputError(
            f"The result needs about {format_size(size)} of memory, but {format_size(available)} is free. {advice}"
        )


@cache
def reuse_freed_memory() -> None:
    """Have glibc keep freed chunks of a simulation, up to 64 MB a thread, as it learns to do in a long process.

    Dask's workers are set to return them at once, and then spend a quarter of their time on page faults.
    """
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, 32 << 20)
        mallopt(_M_TRIM_THRESHOLD, 64 << 20)
