"""Replaces a pattern, a folder of NetCDF files or SWAT's list of gauges by the files that it stands for.

SWAT keeps one file for each gauge and variable, and lists those files in another.
"""

import glob
import os
import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path

from weathergen.readers.containers.text import Text
from weathergen.system.netcdf import NETCDF_EXTENSIONS, opened

# The name of each list of rainfall files, and of the list of temperature files that goes with it.
_LISTS = {"pcp.cli": "tmp.cli", "pcp.txt": "tmp.txt"}
_LARGEST_LIST = 2_000_000  # bytes


def with_listed_files(paths: Iterable[Path]) -> tuple[list[Path], list[Path]]:
    """Return the data files that the paths stand for, and the lists that named some of them."""
    files: list[Path] = []
    lists: list[Path] = []
    for path in (match for given in paths for match in _matches(given)):
        for file in _in_folder(path) or [path]:
            listed = _listed(file)
            files += listed or [file]
            lists += [file] if listed else []
    return list(dict.fromkeys(files)), lists


def _matches(path: Path) -> list[Path]:
    """Return what a pattern such as `eobs/*.nc` matches, or else the path itself."""
    is_pattern = re.search(r"[*?[]", str(path)) and not os.path.lexists(path)
    found = sorted(glob.glob(str(path), recursive=True)) if is_pattern else []  # noqa: PTH207
    return [*map(Path, found)] or [path]


def _in_folder(path: Path) -> list[Path]:
    """Return a folder's SWAT lists, or else its NetCDF files; nothing for any other path.

    Results that weathergen has written beside the data are not read with it.
    """
    for rain, temperature in _LISTS.items():
        if (path / rain).is_file():
            return [path / rain, *filter(Path.is_file, [path / temperature])]
    netcdf = [own for own in _visible_files(path) if own.name.lower().removesuffix(".gz").endswith(NETCDF_EXTENSIONS)]
    return [own for own in netcdf if not _is_result(own)] or netcdf


def _is_result(path: Path) -> bool:
    """Return whether weathergen wrote a NetCDF file, be it a series, a map or a saved model."""
    try:
        with opened(path) as file:
            return any(name.startswith("weathergen_") for name in file.ncattrs())
    except (OSError, RuntimeError):
        return False


def unread_in(folder: Path, read: Collection[Path]) -> list[str]:
    """Return the names of a folder's visible files that are not among those read."""
    return [own.name for own in _visible_files(folder) if own not in read]


def _visible_files(folder: Path) -> list[Path]:
    """Return a folder's files in order, without hidden ones; nothing if it is no folder, or cannot be listed."""
    try:
        return [own for own in sorted(folder.iterdir()) if own.is_file() and not own.name.startswith(".")]
    except OSError:
        return []


def swat_places(text: Text) -> Text:
    """Rewrite SWAT's list of gauges as a table of stations, whose ids are the file names without `pcp_`."""
    rows = (line.partition(",")[2].removeprefix("pcp_") for line in text.content.split("\n")[1:])
    return replace(text, content="\n".join(["id,lat,lon,elevation", *rows]))


def _listed(path: Path) -> list[Path]:
    """Return the files that a SWAT list names; nothing if the path is not such a list."""
    try:
        if path.suffix.lower() not in (".cli", ".txt") or not path.is_file() or path.stat().st_size > _LARGEST_LIST:
            return []
        lines = path.read_text("utf-8-sig", "replace").strip().splitlines()
    except OSError:
        return []  # the error is reported when the file is read as data
    return [path.parent / Path(name).name for name in _names_in(lines) if name]


def _names_in(lines: list[str]) -> list[str]:
    """Return the file names in a list of SWAT+ (left) or of ArcSWAT (right).

    pcp.cli: a title        ID,NAME,LAT,LONG,ELEVATION
    filename                1,pcp_hill,47.1,8.2,610
    hill.pcp
    """
    if len(lines) > 2 and lines[1].strip().lower() == "filename":
        return [line.strip() for line in lines[2:]]
    if lines and re.fullmatch(r"(?i)id,name,lat,long,elevation\s*", lines[0]):
        return [f"{line.split(',')[1].strip()}.txt" for line in lines[1:] if "," in line]
    return []
