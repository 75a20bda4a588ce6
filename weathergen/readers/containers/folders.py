"""SWAT keeps a file for each gauge and variable, and lists them in another. A list, or its folder, stands for them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from weathergen.readers.containers.text import Text

_LISTS = {"pcp.cli": "tmp.cli", "pcp.txt": "tmp.txt"}
_LARGEST_LIST = 2_000_000


def with_listed_files(paths: Iterable[Path]) -> tuple[list[Path], list[Path]]:
    """The files of data, and the lists that named some of them."""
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
    """SWAT's list as a table of stations, whose ids are the names of the files less `pcp_`."""
    rows = (line.partition(",")[2].removeprefix("pcp_") for line in text.content.split("\n")[1:])
    return replace(text, content="\n".join(["id,lat,lon,elevation", *rows]))


def _listed(path: Path) -> list[Path]:
    """Empty for any file but a list."""
    try:
        if path.suffix.lower() not in (".cli", ".txt") or not path.is_file() or path.stat().st_size > _LARGEST_LIST:
            return []
        lines = path.read_text("utf-8-sig", "replace").strip().splitlines()
    except OSError:
        return []  # reading it will say why
    if len(lines) > 2 and lines[1].strip().lower() == "filename":
        names = [line.strip() for line in lines[2:]]
    elif lines and re.fullmatch(r"(?i)id,name,lat,long,elevation\s*", lines[0]):
        names = [f"{line.split(',')[1].strip()}.txt" for line in lines[1:] if "," in line]
    else:
        return []
    return [path.parent / Path(name).name for name in names if name]
