"""The two kinds of compiled function.

A `kernel` is called from Python, and kept on disk. An `inner` function is compiled into the kernels that call it,
which spares its wrappers; called from Python it is plain Python. Neither checks for division by zero.

Compiling is what a first run waits for. Every NumPy function in a kernel is compiled too, allocation included, so
the kernels that all commands need take their arrays from the caller.
"""

from typing import Any

from numba import njit
from numba.extending import register_jitable

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}

kernel = njit(cache=True, nogil=True, **_OPTIONS)
inner = register_jitable(forceinline=True, **_OPTIONS)
