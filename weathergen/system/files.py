"""Writing files so that no input is replaced, and so that a failure leaves no partial file and no damaged older one."""

import errno
import os
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from weathergen.errors import OutputError
from weathergen.system import paths
from weathergen.system.drafts import STAGING_PREFIX, clear_abandoned, draft_folder

PathLike = str | os.PathLike[str]

_INPUTS: ContextVar[tuple[Path, ...]] = ContextVar("inputs", default=())
# On Windows a virus scanner or an indexer holds a new file for a moment.
_WAITS = (0.05, 0.2, 1.0)
_IN_USE = "If it is open in another program, close it there."


def format_size(size: float) -> str:
    """Return a number of bytes as people read it, such as `1.25 GB`."""
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:,.1f} TB"


@contextmanager
def protected(inputs: Iterable[PathLike]) -> Iterator[None]:
    """Mark files as inputs: within the `with` block, no output may replace one of them."""
    token = _INPUTS.set((*_INPUTS.get(), *map(Path, inputs)))
    try:
        yield
    finally:
        _INPUTS.reset(token)


def _identity(path: Path) -> object:
    """Return a value that is the same for every path and link to one file, or None if there is no such file."""
    try:
        status = path.stat()
    except OSError:
        return None
    # Some network drives number all files 0.
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.normcase(path.resolve())


def refuse_inputs(targets: Iterable[Path]) -> None:
    """Raise if one of the files that are about to be replaced or removed is a protected input."""
    inputs = {identity: path for path in _INPUTS.get() if (identity := _identity(path))}
    for target in targets if inputs else ():
        if source := inputs.get(_identity(target)):
            raise OutputError(f"{target} is the input {source.name}, and is never replaced. Write somewhere else.")


def _home(path: Path) -> Path:
    """Return the folder in which an output's files will lie."""
    return path if path.is_dir() else path.parent


def check_target(path: PathLike, *, overwrite: bool, size: float = 0, folder: bool = False) -> None:
    """Refuse, before the work starts, an output that is an input, exists, has no folder, or needs too much space."""
    path = Path(path)
    refuse_inputs([path])
    if path.exists() and path.is_dir() != folder:
        raise OutputError(f"{path} exists, and is not a {'folder' if folder else 'file'} as this output is.")
    empty = path.is_dir() and all(part.name.startswith(STAGING_PREFIX) for part in path.iterdir())
    if path.exists() and not (overwrite or empty):
        raise OutputError(f"{path} exists. Pass --overwrite (overwrite=True in Python) to replace it.")
    if not path.parent.is_dir():
        raise OutputError(f"Cannot write {path}: the folder {path.parent} does not exist.")
    if paths.WINDOWS and path.is_file():
        try:
            path.open("r+b").close()
        except PermissionError:
            raise OutputError(f"Cannot replace {path}. {_IN_USE}") from None
    free = shutil.disk_usage(_home(path)).free
    if size > free:
        raise OutputError(
            f"{path} would take about {format_size(size)}, but the disk has {format_size(free)} free. "
            "Ask for fewer years or realizations, or write to another disk."
        )


@contextmanager
def staged(path: PathLike, *, overwrite: bool, size: float = 0, folder: bool = False) -> Iterator[Path]:
    """Yield a path to write to, in a hidden folder at `path`, and move the result into place on success.

    The result is a file, or else a `folder`. Its files are moved into an existing folder, whose other files stay.
    """
    path = Path(path)
    for place in {path.parent, _home(path)}:
        clear_abandoned(place)
    check_target(path, overwrite=overwrite, size=size, folder=folder)
    try:
        with draft_folder(_home(path)) as hidden:
            draft = hidden / (path.name if path.name.strip(".") else "draft")
            try:
                yield draft
            except RuntimeError as error:
                # The NetCDF library reports a full disk only as "HDF error".
                if "NetCDF" not in str(error):
                    raise
                raise OSError(errno.EIO, f"{error}; the disk may be full") from error
            check_target(path, overwrite=overwrite, folder=folder)
            _publish(list(_moves(draft, path)), hidden)
    except OutputError:
        raise
    except OSError as error:
        advice = f" {_IN_USE}" if paths.WINDOWS and isinstance(error, PermissionError) else ""
        raise OutputError(f"Cannot write {path}: {error.strerror or error}.{advice}") from error


def _moves(draft: Path, path: Path) -> Iterator[tuple[Path, Path]]:
    """Yield each file of a finished draft with the place that it goes to."""
    if draft.is_dir() and path.is_dir():
        for part in draft.iterdir():
            yield from _moves(part, path / part.name)
    elif path.is_dir():
        raise IsADirectoryError(errno.EISDIR, f"{path} is a folder")
    else:
        yield draft, path


def _publish(moves: list[tuple[Path, Path]], hidden: Path) -> None:
    """Move all the new files into place, or none. Files that they replace wait in `hidden` until the last has moved."""
    refuse_inputs(target for _, target in moves)
    if len(moves) > 1:
        aside = [(target, hidden / f".older-{n}") for n, (_, target) in enumerate(moves) if target.exists()]
        moves = aside + moves
    done = []
    try:
        for source, target in moves:
            _replace(source, target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            _replace(target, source)
        raise


def _replace(source: Path, target: Path) -> None:
    """Rename a file over another. On Windows, try again a few times if it is in use."""
    for wait in _WAITS if paths.WINDOWS else ():
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(wait)
    source.replace(target)
