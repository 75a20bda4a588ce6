"""Picking the stations of a record, and describing them."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from itertools import pairwise

from weathergen.readers.cells.places import cell_id
from weathergen.readers.file import ReadingLog, spellings
from weathergen.readers.joining.grouping import Gauge
from weathergen.readers.refusal import ReadError
from weathergen.readers.series import Cell
from weathergen.records.record import Station
from weathergen.system.words import counted, listing


def station_of(name: str, gauge: Gauge) -> Station:
    """Return a station's name and position, each from the latest file that has it, since gauges move."""
    latest_first = [part.station for part in reversed(gauge)]
    facts = zip(*((own.name, own.lat, own.lon, own.elevation) for own in latest_first), strict=True)
    title, lat, lon, elevation = (next((x for x in fact if x not in ("", None)), None) for fact in facts)
    return Station(name, title or "", lat, lon, elevation)


def pick(gauges: dict[str, Gauge], wanted: Sequence[str], log: ReadingLog, where: str) -> dict[str, Gauge]:
    """Return the stations that --station asks for, in that order. Each is found by its id, or else by its name."""
    picked = {}
    for name in wanted:
        matches = [name] if name in gauges else []
        matches = matches or [i for i, g in gauges.items() if spellings(name) & spellings(i, g[-1].station.name)]
        if len(matches) != 1:
            known = [*gauges, *log.passed_over]
            problem = f"{name!r} fits the stations" if matches else f"there is no station {name!r}. It has"
            meant = matches or get_close_matches(name, known)
            tries = [{"station": [other if one == name else one for one in wanted]} for other in meant]
            raise ReadError(f"{where}: {problem} {listing(matches or known, 30)}.", tries)
        picked[matches[0]] = gauges[matches[0]]
    return picked


def with_rain(gauges: dict[str, Gauge], log: ReadingLog, where: str) -> dict[str, Gauge]:
    """Return the stations that have rainfall values. Refuse if none has, or if one that was asked for has not."""
    kept = {name: gauge for name, gauge in gauges.items() if any(part.has_rain for part in gauge)}
    empty = [name for name in gauges if name not in kept]
    asked = any(gauge[0].file.options.station for gauge in gauges.values())
    if not kept or (empty and asked):
        problem = f"{where}: there are no rainfall values" + (f" for {listing(empty)}." if asked else ".")
        raise ReadError("\n".join([problem, *log.notes]))
    if empty:
        left_out = counted(len(empty), "station{|s} without rainfall values {was|were} left out")
        log.add(where, f"{left_out}: {listing(empty)}.")
    return kept


def note_stations(stations: Sequence[Station], cells: Mapping[str, Cell], log: ReadingLog, where: str) -> None:
    """List the stations for a user who has picked none. Of a grid's `cells` a few are enough to show their ids."""
    names = [f"{s.id} ({s.name})" if s.name and s.name != s.id else s.id for s in stations]
    by_position = all(s.lat is not None and s.lon is not None and s.id == cell_id(s.lat, s.lon) for s in stations)
    found = f"{len(names):,} stations: {listing(names, 8 if cells or by_position else 60)}."
    if not cells:
        log.add(where, f"{found} Pick with --station.")
        return
    first = next(iter(cells.values()))
    (rows, columns), masked = first.grid.shape, first.total - len(cells)
    rest = f", on which {counted(masked, '{more is|more are}')} masked" if masked else ""
    log.add(where, f"{found} They are cells of a grid of {rows:,} x {columns:,}{rest}. Pick with --bbox or --station.")


def note_successive_files(gauges: dict[str, Gauge], log: ReadingLog, where: str) -> None:
    """Mention --join if files without station ids follow each other in time, as parts of one record would."""
    periods = sorted((gauge[0].times[0], gauge[-1].times[-1]) for gauge in gauges.values())
    by_file = all(not gauge[0].station.id for gauge in gauges.values())
    if by_file and all(early[0] < late[0] and early[1] < late[1] for early, late in pairwise(periods)):
        log.add(where, "each file was read as its own station. If they are parts of one record, give --join.")
