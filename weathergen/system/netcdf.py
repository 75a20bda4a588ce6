"""The one way into the NetCDF library, which two threads must not enter at once, even for different files."""

import mmap
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from weathergen.system.files import PathLike
from weathergen.system.paths import fits_c_library, via_plain_path

if TYPE_CHECKING:
    import xarray as xr

NETCDF_EXTENSIONS = (".nc", ".nc4", ".cdf", ".h5")


class _LibraryLock:
    """A reentrant lock that is pickled by its name, as the lazy datasets that hold it may be."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self.acquire, self.release = self._lock.acquire, self._lock.release

    def __enter__(self) -> None:
        self.acquire()

    def __exit__(self, *error: object) -> None:
        self.release()

    def __reduce__(self) -> str:
        return "_LOCK"


_LOCK = _LibraryLock()


@contextmanager
def opened(source: PathLike | bytes) -> Iterator[Any]:
    """A `netCDF4.Dataset` to read, from a path or from a file's bytes. Other threads wait until it is closed."""
    import netCDF4

    with _LOCK, ExitStack() as stack:
        memory = source if isinstance(source, bytes) else stack.enter_context(_mapped(Path(source)))
        name = "memory.nc" if memory is not None or isinstance(source, bytes) else source
        yield stack.enter_context(netCDF4.Dataset(name, memory=memory))


@contextmanager
def _mapped(path: Path) -> Iterator[mmap.mmap | None]:
    """The file in memory, if the library should not open it by its path."""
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


class Writing:
    """A new file. `with writing as dataset` takes a turn in the library, so that others can work between turns."""

    def __init__(self, dataset: Any) -> None:
        self._dataset = dataset

    def __enter__(self) -> Any:
        _LOCK.acquire()
        return self._dataset

    def __exit__(self, *error: object) -> None:
        _LOCK.release()


@contextmanager
def created(path: Path) -> Iterator[Writing]:
    """A NetCDF-4 file to write."""
    import netCDF4

    with via_plain_path(path) as plain:
        with _LOCK:
            writing = Writing(netCDF4.Dataset(plain, "w"))
        try:
            yield writing
        finally:
            with writing as dataset:
                dataset.close()


def lazy_dataset(path: PathLike, **options: Any) -> "xr.Dataset":
    """`xarray.open_dataset`, whose later reads also wait their turn."""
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
