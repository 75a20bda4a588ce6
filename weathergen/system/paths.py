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

from weathergen.errors import InputError

WINDOWS = os.name == "nt"
# Extensions that name one format. Others, such as .txt, .dat or none, promise nothing.
_PROMISING = re.findall(
    r"\S+",
    """.csv .tsv .json .geojson .xml .toml .yaml .yml .md .tex .html .htm .xls .xlsx .xlsm .xlsb .ods .doc .docx .odt
    .rtf .ppt .pptx .pdf .ps .eps .png .jpg .jpeg .gif .tif .tiff .svg .webp .nc .nc4 .cdf .h5 .hdf .hdf5 .grib .grb
    .zarr .parquet .feather .arrow .pkl .pickle .joblib .npy .npz .mat .rds .rdata .dta .sav .db .sqlite .dbf .shp
    .gpkg .dss .rvt .zip .gz .bz2 .xz .zst .tar .7z""",
)
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)  # names that Windows keeps


def safe_names(names: Sequence[str], *, length: int = 80, reserved: Sequence[str] = ()) -> list[str]:
    """Turn station or scenario names into file names that any system takes: `Zürich / 2` becomes `Zurich_2`.

    The names hold only letters, digits and `_+-.`, and differ from each other and from `reserved` even ignoring case.
    """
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
    """Yield a path that a C library can write to, and move the file to `path` afterwards if the two differ."""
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


def check_extension(path: str | os.PathLike[str], what: str, own: Sequence[str]) -> None:
    """Refuse a file name whose extension promises the wrong format, such as `table.pdf` for a CSV table.

    `what` names the output in the message, and `own` lists its right extensions.
    """
    suffix = Path(path).suffix.lower()
    if suffix in _PROMISING and suffix not in own:
        raise InputError(f"{what} cannot be written as {suffix}. Give {path} a name that ends in {' or '.join(own)}.")
