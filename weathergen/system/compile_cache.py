"""Keeping Numba's cache of compiled code from going stale or being loaded when damaged.

Numba renews a function's cache when that function's own file changes. It overlooks the other files whose functions and
constants are compiled in, and pip leaves the cache behind on an upgrade. So each cached function gets a fingerprint of
all that source in its name. Numba also trusts its files blindly, so we keep a checksum beside them.

This module is imported with the package, and must stay light.
"""

import hashlib
import re
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
_IMPORTED_AT = time.time()
# Matches "from weathergen.system.randomness import bits", and captures ".system.randomness".
_OWN_IMPORT = re.compile(rb"^[ ]*(?:from|import) weathergen((?:\.\w+)+)", re.MULTILINE)


@cache
def _source(path: Path) -> bytes:
    return path.read_bytes()


@cache
def _imported_files(path: Path) -> list[Path]:
    """The package's files that one file imports. An import from a folder counts as one of all its modules."""
    files: list[Path] = []
    for dotted in _OWN_IMPORT.findall(_source(path)):
        target = _PACKAGE.joinpath(*dotted.decode().split("."))
        files += target.glob("*.py") if target.is_dir() else [target.with_suffix(".py")]
    return files


def _changed_since_import(path: Path) -> bool:
    """Whether a source file was written or replaced after the import, so that it may not be the code that runs."""
    status = path.stat()
    return _IMPORTED_AT < max(status.st_mtime, status.st_ctime) <= time.time()


def source_fingerprint(module: Path) -> str | None:
    """A hash of a module, of every module of the package that it imports directly or indirectly, and of the version.

    Returns None if the files do not tell what this process runs: they are missing, or have changed since it imported
    the package, as when a notebook stays open during an upgrade. Nothing may be cached then.
    """
    files, unread = set(), [module, _PACKAGE / "version.py"]
    try:
        while unread:
            path = unread.pop()
            if path not in files:
                files.add(path)
                unread += _imported_files(path)
        if any(map(_changed_since_import, files)):
            return None
    except OSError:
        return None
    return hashlib.sha256(b"\0".join(map(_source, sorted(files)))).hexdigest()[:16]


class CacheFiles:
    """The files in which Numba keeps one compiled function, such as `chain._advance.<fingerprint>-123.py311.nbi`."""

    def __init__(self, folder: Path, name: str, fingerprint: str) -> None:
        self._folder, self._name = folder, name
        self._current = f"{name}.{fingerprint}"
        self._checksum_file = folder / f"{self._current}.sha256"

    def keep_only_intact(self) -> None:
        """Delete the files of other source, and all of them if they fail their checksum. Raises OSError if it can't."""
        intact = False
        with suppress(OSError):
            intact = self._checksum_file.read_bytes() == self._checksum()
        for path in self._folder.glob(f"{self._name}[.-]*"):
            if path.suffix in (".nbi", ".nbc", ".sha256") and not (intact and path.name.startswith(self._current)):
                path.unlink(missing_ok=True)

    def record_checksum(self) -> None:
        """Vouch for the files as they are now. If that fails, the next run compiles again."""
        with suppress(OSError):
            self._checksum_file.write_bytes(self._checksum())

    def _checksum(self) -> bytes:
        paths = sorted(self._folder.glob(f"{self._current}*.nb[ic]"))
        return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest().encode()
