"""The hours in a saved model: an optional group of the NetCDF file."""

import json
from dataclasses import asdict
from typing import Any

import numpy as np

from weathergen.errors import InputError
from weathergen.models.hourly.model import Hourly
from weathergen.records.hours import HourlyRecord
from weathergen.records.record import Source, Station

_GROUP = "hourly"


def write_hours(file: Any, hours: Hourly | None) -> None:
    """Save the hourly record and how it serves the stations, if there is one, in an open NetCDF dataset."""
    if hours is None:
        return
    record, group = hours.record, file.createGroup(_GROUP)
    group.contents = json.dumps(
        {
            "start": str(record.start),
            "stations": [asdict(station) for station in record.stations],
            "source": record.source.to_dict(),
            "given_day_start": record.day_start,
            "day_start": hours.day_start,
            "follows": hours.follows,
            "measures": hours.measures,
        },
        default=np.generic.item,
    )
    dimensions = [group.createDimension(*pair) for pair in zip(("hour", "gauge"), record.pr.shape, strict=True)]
    group.createVariable("pr", "f8", dimensions, zlib=True, shuffle=False)[:] = record.pr


def read_hours(file: Any) -> Hourly | None:
    """Return what `write_hours` saved in an open NetCDF dataset; None if the model has no hours."""
    if _GROUP not in file.groups:
        return None
    group = file.groups[_GROUP]
    about = json.loads(group.contents)
    origin = about["source"]
    source = Source(tuple(origin["files"]), origin["format"], origin["units"], tuple(origin["notes"]))
    stations = tuple(Station(**station) for station in about["stations"])
    rain = np.ma.filled(group["pr"][:], np.nan)
    record = HourlyRecord(np.datetime64(about["start"], "h"), rain, stations, source, about["given_day_start"])
    if record.checksum != file.hourly_sha256:
        raise InputError("The saved model is damaged: its hours do not match their checksum. Fit the model again.")
    return Hourly(record, about["day_start"], tuple(about["follows"]), tuple(about["measures"]))
