"""Names and paths that every file system, and the C libraries that we write with, will take."""

import errno
import os
import re
import shutil
import tempfile
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

WINDOWS = os.name == "nt"
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)  # names that Windows keeps


def safe_names(names: Sequence[str], *, length: int = 80, reserved: Sequence[str] = ()) -> list[str]:
    """Names of letters, digits and `_+-.` that any file system takes, and that stay distinct even ignoring case."""
    taken = {name.lower() for name in reserved}
    safe = []
    for name in names:
        letters = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
        stem = re.sub(r"[^A-Za-z0-9_+.-]+", "_", letters).lstrip("_+.-")[:length].rstrip("_.") or "x"
        stem = f"x{stem}"[:length] if _DEVICE.match(stem) else stem
        candidate, copy = stem, 1
        while candidate.lower() in taken:
            copy += 1
            candidate = f"{stem[: length - len(str(copy)) - 1]}_{copy}"
        taken.add(candidate.lower())
        safe.append(candidate)
    return safe


def fits_c_library(path: Path) -> bool:
    """Whether a C library can be given this path. On Windows it may read the name in another code page."""
    text = str(path.absolute())
    return text.isascii() or not (WINDOWS or re.search("[\ud800-\udfff]", text))


@contextmanager
def via_plain_path(path: Path) -> Iterator[Path]:
    """A path at which a C library can write the file that then ends up at `path`."""
    if fits_c_library(path):
        yield path
        return
    # The temporary folder of Windows lies under the user's name; its public one does not.
    homes = [Path(home) for home in (tempfile.gettempdir(), os.environ.get("PUBLIC")) if home]
    home = next(filter(fits_c_library, homes), None)
    if home is None:
        raise OSError(errno.EILSEQ, "this format needs a path of plain ASCII letters")
    with tempfile.TemporaryDirectory(dir=home) as folder:
        plain = Path(folder, f"draft{path.suffix}")
        yield plain
        shutil.move(plain, path)
