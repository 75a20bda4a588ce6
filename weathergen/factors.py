"""`weathergen.change_factors`: reads two runs of a climate model, and hands them to `climate.factors`."""

from collections.abc import Sequence

from weathergen.climate.change import ClimateChange
from weathergen.climate.factors import ASPECTS, WET_DAY_MM, change_between
from weathergen.readers.reading import read
from weathergen.records.record import Record
from weathergen.system.files import PathLike

Run = Record | PathLike | Sequence[PathLike]


def change_factors(
    control: Run,
    future: Run,
    *,
    station: str | Sequence[str] | None = None,
    use: Sequence[str] = ASPECTS,
    wet_day_threshold: float = WET_DAY_MM,
) -> ClimateChange:
    """Derive a climate change from a control run and a future run of a climate model, pooled over their cells.

    Mean, wet days and temperature are by month. Extremes are for the year, from the mean of each cell's wettest 0.2%
    of days, since a month holds too few.

    Args:
        control: the run for today's climate, as a record or its files.
        future: the run for the future climate, in the same forms.
        station: the cells to pool; all by default.
        use: which of "mean", "wet_days", "extremes" and "temperature" to change.
        wet_day_threshold: the rain in mm that makes a day wet, both in the runs and when the change is applied.

    Returns:
        The change, in per cent and degrees.

    Raises:
        InputError: a run has under 5 years or hardly any rain, or the two have different cells.
    """
    return change_between(_as_record(control, station), _as_record(future, station), use, wet_day_threshold)


def _as_record(run: Run, station: str | Sequence[str] | None) -> Record:
    if isinstance(run, Record):
        return run if station is None else run.select(station)
    return read(run, station=station)
