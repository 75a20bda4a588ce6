"""Numba's cache: a place for it when neither the package nor the home folder is writable, and loading from it."""

import atexit
import os
import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any


def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def ensure_cache_folder() -> None:
    """Numba tries the package folder, then the user's cache, and then refuses to import a cached function at all."""
    if "NUMBA_CACHE_DIR" in os.environ or _writable(Path(__file__).parent / "__pycache__"):
        return
    if sys.platform != "linux" or _writable(Path(os.environ.get("XDG_CACHE_HOME", "~/.cache")).expanduser() / "numba"):
        return
    # Private to this process: compiled code must never be loaded from a folder that others can write to.
    folder = tempfile.mkdtemp(prefix="weathergen-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    os.environ["NUMBA_CACHE_DIR"] = folder
    if "numba" in sys.modules:
        sys.modules["numba"].core.config.reload_config()


def load_without_compiler() -> None:
    """Numba sets up its whole compiler before it loads a cached function, which takes longer than a fit.

    Our kernels need only its allocator, and a cache miss still sets up the rest. This leans on Numba's internals, so
    only the command line does it, and only if they are as expected.
    """
    with suppress(ImportError, AttributeError):
        from numba.core import caching, runtime

        cache: Any = caching.Cache
        usual, direct, initialize = cache.load_overload, cache._load_overload, runtime.rtsys.initialize

        def load(self: Any, signature: Any, context: Any) -> Any:
            with suppress(Exception):
                if self._py_func.__module__.startswith("weathergen."):
                    initialize(context)
                    return direct(self, signature, context)
            return usual(self, signature, context)

        cache.load_overload = load
