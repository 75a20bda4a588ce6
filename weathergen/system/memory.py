"""Refusing a result that cannot fit in memory before the work starts."""

from pathlib import Path

from weathergen.errors import OutputError
from weathergen.system.files import format_size

_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def check_memory(size: float, advice: str) -> None:
    """Raise OutputError, with the `advice`, if `size` bytes are more than the machine or container has free."""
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
