"""Tail analyses of many files and stations, in which one that fails does not stop the rest."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from weathergen.system.batch import Failure, run_batch
from weathergen.system.parallel import Progress
from weathergen.tail_analysis.result import AMOUNTS, Sample, TailAnalysis
from weathergen.tail_analysis.settings import TailSettings
from weathergen.tail_analysis.station import analyse

if TYPE_CHECKING:
    import pandas as pd


def checksums(samples: Iterable[Sample | Failure]) -> dict[str, str]:
    """Return, by station, the SHA-256 of its start date and values, for provenance. Failures are left out."""
    return {
        s.station: hashlib.sha256(
            str(s.start).encode() + np.nan_to_num(s.values, nan=-1).astype("<f8").tobytes()
        ).hexdigest()
        for s in samples
        if isinstance(s, Sample)
    }


def analyse_all(
    samples: Sequence[Sample | Failure],
    settings: TailSettings,
    *,
    threads: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> list[TailAnalysis | Failure]:
    """Analyse the samples in parallel, and return an analysis or a `Failure` for each, in order."""
    work, names = partial(analyse, settings=settings), [sample.station for sample in samples]
    return run_batch(work, names, samples, threads=threads, scheduler=scheduler, progress=progress)


def results_table(results: Iterable[TailAnalysis | Failure], units: str = "mm") -> pd.DataFrame:
    """Return a table with a row per station and return period. A station without a fit has one row, with a note."""
    import pandas as pd

    rows = []
    for result in results:
        if isinstance(result, Failure):
            rows.append({"station": result.station, "notes": result.error})
        else:
            facts = result.to_dict(units)
            rows += [facts | level | {"notes": " ".join(result.flags)} for level in facts["return_levels"] or [{}]]
    fit = ["method", "years", "threshold", "highest_threshold", "excesses", "shape", "scale", "rate"]
    converted = [] if units == "mm" else [f"{name}_{units}" for name in AMOUNTS]
    return pd.DataFrame(
        rows, columns=["station", *fit, "return_period", "amount", "lower", "upper", "notes", *converted]
    )
