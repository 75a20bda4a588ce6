"""Design tables for many stations, each with a generator of its own."""

from __future__ import annotations

import copy
import hashlib
import re
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from weathergen.design.amounts.table import TableWarning, warn_of_doubts
from weathergen.design.results import overheard
from weathergen.errors import InputError, Notice, held_back, notify, once_per_topic, warn, warn_of_station
from weathergen.generator import Generator
from weathergen.readers.hourly import own_hours
from weathergen.records.hours import HourlyRecord
from weathergen.records.record import Record
from weathergen.system.batch import Failure, run_batch
from weathergen.system.parallel import Progress
from weathergen.system.randomness import fixed_seed
from weathergen.writers.summary import is_many

if TYPE_CHECKING:
    import pandas as pd

_NAME_OR_NUMBER = re.compile(r"(?<!\w)'[^']*'|[+-]?\d[\d.,]*")  # such as 'De Bilt', -3 or 1,200.5


def station_seed(seed: int, station: str) -> int:
    """Derive a station's own seed from the run's. With one seed, separate generators would have correlated rain."""
    return int.from_bytes(hashlib.sha256(f"{seed} {station}".encode()).digest()[:6])


def _design_one(
    generator: Generator, seed: int, options: dict[str, Any], companions: dict[str, Any], record: Record
) -> pd.DataFrame:
    """Fit a copy of the generator to a record of one station, and return its design table."""
    fitted = copy.copy(generator).fit(record, **companions)
    with held_back(TableWarning) as held:  # the joined table gets its own
        table = fitted.design(**options, seed=station_seed(seed, record.ids[0]), threads=1)
    table.attrs["warnings"] = [text for text in table.attrs["warnings"] if text not in map(str, held)]
    return table


def _joined_attrs(tables: list[pd.DataFrame]) -> dict[Any, Any]:
    """Return the `attrs` for the stations' tables together: those of the shortest run, with every station's messages.

    What differs from station to station is left out. The notices name each station's warming.
    """
    runs = [table.attrs for table in tables]
    joined = dict(min(runs, key=lambda run: run["years"]))
    for kind in ("notes", "warnings", "notices"):
        joined[kind] = list(dict.fromkeys(text for run in runs for text in run[kind]))
    if is_many(runs):
        joined["notes"] = [
            first + " Likewise at other stations." * bool(more) for first, *more in _alike(joined["notes"])
        ]
    if len(runs) > 1:
        joined |= {"record_climate": None, "trends": []}
    if len({str(run.get("warming")) for run in runs}) > 1:
        del joined["warming"]
    return joined


def _alike(messages: list[Any]) -> list[list[Any]]:
    """Group the messages that differ only in names and numbers."""
    kinds: dict[str, list[Any]] = {}
    for message in messages:
        kinds.setdefault(_NAME_OR_NUMBER.sub("", str(message)), []).append(message)
    return list(kinds.values())


def _issue_one_of_each_kind(warnings: list[Warning]) -> None:
    """Issue the stations' warnings. Of those that are alike, issue the first, with a count."""
    for first, *others in _alike(warnings):
        tell = notify if isinstance(first, Notice) else warn
        tell(f"{first} And {len(others):,} more like this, which --json lists." if others else str(first))


def design_each(
    generator: Generator,
    record: Record,
    *,
    region: Record | None = None,
    hourly: HourlyRecord | Literal[False] | None = None,
    seed: int | None = None,
    threads: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Fit a copy of a generator to each station alone, and join their design tables.

    Args:
        generator: its settings are used; it need not be fitted.
        record: the stations.
        region: gauges that inform each station's tail; it may be the record itself.
        hourly: what `read_hours` gives; each station takes the gauge with its id, or else the nearest.
        seed: the random seed; the default is fixed. Each station's own seed follows from it and the station's id.
        threads: all cores by default.
        scheduler: a `dask.distributed.Client` or a scheduler's address, instead of threads.
        progress: is called with the fraction done.
        **options: those of `Generator.design`.

    Returns:
        The design table, in mm. A station that fails is warned about and listed in `attrs["failed"]`.
        `attrs["years"]` is the fewest simulated years of any station.

    Raises:
        InputError: no station gives a table.
    """
    import pandas as pd

    seed = fixed_seed(seed)
    companions = {"region": region, "hourly": (own_hours(record) or False) if hourly is None else hourly}
    work, stations = partial(_design_one, generator, seed, options, companions), map(record.select, record.ids)
    with ExitStack() as stack:
        held = stack.enter_context(held_back()) if is_many(record.ids) else []
        results = run_batch(work, record.ids, stations, threads=threads, scheduler=scheduler, progress=progress)
    _issue_one_of_each_kind(held)
    failed = {result.station: result.error for result in results if isinstance(result, Failure)}
    tables = [result for result in results if not isinstance(result, Failure)]
    if not tables:
        raise InputError(next(iter(failed.values())))
    with once_per_topic():
        for name, reason in failed.items():
            warn_of_station(name, "no table", f"No design table for {name!r}: {reason}")
    table = pd.concat(tables, ignore_index=True)
    table.attrs = _joined_attrs(tables) | {"seed": seed, "record_sha256": record.checksum, "failed": failed}
    for name, kind in (("warnings", Warning), ("notices", Notice)):  # the table keeps those that were only counted
        table.attrs[name] = list(dict.fromkeys([*table.attrs[name], *(str(w) for w in held if isinstance(w, kind))]))
    with overheard() as doubts:
        warn_of_doubts(table)
    table.attrs["warnings"] += map(str, doubts)
    return table
