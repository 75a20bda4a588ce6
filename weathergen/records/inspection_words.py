"""An inspection as text, for the terminal, the page and the notebook: its table of stations, and its findings."""

from collections.abc import Sequence, Sized
from typing import NamedTuple

from weathergen.records.inspection import Inspection, StationSummary, summarise
from weathergen.records.output_units import mm_per
from weathergen.records.record import Record
from weathergen.records.screening import Finding
from weathergen.system.words import counted, listing

_FEW = 3  # up to so many stations, each is told its finding in full
_LONGEST_TABLE, _START_OF_TABLE = 30, 10
KIND_TITLES = {
    "short": "Short record",
    "gap": "Gaps",
    "zeros": "Runs of zeros",
    "wet_only": "Dry days lacking",
    "units": "Doubtful unit",
    "impossible": "Impossible values",
    "outlier": "Outliers",
    "repeated": "Repeats",
    "trend": "Trend",
    "step": "Step",
}


class Remark(NamedTuple):
    """One line of the list of findings. If it stands for many stations, `details` has the line of each."""

    text: str
    fatal: bool
    details: Sequence[str] = ()


def station_rows(stations: Sequence[StationSummary], units: str) -> list[dict[str, str]]:
    """Return each station's summary as text by heading, without the headings under which nothing is known."""
    rows = [_cells(station, units) for station in stations]
    headings = [heading for heading in rows[0] if any(row[heading] for row in rows)]
    return [{heading: row[heading] for heading in headings} for row in rows]


def weather_rows(inspection: Inspection) -> list[dict[str, str]]:
    """Return the summary of each known variable beside the rain, as text by heading."""
    return [
        {"variable": own.name, "unit": own.unit}
        | {heading: f"{getattr(own, heading):.1f}" for heading in ("mean", "lowest", "highest")}
        | {"missing": f"{own.missing_share:.1%}"}
        for own in inspection.weather
    ]


def _cells(station: StationSummary, units: str) -> dict[str, str]:
    """Return a station's summary as text, by column heading. What is unknown is empty."""

    def number(value: float | None, spec: str) -> str:
        return "" if value is None else format(value, spec)

    annual, largest = (mm and mm / mm_per(units) for mm in (station.annual_mm, station.max_mm))
    return {
        "station": station.id,
        "name": station.name if station.name != station.id else "",
        "first": station.first or "",
        "last": station.last or "",
        "valid days": f"{station.valid_days:,}",
        "missing": number(station.missing_days, ","),
        "wet (> 0 mm)": number(station.wet_share, ".0%"),
        f"{units}/year": number(annual, ",.0f" if units == "mm" else ".1f"),
        f"max {units}": number(largest, ".1f" if units == "mm" else ".2f"),
        "on": station.max_date or "",
        "lat": number(station.lat, ".3f"),
        "lon": number(station.lon, ".3f"),
        "elevation": number(station.elevation, ".0f"),
        "resolution (mm)": station.resolution or "",
    }


def rows_shown(stations: Sized) -> int:
    """Return how many stations to list: all, or only the first few of a grid."""
    return len(stations) if len(stations) <= _LONGEST_TABLE else _START_OF_TABLE


def inspect_to_show(record: Record) -> Inspection:
    """Return the inspection with the resolutions of the listed stations only, which for a grid is much quicker."""
    return summarise(record, record.select(record.ids[: rows_shown(record.ids)]).resolution)


def grid_words(record: Record) -> str:
    """Return a line on a record's grid: its axes, projection, and where the cells with data lie. Empty for gauges."""
    grid, cells = record.grid, record.stations
    if grid is None:
        return ""
    projection = grid.mapping.attributes.get("grid_mapping_name", "").replace("_", " ") if grid.mapping else ""
    parts = [" x ".join(f"{len(axis.values):,} {axis.name}" for axis in (grid.y, grid.x)), projection]
    parts.append(counted(len(cells), "cell{|s} with data"))
    for word, found in {"latitude": [own.lat for own in cells], "longitude": [own.lon for own in cells]}.items():
        if known := [degrees for degrees in found if degrees is not None]:
            parts.append(f"{word} {min(known):.3f} to {max(known):.3f}")
    return f"Grid: {', '.join(filter(None, parts))}"


def range_words(stations: Sequence[StationSummary], units: str) -> str:
    """Return a sentence on many stations: the range of their valid days and annual means, and their largest day."""
    days = [station.valid_days for station in stations]
    parts = [f"{min(days):,} to {max(days):,} valid days" if min(days) < max(days) else f"{days[0]:,} valid days"]
    if annual := sorted((own for own in stations if own.annual_mm is not None), key=lambda own: own.annual_mm or 0):
        low, high = (_cells(station, units)[f"{units}/year"] for station in (annual[0], annual[-1]))
        parts.append(f"{low} to {high} {units} a year")
    wettest = max(stations, key=lambda station: station.max_mm or 0)
    if wettest.max_mm:
        amount = _cells(wettest, units)[f"max {units}"]
        parts.append(f"a largest day of {amount} {units}, at {wettest.id} on {wettest.max_date}")
    return f"The {len(stations):,} stations have {'; '.join(parts)}."


def remarks(stations: Sequence[StationSummary]) -> list[Remark]:
    """Return the findings to list. A kind that many stations have is given once, with their count and one example."""
    if len(stations) == 1:
        return [Remark(finding.message, finding.fatal) for finding in stations[0].findings]
    alike: dict[tuple[str, bool], list[tuple[str, Finding]]] = {}
    for station in stations:
        for finding in station.findings:
            alike.setdefault((finding.kind, finding.fatal), []).append((station.id, finding))
    listed = []
    for (kind, fatal), found in alike.items():
        ids = dict.fromkeys(name for name, _ in found)
        lines = [f"{name}: {finding.message}" for name, finding in found]
        if len(ids) <= _FEW:
            listed += [Remark(line, fatal) for line in lines]
            continue
        where = f"all {len(ids):,} stations"
        if len(ids) < len(stations):
            where = f"{len(ids):,} of {len(stations):,} stations ({listing(ids, 4)})"
        listed.append(Remark(f"{KIND_TITLES[kind]} at {where}. For example, {lines[0]}", fatal, lines))
    return sorted(listed, key=lambda remark: not remark.fatal)
