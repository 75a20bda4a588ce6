"""Decorators for the functions that Numba compiles.

`@kernel` marks a function that Python calls. It releases the GIL, and its machine code is cached on disk.
`@inner` marks a small function that is inlined in the kernels that call it; called from Python, it is plain Python.
Neither checks for division by zero.

Compiling is what a first run waits for. Every NumPy function in a kernel is compiled too, allocation included, so
the kernels that all commands need take their arrays from the caller.
"""

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import update_wrapper
from pathlib import Path
from typing import Any

from numba import config, njit  # noqa: TID251
from numba.extending import overload, register_jitable

from weathergen.system.compile_cache import CacheFiles, source_fingerprint

_NUMBA_SETTINGS: Any = config  # its attributes are made at run time
_OPTIONS: Any = {"error_model": "numpy", "no_cfunc_wrapper": True}
_SETTING_UP = threading.Lock()

inner = register_jitable(forceinline=True, **_OPTIONS)


class Kernel:
    """A function that is compiled on its first call, or loaded from the cache if that is current and intact.

    Where no cache can be kept, each process compiles it anew.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self._function = function
        self._module = Path(function.__code__.co_filename)
        self._fingerprint = source_fingerprint(self._module)
        self._dispatcher: Any = None
        self._files: CacheFiles | None = None

    def __call__(self, *arguments: Any) -> Any:
        if self._dispatcher is None:
            self._set_up()
        known = len(self._dispatcher.overloads)
        try:
            result = self._dispatcher(*arguments)
        except OSError:
            # Numba has compiled the function, and failed to save it: the disk is full, say. Nothing has run yet.
            return self._dispatcher(*arguments)
        if len(self._dispatcher.overloads) > known and self._files and self._dispatcher.stats.cache_misses:
            self._files.record_checksum()
        return result

    def _set_up(self) -> None:
        with _SETTING_UP:
            if self._dispatcher is None:
                self._dispatcher = self._with_cache() or njit(self._function, nogil=True, **_OPTIONS)

    def _with_cache(self) -> Any:
        """Numba's dispatcher with a cache that is safe to load, or None if there can be none."""
        if self._fingerprint is None or _would_cache_in_working_folder(self._module):
            return None
        name = self._function.__name__
        self._function.__qualname__ = f"{name}.{self._fingerprint}"  # Numba names its files after this
        with suppress(OSError, RuntimeError):  # Numba raises the latter if it finds no folder that it can write to
            dispatcher: Any = njit(self._function, cache=True, nogil=True, **_OPTIONS)
            files = CacheFiles(Path(dispatcher.stats.cache_path), f"{self._module.stem}.{name}", self._fingerprint)
            files.keep_only_intact()
            self._files = files
            return dispatcher
        return None


def _would_cache_in_working_folder(module: Path) -> bool:
    """Whether Numba, for want of a home folder, would make one named "~" wherever the user happens to be."""
    if os.path.expanduser("~") != "~" or "XDG_CACHE_HOME" in os.environ:  # noqa: PTH111 (pathlib raises instead)
        return False
    preferred = (_NUMBA_SETTINGS.CACHE_DIR, module.parent / "__pycache__")
    return not any(folder and Path(folder).is_dir() and os.access(folder, os.W_OK) for folder in preferred)


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function for calls from Python, with positional arguments. Other kernels may call it too."""
    if _NUMBA_SETTINGS.DISABLE_JIT:
        return function
    compiled = Kernel(function)
    overload(compiled, jit_options=_OPTIONS, strict=False)(lambda *arguments: function)
    return compiled
