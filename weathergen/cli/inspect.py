"""`weathergen inspect`: what was read from the files, and what looks suspicious in it."""

from dataclasses import asdict
from typing import TYPE_CHECKING

from weathergen.cli.groups import with_groups
from weathergen.cli.options import Files, Json, OutputUnits, Reading, units_of
from weathergen.cli.terminal import number, plain, print_json, print_table
from weathergen.records.output_units import mm_per

if TYPE_CHECKING:
    from weathergen.records.inspection import Inspection, StationSummary


@with_groups
def inspect(files: Files, json: Json = False, *, reading: Reading, shown: OutputUnits) -> None:
    """Show what was read: format, units, period, gaps, resolution and suspicious values."""
    from weathergen.readers.reading import read
    from weathergen.records import inspection

    result = inspection.inspect(read(files, **reading))
    if json:
        stations = [asdict(station) for station in result.stations]
        print_json({**result.source.to_dict(), "variables": result.variables, "stations": stations})
    else:
        _print_inspection(result, units_of(shown))


def _station_cells(station: "StationSummary", units: str) -> dict[str, str]:
    """Return a station's summary as text, by column heading. What is unknown is empty."""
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


def _print_stations(rows: list[dict[str, str]]) -> None:
    """Print one station as a list and several as a table, without the columns that are empty."""
    headers = [header for header in rows[0] if any(row[header] for row in rows)]
    if len(rows) == 1:
        for header in headers:
            print(plain(f"{header:<17}{rows[0][header]}"))
    else:
        cells = [[row[header] for header in headers] for row in rows]
        print_table(headers, cells, left=2 if "name" in headers else 1)


def _print_inspection(result: "Inspection", units: str) -> None:
    """Print the format, the stations' summaries, and the findings of the screening."""
    print(plain(f"Format: {result.source.format}, rainfall in {result.source.units}"))
    print(plain(f"Variables: {', '.join(result.variables)}\n"))
    rows = [_station_cells(station, units) for station in result.stations]
    _print_stations(rows)
    findings = [(station.id, finding) for station in result.stations for finding in station.findings]
    print("\nCheck before fitting:" if findings else "\nNothing suspicious was found.")
    for name, finding in findings:
        print(plain(f"- {name}: {finding.message}" if len(rows) > 1 else f"- {finding.message}"))
