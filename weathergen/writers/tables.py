"""Tables of results, in the format that the file's name asks for."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from weathergen.system.files import PathLike, check_target, staged
from weathergen.system.paths import check_extension
from weathergen.writers.workbook import Sheet, write_workbook

if TYPE_CHECKING:
    import pandas as pd

_COMPRESSED = (".gz", ".bz2", ".xz", ".zip")  # which pandas sees from the name
_WITHOUT_SIDECAR = (".json", ".xlsx")  # these hold the table's `attrs` themselves


def inert(text: str) -> str:
    """Return text that a spreadsheet will not run as a formula: "=1+1" gets an apostrophe in front."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "'", "\t", "\r")) else text


def inert_cells(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table whose text cells and headings a spreadsheet will not run as formulas."""
    return table.map(lambda cell: inert(cell) if isinstance(cell, str) else cell).rename(columns=inert)


def _json_ready(value: Any) -> Any:
    """Return a value with arrays as lists, keys as text, and NaN and infinity as None."""
    if isinstance(value, dict):
        return {str(key): _json_ready(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json_ready(item) for item in value]
    if hasattr(value, "tolist"):
        return _json_ready(value.tolist())
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def as_json(content: dict[str, Any]) -> str:
    """Return a dictionary as indented JSON; NaN becomes null."""
    return json.dumps(_json_ready(content), indent=2, default=str)


def sidecar(path: PathLike) -> Path:
    """Return the path of the JSON file that says how `path` was made. Comment lines in it would trip its readers."""
    return Path(f"{path}.json")


def _extension(path: PathLike) -> str:
    """Return the extension that decides a table's format, as ".csv" for "table.csv.gz"; refuse an unknown one."""
    name = Path(path)
    packed = name.suffix.lower() in _COMPRESSED
    if packed:
        name = name.with_suffix("")
    check_extension(name, "The table", (".csv", ".tsv") if packed else (".csv", ".tsv", *_WITHOUT_SIDECAR))
    return name.suffix.lower()


def check_table_target(path: PathLike, *, overwrite: bool) -> None:
    """Refuse a path that `write_table` would refuse, so that this is known before the work starts."""
    for target in [path] if _extension(path) in _WITHOUT_SIDECAR else [path, sidecar(path)]:
        check_target(target, overwrite=overwrite)


def write_table(table: pd.DataFrame, path: PathLike, *, overwrite: bool) -> None:
    """Save a table as CSV or TSV with its `attrs` beside it, or both as JSON or as a workbook."""
    extension = _extension(path)
    if extension == ".json":
        with staged(path, overwrite=overwrite) as draft:
            draft.write_text(as_json({"rows": table.to_dict("records"), **table.attrs}) + "\n", encoding="utf-8")
        return
    if extension == ".xlsx":
        with staged(path, overwrite=overwrite) as draft:
            write_workbook([Sheet.of_table("Table", table), Sheet.of_facts("How it was made", table.attrs)], draft)
        return
    with staged(sidecar(path), overwrite=overwrite) as beside, staged(path, overwrite=overwrite) as draft:
        inert_cells(table).to_csv(draft, sep="\t" if extension == ".tsv" else ",", index=False, float_format="%.7g")
        beside.write_text(as_json(table.attrs) + "\n", encoding="utf-8")
