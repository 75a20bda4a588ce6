"""Services of the machine, which know nothing of rainfall.

Writing files safely (`files`, `drafts`, `paths`, `netcdf`), running on threads or a cluster (`parallel`, `batch`),
checking memory, compiling with Numba (`kernels`, `compile_cache`), random streams, and declaring options.
"""
