"""Keeping the gauges that lie within --bbox. The cells of a grid have been cut to it while their file was read."""

from collections.abc import Iterable, Sequence

import numpy as np

from weathergen.readers.box import FORM, Box
from weathergen.readers.file import ReadingLog
from weathergen.readers.joining.grouping import Gauge
from weathergen.readers.refusal import ReadError
from weathergen.records.record import Station
from weathergen.system.words import listing


def within_box(
    gauges: dict[str, Gauge], stations: Sequence[Station], box: Box, log: ReadingLog, where: str
) -> dict[str, Gauge]:
    """Return the grid cells, and the gauges whose position in `stations` is in the box. The others get a note."""
    points = [own for own in stations if gauges[own.id][0].cell is None]
    if not points:
        return gauges
    if box.on_axes:
        raise ReadError(f"{where}: gauges have no axes of their own. Give --bbox as {FORM} in degrees.")
    lat, lon = np.array([(own.lat, own.lon) for own in points], float).T
    ids, unknown = np.array([own.id for own in points]), np.isnan(lat + lon)
    if unknown.all():
        message = f"{where}: --bbox needs latitudes and longitudes, which {listing(ids, 3)} lacks."
        raise ReadError(message, [{"bbox": None}], {"station_table": "a file with id, lat and lon"})
    outside = ~(box.holds_y(lat) & box.holds_x(lon))
    if outside.sum() == len(gauges):
        raise empty_box(box, [str(Box.around(lat[~unknown], lon[~unknown]))], where)
    if outside.any() and next(iter(gauges.values()))[0].file.options.station:
        raise ReadError(f"{where}: --station asks for {listing(ids[outside])}, outside --bbox.", [{"bbox": None}])
    for left_out, why in ((outside & ~unknown, "outside --bbox"), (unknown, "without a position for --bbox")):
        if left_out.any():
            log.add(where, f"station{{|s}} {why} {{was|were}} left out: {listing(ids[left_out], 3)}.", left_out.sum())
    dropped = set(ids[outside])
    return {name: gauge for name, gauge in gauges.items() if name not in dropped}


def empty_box(box: Box, covered: Iterable[str], where: str) -> ReadError:
    """Return the error for a box that holds nothing. Latitude and longitude may have been swapped."""
    swapped = Box(box.south, box.west, box.north, box.east, box.on_axes)
    can_swap = box.west <= box.east and (box.on_axes or max(abs(box.west), abs(box.east)) <= 90)
    return ReadError(
        f"{where}: no station, and no centre of a cell, lies within --bbox {box}. "
        f"As {FORM}, the data covers {listing(dict.fromkeys(covered), 2)}.",
        [{"bbox": str(swapped)}] if can_swap else [],
    )
