"""Leaving out totals that only show when series are seen together: over several stations, or over several days."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from weathergen.readers.series import Series
from weathergen.readers.values.flags import drop_totals
from weathergen.records.summaries import names_summary, summaries_among
from weathergen.records.units import DAY
from weathergen.system.words import listing


def without_summaries(parts: list[Series]) -> list[Series]:
    """Leave out those of a file's rows, ids or sheets that sum up the other stations, such as `Mean`."""
    names = [part.station.id or part.file.sheet for part in parts]
    if not any(map(names_summary, names)):
        return parts
    file = parts[0].file
    if file.options.station or file.options.sheet or len(file.options.column) > 1:
        return parts
    pieces = defaultdict(list)
    for name, part in zip(names, parts, strict=True):
        pieces[name].append(pd.Series(part.values.get("pr", np.nan), part.seconds))
    rain = pd.DataFrame({name: pd.concat(own).groupby(level=0).first() for name, own in pieces.items()})
    summaries = list(rain.columns[summaries_among(list(rain), lambda at: rain.iloc[:, at].to_numpy())])
    if summaries:
        file.note(f"left out {listing(summaries)}, which belong to no one station. To read one, give --station.")
    return [part for name, part in zip(names, parts, strict=True) if name not in summaries]


def drop_held_over(gauge: Sequence[Series]) -> None:
    """Make a total over several days missing, in place, where those days are marked `Acum` in another file or sheet."""
    held = [part.held_over.astype("datetime64[D]") + 1 for part in gauge if part.held_over is not None]
    for part in gauge if any(map(len, held)) else ():
        if "pr" in part.values and part.step == DAY and not part.has_hours:
            totals = np.isin(part.times, np.concatenate(held)) & ~np.isnan(part.values["pr"])
            drop_totals(part.file, part.values["pr"], part.times, totals)
