"""All access to the NetCDF library, behind one lock: two threads must never be in it at once."""

import errno
import mmap
import os
import re
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from weathergen.system.files import PathLike
from weathergen.system.paths import fits_c_library, via_plain_path

if TYPE_CHECKING:
    import xarray as xr

NETCDF_EXTENSIONS = (".nc", ".nc4", ".cdf", ".h5")
_CHUNKS_AT_ONCE = 16


class Packed(NamedTuple):
    """A chunk of a variable that is compressed already. It starts at index `corner`, and holds `rows` time steps."""

    name: str
    corner: tuple[int, ...]
    rows: int
    data: bytes


def _xarray_lock() -> Any:
    """Return the lock that xarray holds around its own calls of the NetCDF library."""
    import xarray as xr  # not the submodule: that fails while another thread imports the package

    return xr.backends.netCDF4_.NETCDF4_PYTHON_LOCK


class _LibraryLock:
    """The lock that xarray takes around the NetCDF library, made reentrant.

    Sharing it keeps our reads and writes apart from xarray's, as in `open_dataset(f).chunk().to_netcdf(g)`. It must be
    reentrant because xarray opens a file without it, so we hold it meanwhile. It is pickled by its name, since the lazy
    datasets that hold it may be sent to a worker.
    """

    def __init__(self) -> None:
        self._ours = threading.RLock()
        self._depth = 0

    def acquire(self, blocking: bool = True) -> bool:
        """Take the lock, and xarray's unless this thread has it already. Without `blocking`, return False if busy."""
        theirs = _xarray_lock()
        with ExitStack() as undo:
            if not self._ours.acquire(blocking):
                return False
            undo.callback(self._ours.release)
            if self._depth == 0 and not theirs.acquire(blocking):
                return False
            self._depth += 1
            undo.pop_all()
        return True

    def release(self) -> None:
        self._depth -= 1
        if self._depth == 0:
            _xarray_lock().release()
        self._ours.release()

    def __enter__(self) -> None:
        self.acquire()

    def __exit__(self, *error: object) -> None:
        self.release()

    def __reduce__(self) -> str:
        return "_LOCK"


_LOCK = _LibraryLock()


@contextmanager
def opened(source: PathLike | bytes) -> Iterator[Any]:
    """Open a NetCDF file to read, from its path or its bytes. Other threads wait until it is closed."""
    import netCDF4

    with _LOCK, ExitStack() as stack:
        memory = source if isinstance(source, bytes) else stack.enter_context(_mapped(Path(source)))
        name = "memory.nc" if memory is not None or isinstance(source, bytes) else source
        yield stack.enter_context(netCDF4.Dataset(name, memory=memory))


@contextmanager
def _mapped(path: Path) -> Iterator[mmap.mmap | None]:
    """Yield the file mapped into memory if the library should not open it by its path, and else None."""
    with path.open("rb") as stream:
        start = stream.read(3)
        # From disk the library fills a truncated classic file with zeros; from memory it fails.
        if not start or (start != b"CDF" and fits_c_library(path)):
            yield None
            return
        memory = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
        try:
            yield memory
        finally:
            # Windows cannot move a file that is mapped. The library keeps hold of one that it failed to open.
            with suppress(BufferError):
                memory.close()


@contextmanager
def created(path: Path, then: Iterable[Packed] = ()) -> Iterator[Any]:
    """Create a NetCDF-4 file and yield it to be defined. Afterwards, store the compressed chunks of `then`."""
    import netCDF4

    with via_plain_path(path) as plain:
        with _LOCK, netCDF4.Dataset(plain, "w") as dataset:
            yield dataset
        if then:
            _add(plain, then)


def pack(name: str, corner: tuple[int, ...], values: NDArray[Any], length: int) -> list[Packed]:
    """Compress values that start at index `corner` of a variable, in chunks of `length` time steps.

    The NetCDF library would do so on one thread, and four times as slowly. The variable must be deflated, and shuffled
    if it holds integers. `corner` must be the start of a chunk.
    """
    from isal import isal_zlib

    chunks = []
    for start in range(0, len(values), length):
        rows = values[start : start + length]
        whole = np.zeros((length, *values.shape[1:]), values.dtype)
        whole[: len(rows)] = rows
        raw = whole.view(np.uint8).reshape(-1, values.itemsize)
        data = isal_zlib.compress(np.ascontiguousarray(raw.T) if values.dtype.kind == "i" else raw, 2)
        chunks.append(Packed(name, (corner[0] + start, *corner[1:]), len(rows), data))
    return chunks


def _add(path: Path, chunks: Iterable[Packed]) -> None:
    """Store compressed chunks in a file through h5py, under our lock, since h5py may share NetCDF's HDF5 library."""
    import h5py

    def store(batch: list[Packed]) -> None:
        with _LOCK, _as_os_error():
            for name, corner, rows, data in batch:
                variable = variables[name]
                if variable.id.shape[0] < corner[0] + rows:
                    variable.id.set_extent((corner[0] + rows, *variable.id.shape[1:]))
                variable.id.write_direct_chunk(corner, data)

    with _LOCK:
        file = h5py.File(path, "r+")
        variables = dict(file)
    try:
        # Ctrl-C is raised in the main thread, where h5py's clean-up of its objects could swallow it, or the lock be
        # left half taken. So another thread does the storing.
        remaining = iter(chunks)
        with ThreadPoolExecutor(1) as storing:
            while batch := list(islice(remaining, _CHUNKS_AT_ONCE)):
                storing.submit(store, batch).result()
    finally:
        with _LOCK, _as_os_error():
            file.close()


@contextmanager
def _as_os_error() -> Iterator[None]:
    """Turn h5py's errors, such as that for a full disk, into plain OSErrors."""
    try:
        yield
    except (OSError, RuntimeError) as error:
        found = re.search(r"errno = (\d+)", str(error))
        number = int(found[1]) if found else errno.EIO
        raise OSError(number, os.strerror(number)) from error


def lazy_dataset(path: PathLike, **options: Any) -> "xr.Dataset":
    """Open a file like `xarray.open_dataset`, but so that its later reads take our lock too."""
    import xarray as xr

    if not fits_c_library(Path(path)):
        with opened(path) as file:
            dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(file, lock=_LOCK), **options).load()
        dataset.set_close(None)
        return dataset
    with _LOCK:
        store = xr.backends.NetCDF4DataStore.open(str(Path(path).absolute()), lock=_LOCK)
        dataset = xr.open_dataset(store, **options)
    dataset.encoding["source"] = str(Path(path).absolute())
    dataset.set_close(partial(_close, store))
    return dataset


def _close(store: Any) -> None:
    with _LOCK:
        store.close()
