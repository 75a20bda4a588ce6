"""Keeping uploaded files under names that are harmless and, where possible, their own.

A name matters: the readers take a station's id from it, and the command that repeats the work quotes it.
"""

import io
import re
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import h5py

from weathergen.errors import InputError
from weathergen.readers.containers.unpacking import unpack
from weathergen.records.example import example_record
from weathergen.writers.saved_model import is_model_file

# What some file system refuses, and a start that would make the name an option or a hidden file.
_UNSAFE = re.compile(r'[<>:"|?*\x00-\x1f\x7f\ud800-\udfff]|^[-.\s]|[.\s]$')
_LONGEST_NAME = 200  # bytes


class Upload(NamedTuple):
    """A file that the page holds. `remark` says why the user has no file of that name, if that is so."""

    path: Path
    remark: str = ""


def keep(received: Iterable[Mapping[str, Any]], home: Path, beside: Iterable[Upload] = ()) -> tuple[Upload, ...]:
    """Move the files that Shiny has received to a new folder in `home`, with other names than those `beside` them."""
    folder, taken, kept = Path(tempfile.mkdtemp(dir=home)), [upload.path.name for upload in beside], []
    for file in received:
        # A browser can set any input, this path included. Shiny's own lie in the server's temporary folder.
        source = Path(file["datapath"]).resolve()
        if not (source.is_relative_to(home.parent.resolve()) and source.is_file()):
            raise InputError("Only uploaded files can be read.")
        name = harmless_name(file["name"], taken)
        taken.append(name)
        kept.append(Upload(source.rename(folder / name), "" if name == file["name"] else f"was {file['name']}"))
    return tuple(kept)


def harmless_name(name: str, taken: Iterable[str] = ()) -> str:
    """Return a file name without folders or awkward signs, which differs from those `taken`.

    >>> [harmless_name(name, ["rain.csv.gz"]) for name in ("Zürich 2.csv", "../x", "-o", "Rain.csv.gz")]
    ['Zürich 2.csv', 'x', '_o', 'Rain_2.csv.gz']
    """
    name = re.split(r"[/\\]", name)[-1].encode(errors="replace")[-_LONGEST_NAME:].decode(errors="ignore")
    name = _UNSAFE.sub("_", name) or "_"
    stem, dot, extensions = name.partition(".")
    used, copy = {other.casefold() for other in taken}, 1
    while name.casefold() in used:
        copy += 1
        name = f"{stem}_{copy}{dot}{extensions}"
    return name


def check_contents(path: Path) -> None:
    """Refuse a file that the page must not read, though a command would.

    NetCDF-4 can take its values from any other file on the machine. A saved model would be fitted again as a record.
    """
    for content in unpack(path):
        if content.kind == "netcdf" and _refers_to_other_files(content.data):
            raise InputError(f"{content.name} refers to other files, and the page reads only what was uploaded.")
    if is_model_file(path):
        raise InputError(f"{path.name} is a saved model. Choose the files of the record instead.")


def _refers_to_other_files(data: bytes | Path) -> bool:
    """Whether an HDF5 file has an external link, or a variable that is stored elsewhere."""

    def leads_out(name: str, link: object) -> bool | None:
        if not isinstance(link, h5py.HardLink):
            return isinstance(link, h5py.ExternalLink) or None  # anything but None ends the visit
        item = file[name]
        return (isinstance(item, h5py.Dataset) and bool(item.external or item.is_virtual)) or None

    try:
        file = h5py.File(io.BytesIO(data) if isinstance(data, bytes) else data)
    except OSError:
        return False  # classic NetCDF, which cannot do so, or a damaged file, which the reader explains
    with file:
        return bool(file.visititems_links(leads_out))


def example(home: Path) -> tuple[Upload, ...]:
    """Write the example record to a new folder in `home`, as if it had been uploaded."""
    path = Path(tempfile.mkdtemp(dir=home), "synthetic_example.csv")
    example_record().to_pandas().to_csv(path, header=["precip_mm"])
    return (Upload(path, "40 made-up years, no real place's weather"),)
