"""JSON, whose largest table becomes comma-separated text.

A table is a list of objects or of lists, an object of equally long lists, or an object of values by date.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import pandas as pd

from weathergen.errors import InputError
from weathergen.readers import limits
from weathergen.readers.containers.text import Text

Row = dict[str, Any]


def is_json(text: Text) -> bool:
    return bool(re.match(r'\s*(\[\s*[\[{]|\{\s*")', text.content))


def from_json(text: Text) -> Text:
    file = text.file
    limits.check_bytes(file.name, len(text.content), limits.MAX_JSON_BYTES)
    try:
        rows = max(_tables(_parsed(text.content)), key=len, default=[])
    except InputError as error:
        raise InputError(f"{file.name}{error}") from None
    except json.JSONDecodeError as error:
        raise file.error(f"the JSON is damaged or truncated ({error.msg}).", error.lineno) from None
    except (RecursionError, ValueError):
        raise file.error("the JSON is nested too deeply, or has an endless number; this is no table.") from None
    if not rows:
        raise file.no_table("the JSON holds no list of dates and values.")
    limits.check_stored_cells(file.name, len(rows) * len({name for row in rows for name in row}))
    table = pd.DataFrame(rows, dtype=object)
    return Text(file, table.to_csv(index=False, lineterminator="\n"), text.guessed_encoding)


def _parsed(content: str) -> Any:
    try:
        return json.loads(content)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        return [json.loads(line) for line in content.split("\n") if line.strip()]


def _tables(node: Any) -> Iterator[list[Row]]:
    if isinstance(node, list):
        if node and all(isinstance(item, dict) for item in node):
            yield _counted(row for item in node for row in _flattened(item))
        elif node and all(isinstance(item, list) for item in node):
            yield [{f"column {at + 1}": cell for at, cell in enumerate(item)} for item in node]
    elif isinstance(node, dict):
        _to_local_times(node)
        yield from _by_column(node)
        for name, child in node.items():
            units = node.get(f"{name}_units")
            if isinstance(child, dict) and isinstance(units, dict):
                child = {f"{key} ({units[key]})" if key in units else key: value for key, value in child.items()}
            yield from _tables(child)


def _to_local_times(node: Row) -> None:
    """pandas' `orient="table"` writes times in UTC, and their zone in its schema: `{"name": "date", "tz": "Japan"}`."""
    match node:
        case {"schema": {"fields": list(fields)}, "data": list(rows)}:
            for field in fields:
                # Times that cannot be converted stay in UTC, and are judged as those of any table.
                with suppress(LookupError, TypeError, ValueError):
                    name, zone = field["name"], field["tz"]
                    times = pd.to_datetime([row[name] for row in rows], utc=True, format="ISO8601").tz_convert(zone)
                    for row, time in zip(rows, times.tz_localize(None).astype(str), strict=True):
                        row[name] = row[name] and time


def _counted(rows: Iterator[Row]) -> list[Row]:
    """What is said once for many rows is repeated in each, so a small file can make a huge table."""
    kept, cells = [], 0
    for row in rows:
        kept.append(row)
        cells += len(row)
        limits.check_stored_cells("", cells)
    return kept


def _by_column(node: Row) -> Iterator[list[Row]]:
    names = next((node[key] for key in ("columns", "header", "fields") if key in node), None)
    data = next((node[key] for key in ("data", "values", "rows") if key in node), None)
    if isinstance(names, str | list) and isinstance(data, list) and all(isinstance(cells, list) for cells in data):
        names = (
            names.split(",") if isinstance(names, str) else [n.get("name") if isinstance(n, dict) else n for n in names]
        )
        rows = [dict(zip(map(str, names), cells, strict=False)) for cells in data]
        yield (
            [{"date": date, **row} for date, row in zip(node["index"], rows, strict=False)] if "index" in node else rows
        )
    lists = {name: value for name, value in node.items() if isinstance(value, list) and _is_flat(value)}
    if lists.keys() == {"index", "data"}:  # a pandas Series
        lists = {"date": lists["index"], str(node.get("name") or "value"): lists["data"]}
    if len(lists) > 1 and len({len(value) for value in lists.values()}) == 1:
        yield [dict(zip(lists, cells, strict=True)) for cells in zip(*lists.values(), strict=True)]
    keyed = {name: value for name, value in node.items() if isinstance(value, dict) and _is_keyed(value)}
    if keyed:
        keys = dict.fromkeys(key for column in keyed.values() for key in column)
        index = "index" if "0" in keys else "date"
        limits.check_stored_cells("", len(keys) * len(keyed))
        yield [{index: key} | {name: column.get(key) for name, column in keyed.items()} for key in keys]
    elif node and all(key.lstrip("-")[:1].isdigit() for key in node):
        yield [{"date": key} | (value if isinstance(value, dict) else {"value": value}) for key, value in node.items()]


def _is_flat(values: Any) -> bool:
    return not any(isinstance(value, dict | list) for value in values)


def _is_keyed(column: Row) -> bool:
    return bool(column) and all(key.lstrip("-")[:1].isdigit() for key in column) and _is_flat(column.values())


def _flattened(item: Row) -> Iterator[Row]:
    """An object's own values with those of the objects in it: a row for each entry of its longest table."""
    own: Row = {}
    inner: list[Row] = [{}]
    for name, value in item.items():
        if not isinstance(value, dict | list):
            own[name] = value
        elif isinstance(value, dict) and _is_flat(value.values()) and not _is_keyed(value):
            own |= {key if key not in item else f"{name} {key}": cell for key, cell in value.items()}
        else:
            inner = max([*_tables(value), inner], key=len)
    limits.check_stored_cells("", len(own) * len(inner))
    return (own | row for row in inner)
