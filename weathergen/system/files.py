"""Writing files so that an interruption or a full disk leaves no partial file and no damaged older one."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from weathergen.errors import OutputError

PathLike = str | os.PathLike[str]
STAGING_PREFIX = ".weathergen-partial-"


def format_size(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:,.1f} TB"


def _home(path: Path) -> Path:
    """The folder that the output's files will lie in, or be made in."""
    return path if path.is_dir() else path.parent


def check_target(path: PathLike, *, overwrite: bool, size: float = 0) -> None:
    """Refuse, before the work starts, an output that exists, has no folder, or needs more than the free space."""
    path = Path(path)
    empty = path.is_dir() and all(part.name.startswith(STAGING_PREFIX) for part in path.iterdir())
    if path.exists() and not (overwrite or empty):
        raise OutputError(f"{path} exists. Pass --overwrite (overwrite=True in Python) to replace it.")
    if not path.parent.is_dir():
        raise OutputError(f"Cannot write {path}: the folder {path.parent} does not exist.")
    free = shutil.disk_usage(_home(path)).free
    if size > free:
        raise OutputError(
            f"{path} would take about {format_size(size)}, but the disk has {format_size(free)} free. "
            "Ask for fewer years or realizations, or write to another disk."
        )


@contextmanager
def staged(path: PathLike, *, overwrite: bool, size: float = 0) -> Iterator[Path]:
    """Yield a path to write to, in a hidden folder at `path`, and move the result into place on success.

    The result may be a file or a folder. A folder's files are moved one by one into an existing folder,
    whose other files stay.
    """
    path = Path(path)
    check_target(path, overwrite=overwrite, size=size)
    try:
        with tempfile.TemporaryDirectory(prefix=STAGING_PREFIX, dir=_home(path)) as folder:
            draft = Path(folder, path.name or "draft")
            try:
                yield draft
            except RuntimeError as error:
                # The NetCDF library reports a full disk only as "HDF error".
                if "NetCDF" not in str(error):
                    raise
                raise OSError(errno.EIO, f"{error}; the disk may be full") from error
            check_target(path, overwrite=overwrite)
            _publish(draft, path)
    except OutputError:
        raise
    except OSError as error:
        raise OutputError(f"Cannot write {path}: {error.strerror or error}.") from error


def _publish(draft: Path, path: Path) -> None:
    if draft.is_dir() and path.is_dir():
        for part in draft.iterdir():
            _publish(part, path / part.name)
    else:
        draft.replace(path)
