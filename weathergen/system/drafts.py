"""The hidden folders in which outputs are written, and the locks that tell a live process from a dead one.

The system releases a file lock when its process ends, however it ends.
"""

import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

STAGING_PREFIX = ".weathergen-partial-"
_LOCK = ".lock"
_HELD = ".held"  # made once the lock is held
# A folder without a lock is just being made, is from version 0.1.0, or lies on a file system without locks.
_IDLE_SECONDS = 24 * 3600


class BusyError(Exception):
    """Another process or thread holds the lock."""


@contextmanager
def locked(path: Path) -> Iterator[bool]:
    """Hold the lock file `path`, or raise BusyError at once. Yields False where the file system has no locks."""
    import filelock

    lock = filelock.FileLock(path, timeout=0)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise BusyError from None
    except (NotImplementedError, OSError):
        pass
    try:
        yield lock.is_locked
    finally:
        lock.release()


@contextmanager
def draft_folder(home: Path) -> Iterator[Path]:
    """A new hidden folder in `home`, which is removed afterwards."""
    # Not `tempfile.mkdtemp`: on Windows, files that are moved out of it stay closed to other users.
    folder = home / f"{STAGING_PREFIX}{secrets.token_hex(4)}"
    folder.mkdir()
    try:
        with locked(folder / _LOCK) as held:
            if held:
                (folder / _HELD).touch()
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def clear_abandoned(home: Path) -> None:
    """Remove the hidden folders that killed processes left in `home`."""
    for folder in home.glob(f"{STAGING_PREFIX}*"):
        with suppress(BusyError, OSError):
            if not folder.is_symlink() and _is_abandoned(folder):
                shutil.rmtree(folder)


def _is_abandoned(folder: Path) -> bool:
    """Whether no live process is writing in a hidden folder: its lock is free, or it has been idle for a day."""
    if (folder / _HELD).exists():
        with locked(folder / _LOCK) as held:
            return held
    return time.time() - max(part.stat().st_mtime for part in (folder, *folder.rglob("*"))) > _IDLE_SECONDS
