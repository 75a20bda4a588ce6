"""Design tables for many stations, each with a generator of its own."""

from __future__ import annotations

import copy
import hashlib
from functools import partial
from typing import TYPE_CHECKING, Any

from weathergen.design.table import COLUMNS
from weathergen.errors import InputError, WeathergenError, warn
from weathergen.generator import Generator
from weathergen.records.record import Record
from weathergen.system.parallel import Progress, connected, task_map
from weathergen.system.randomness import resolve_seed

if TYPE_CHECKING:
    import pandas as pd


def station_seed(seed: int, station: str) -> int:
    """A station's own seed: on one seed, separate generators would rain together for no reason."""
    return int.from_bytes(hashlib.sha256(f"{seed} {station}".encode()).digest()[:6])


def _design_one(generator: Generator, seed: int, options: dict[str, Any], record: Record) -> pd.DataFrame | str:
    try:
        return copy.copy(generator).fit(record).design(**options, seed=station_seed(seed, record.ids[0]), threads=1)
    except WeathergenError as error:
        return str(error)


def design_each(
    generator: Generator,
    record: Record,
    *,
    seed: int | None = None,
    threads: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Fit a copy of `generator` to each station alone, and join their design tables.

    `options` are those of `Generator.design`. `scheduler` is a Dask client or address. A station that fails is warned
    about and listed in `attrs["failed"]`, and does not stop the rest.
    """
    import pandas as pd

    seed = resolve_seed(seed)
    tables, failed = [], {}
    with connected(scheduler) as client:
        work = partial(_design_one, generator, seed, options)
        results = task_map(work, map(record.select, record.ids), threads=threads, client=client)
        for name, result in zip(record.ids, results, strict=True):
            if isinstance(result, str):
                failed[name] = result
            else:
                tables.append(result)
            if progress:
                progress((len(tables) + len(failed)) / len(record.ids))
    if not tables:
        raise InputError(next(iter(failed.values())))
    for name, reason in failed.items():
        warn(f"No design table for {name!r}: {reason}")
    table = pd.concat(tables, ignore_index=True)[COLUMNS]
    table.attrs = {**tables[0].attrs, "seed": seed, "record_sha256": record.checksum, "failed": failed}
    return table
