"""Finds the largest table in a JSON document and writes it as comma-separated text."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import pandas as pd

from weathergen.errors import InputError
from weathergen.readers import limits
from weathergen.readers.containers.text import Text

# A JSON object, or one row of a table: values by their names.
Row = dict[str, Any]


def is_json(text: Text) -> bool:
    """Return whether the text begins like a JSON object, or like a list of objects or lists."""
    return bool(re.match(r'\s*(\[\s*[\[{]|\{\s*")', text.content))


def from_json(text: Text) -> Text:
    """Return the table with the most rows as comma-separated text."""
    file = text.file
    limits.check_bytes(file.name, len(text.content), limits.MAX_JSON_BYTES)
    try:
        rows = max(_tables(_parsed(text.content)), key=len, default=[])
    except InputError as error:
        raise type(error)(f"{file.name}{error}") from None
    except json.JSONDecodeError as error:
        raise file.error(f"the JSON is damaged or truncated ({error.msg}).", error.lineno) from None
    except (RecursionError, ValueError):
        raise file.error("the JSON is not a table: it is nested too deeply, or has an overlong number.") from None
    if not rows:
        raise file.no_table("the JSON holds no list of dates and values.")
    limits.check_stored_cells(file.name, len(rows) * len({name for row in rows for name in row}))
    table = pd.DataFrame(rows, dtype=object)
    return Text(file, table.to_csv(index=False, lineterminator="\n"), text.guessed_encoding)


def _parsed(content: str) -> Any:
    """Parse one JSON document, or JSON Lines, which has a document on each line."""
    try:
        return json.loads(content)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        return [json.loads(line) for line in content.split("\n") if line.strip()]


def _tables(node: Any) -> Iterator[list[Row]]:
    """Yield every table in a JSON value, at any depth."""
    if isinstance(node, list) and node:
        yield from _list_of_rows(node)
    elif isinstance(node, dict):
        _to_local_times(node)
        for layout in (_header_and_rows, _column_lists, _keyed_columns, _values_by_date):
            yield from layout(node)
        for name, child in node.items():
            yield from _tables(_with_units(child, node.get(f"{name}_units")))


def _list_of_rows(items: list[Any]) -> Iterator[list[Row]]:
    """Yield the table in `[{"date": "2001-01-01", "rain": 1.5}]` or `[["2001-01-01", 1.5]]`."""
    if all(isinstance(item, dict) for item in items):
        yield _rows_within_limit(row for item in items for row in _flattened(item))
    elif all(isinstance(item, list) for item in items):
        yield [{f"column {at + 1}": cell for at, cell in enumerate(item)} for item in items]


def _with_units(columns: Any, units: Any) -> Any:
    """Add units to the names of columns. Open-Meteo has `"daily_units": {"rain": "mm"}` beside `"daily"`."""
    if not (isinstance(columns, dict) and isinstance(units, dict)):
        return columns
    return {f"{key} ({units[key]})" if key in units else key: value for key, value in columns.items()}


def _to_local_times(node: Row) -> None:
    """Convert the times of pandas' `orient="table"` from UTC to their own zone, in place.

    The zone stands in the schema: `{"name": "date", "tz": "Japan"}`.
    """
    match node:
        case {"schema": {"fields": list(fields)}, "data": list(rows)}:
            for field in fields:
                # Times that cannot be converted stay in UTC, and are judged as those of any table.
                with suppress(LookupError, TypeError, ValueError):
                    name, zone = field["name"], field["tz"]
                    times = pd.to_datetime([row[name] for row in rows], utc=True, format="ISO8601").tz_convert(zone)
                    for row, time in zip(rows, times.tz_localize(None).astype(str), strict=True):
                        row[name] = row[name] and time


def _rows_within_limit(rows: Iterator[Row]) -> list[Row]:
    """Collect the rows, and refuse them once they pass the limit on cells.

    A value of an outer object is repeated in each inner row, so a small file can make a huge table.
    """
    kept, cells = [], 0
    for row in rows:
        kept.append(row)
        cells += len(row)
        limits.check_stored_cells("", cells)
    return kept


def _header_and_rows(node: Row) -> Iterator[list[Row]]:
    """Yield the table in `{"columns": ["rain"], "data": [[1.5]]}`, dated by `"index": ["2001-01-01"]` if present."""
    header = _first_of(node, "columns", "header", "fields")
    data = _first_of(node, "data", "values", "rows")
    if not (isinstance(header, str | list) and isinstance(data, list) and all(isinstance(row, list) for row in data)):
        return
    fields = header.split(",") if isinstance(header, str) else header
    names = [str(field.get("name") if isinstance(field, dict) else field) for field in fields]
    rows = [dict(zip(names, cells, strict=False)) for cells in data]
    if "index" in node:
        rows = [{"date": date, **row} for date, row in zip(node["index"], rows, strict=False)]
    yield rows


def _column_lists(node: Row) -> Iterator[list[Row]]:
    """Yield the table in equally long lists: `{"date": ["2001-01-01"], "rain": [1.5]}`."""
    lists = {name: value for name, value in node.items() if isinstance(value, list) and _is_flat(value)}
    if lists.keys() == {"index", "data"}:  # a pandas Series
        lists = {"date": lists["index"], str(node.get("name") or "value"): lists["data"]}
    if len(lists) > 1 and len({len(value) for value in lists.values()}) == 1:
        yield [dict(zip(lists, cells, strict=True)) for cells in zip(*lists.values(), strict=True)]


def _keyed_columns(node: Row) -> Iterator[list[Row]]:
    """Yield the table in `{"rain": {"2001-01-01": 1.5}}`, whose columns are keyed by date or by row number."""
    columns = {name: value for name, value in node.items() if _is_keyed_column(value)}
    if columns:
        keys = dict.fromkeys(key for column in columns.values() for key in column)
        index = "index" if "0" in keys else "date"
        limits.check_stored_cells("", len(keys) * len(columns))
        yield [{index: key} | {name: column.get(key) for name, column in columns.items()} for key in keys]


def _values_by_date(node: Row) -> Iterator[list[Row]]:
    """Yield the table in `{"2001-01-01": 1.5}` or `{"2001-01-01": {"rain": 1.5}}`."""
    if _has_numeric_keys(node) and not any(map(_is_keyed_column, node.values())):
        yield [{"date": key} | (value if isinstance(value, dict) else {"value": value}) for key, value in node.items()]


def _first_of(node: Row, *keys: str) -> Any:
    """Return the value of the first of these keys that is present, or None."""
    return next((node[key] for key in keys if key in node), None)


def _is_flat(values: Any) -> bool:
    """Return whether none of the values is an object or a list."""
    return not any(isinstance(value, dict | list) for value in values)


def _has_numeric_keys(node: Row) -> bool:
    """Return whether every key begins with a number, as dates, Unix times and row numbers do."""
    return bool(node) and all(key.lstrip("-")[:1].isdigit() for key in node)


def _is_keyed_column(value: Any) -> bool:
    """Return whether this is an object of plain values by date or row number: `{"2001-01-01": 1.5}`."""
    return isinstance(value, dict) and _has_numeric_keys(value) and _is_flat(value.values())


def _flattened(item: Row) -> Iterator[Row]:
    """Return the rows of one object in a list: its own values, repeated for each row of the longest table in it.

    `{"id": "A", "days": [{"rain": 1}, {"rain": 2}]}` gives two rows, each with an `id` and a `rain`.
    """
    own: Row = {}
    inner: list[Row] = [{}]
    for name, value in item.items():
        if not isinstance(value, dict | list):
            own[name] = value
        elif isinstance(value, dict) and _is_flat(value.values()) and not _is_keyed_column(value):
            own |= {key if key not in item else f"{name} {key}": cell for key, cell in value.items()}
        else:
            inner = max([*_tables(value), inner], key=len)
    limits.check_stored_cells("", len(own) * len(inner))
    return (own | row for row in inner)
