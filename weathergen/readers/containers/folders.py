"""Replaces SWAT's lists of gauges, or the folder that holds them, by the files that they name.

SWAT keeps one file for each gauge and variable, and lists those files in another.
"""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from weathergen.readers.containers.text import Text

# The name of each list of rainfall files, and of the list of temperature files that goes with it.
_LISTS = {"pcp.cli": "tmp.cli", "pcp.txt": "tmp.txt"}
_LARGEST_LIST = 2_000_000  # bytes


def with_listed_files(paths: Iterable[Path]) -> tuple[list[Path], list[Path]]:
    """Return the data files that the paths stand for, and the lists that named some of them."""
    files: list[Path] = []
    lists: list[Path] = []
    for path in paths:
        own = [path]
        if path.is_dir() and (name := next((name for name in _LISTS if (path / name).is_file()), None)):
            own = [path / name, *filter(Path.is_file, [path / _LISTS[name]])]
        for file in own:
            listed = _listed(file)
            files += listed or [file]
            lists += [file] if listed else []
    return list(dict.fromkeys(files)), lists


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
