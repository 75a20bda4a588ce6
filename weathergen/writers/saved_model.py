"""Saved generators: NetCDF that holds the record, the settings and everything that was estimated."""

import json
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from weathergen.errors import InputError, held_back
from weathergen.extremes.trend import Trend
from weathergen.models.assembly import Fit, assemble, gappy_variables
from weathergen.models.history import History
from weathergen.models.recipe import Recipe
from weathergen.records.grid import Grid
from weathergen.records.record import Record, Source, Station
from weathergen.records.variables import Formula, Original, Variables
from weathergen.system.arrays import Floats
from weathergen.system.blocks import slices
from weathergen.system.files import PathLike, protected, staged
from weathergen.system.netcdf import NETCDF_EXTENSIONS, Packed, created, opened, pack
from weathergen.system.paths import check_extension
from weathergen.writers.saved_hours import read_hours, write_hours

# Format 3 adds the grid, the original columns and the weather's persistence. A model of format 2 has none of them.
FORMAT_VERSION = 3
_FORMAT_ATTRIBUTE = "weathergen_model_format"
_HDF5_SIGNATURE = b"\x89HDF"
_CHUNK_VALUES = 2**18  # the record is compressed in chunks of whole days with about this many values


def save_model(fit: Fit, path: PathLike, *, overwrite: bool) -> None:
    """Save a fitted generator: the record as an array, and its settings and estimates as JSON text."""
    check_model_name(path)
    record = fit.record
    contents: dict[str, Any] = {"settings": fit.recipe.settings(), "state": fit.state(), "variables": fit.variables[1:]}
    if fit.region_trend:
        contents["region_trend"] = fit.region_trend
    with (
        protected([*(record.source.paths if record else ()), *(fit.hours.record.source.paths if fit.hours else ())]),
        staged(path, overwrite=overwrite) as draft,
        created(draft, then=_packed(_arrays(record)) if record else ()) as file,
    ):
        file.setncatts(
            {**fit.provenance(None, None), "title": "A fitted weathergen generator", _FORMAT_ATTRIBUTE: FORMAT_VERSION}
        )
        write_hours(file, fit.hours)
        if record is not None:
            originals = Variables(record.variables).originals
            about = {
                "start": str(record.start),
                "stations": [asdict(station) for station in record.stations],
                "variables": list(record.variables),
                "originals": {name: asdict(own.formula) for name, own in originals.items()},
                "source": record.source.to_dict(),
                "grid": record.grid and record.grid.to_dict(),
            }
            contents = {**contents, "record": about}
            shape = len(_arrays(record)), *record.pr.shape
            dimensions = [
                file.createDimension(*pair) for pair in zip(("variable", "day", "station"), shape, strict=True)
            ]
            chunk = 1, _chunk_days(record.pr), len(record.stations)
            file.createVariable("record", "f8", dimensions, zlib=True, shuffle=False, chunksizes=chunk)
        text = np.frombuffer(json.dumps(contents, default=np.generic.item).encode(), dtype="S1")
        file.createVariable("contents", "S1", [file.createDimension("character", len(text))], zlib=True)[:] = text


def _arrays(record: Record) -> list[Floats]:
    """Return the record's arrays in the order in which they are stored: rain, further variables, original columns."""
    originals = Variables(record.variables).originals
    return [record.pr, *record.variables.values(), *(own.values for own in originals.values())]


def _chunk_days(values: Floats) -> int:
    """Return the days in a stored chunk of a time x station array."""
    return min(max(_CHUNK_VALUES // values.shape[1], 1), len(values))


def _packed(arrays: list[Floats]) -> Iterator[Packed]:
    """Yield the compressed chunks of the file's variable `record`, which holds the `arrays` one after the other."""
    length = _chunk_days(arrays[0])
    for number, values in enumerate(arrays):
        for days in slices(len(values), length):
            whole = np.pad(values[days], [(0, days.start + length - days.stop), (0, 0)])
            yield from pack("record", (number, days.start, 0), whole[None], 1)


def is_model_file(path: PathLike) -> bool:
    """Return whether a file is a saved model, judged by its contents and not its name."""
    try:
        with Path(path).open("rb") as raw:
            if raw.read(len(_HDF5_SIGNATURE)) != _HDF5_SIGNATURE:
                return False

        with opened(path) as file:
            return _FORMAT_ATTRIBUTE in file.ncattrs()
    except OSError:
        return False


def check_model_name(path: PathLike) -> None:
    """Refuse a path without a NetCDF extension."""
    check_extension(path, "A saved model", NETCDF_EXTENSIONS)


def load_model(path: PathLike) -> Fit:
    """Rebuild a fitted generator from a saved model, without estimating anything again."""
    record, contents = _read(path)
    every_pair = contents["state"].get("every_pair", True)  # before 0.5.0, gaps were filled in no other way
    recipe = Recipe.from_settings(contents["settings"])
    history, gappy = None, gappy_variables(recipe)
    if record is not None:
        with held_back():
            history = History.prepare(record, contents["variables"], gappy=gappy, screened=False, every_pair=every_pair)
    fit = assemble(recipe, record, history, contents["state"])
    trend = Trend(*contents["region_trend"]) if "region_trend" in contents else None
    return replace(fit, inputs=(Path(path).resolve(),), hours=contents["hours"], region_trend=trend)


def _read(path: PathLike) -> tuple[Record | None, dict[str, Any]]:
    """Return a saved model's record, if it has one, and its other contents in the current format."""

    try:
        with opened(path) as file:
            file.set_auto_mask(False)
            if _FORMAT_ATTRIBUTE not in file.ncattrs():
                raise InputError(f"{path} is not a saved model. Make one with `weathergen fit` or Generator.save.")
            version = file.getncattr(_FORMAT_ATTRIBUTE)
            if version > FORMAT_VERSION:
                raise InputError(f"{path} has model format {version}, from a newer weathergen. Upgrade to open it.")
            contents = json.loads(file["contents"][:].tobytes())
            contents["hours"] = read_hours(file)
            if version == 1:
                _upgrade_format_1(contents["settings"], contents["state"])
            if contents["settings"]["model"]["type"] == "knn":
                contents["settings"]["model"].setdefault("weather_memory", False)  # format 2 copied the variables
            if "record" not in contents:
                return None, contents
            about, (pr, *others), checksum = contents["record"], file["record"][:], file.record_sha256
    except (OSError, RuntimeError, IndexError, json.JSONDecodeError) as error:
        raise InputError(f"Cannot open {path} as a saved model: {getattr(error, 'strerror', None) or error}.") from None
    origin = about["source"]
    source = Source(tuple(origin["files"]), origin["format"], origin["units"], tuple(origin["notes"]))
    stations = tuple(Station(**station) for station in about["stations"])
    formulas = about.get("originals", {})
    columns = dict(zip([*about["variables"], *formulas], others, strict=True))
    originals = {name: Original(columns.pop(name), Formula(**formula)) for name, formula in formulas.items()}
    variables = Variables(columns, originals)
    grid = Grid.from_dict(about["grid"]) if about.get("grid") else None
    record = Record(np.datetime64(about["start"]), pr, stations, variables, source, grid)
    if record.checksum != checksum:
        raise InputError(f"{path} is damaged: its record does not match its checksum. Fit the model again.")
    return record, contents


def _upgrade_format_1(settings: dict[str, Any], state: dict[str, Any]) -> None:
    """Add, in place, the settings that format 1 lacked, so that the model keeps its climate and its seeds' numbers."""
    if settings["model"]["type"] == "knn":
        settings["model"]["dry_spells"] = False
        state["model"] = state["model"] and state["model"] | {"setting": None, "response": None, "shifts": {}}
    tail = state["tail"]
    if tail:
        if settings["tail"]["type"] == "mtm":
            settings["tail"] |= {"widen": 0, "storm_variance": None, "storm_everywhere": True}
        shapes, prior = tail["shape"][0], settings["tail"]["prior"]
        priors = [prior and [*prior, prior[1]]] * len(shapes)
        tail |= {"storm_variance": shapes, "storm_groups": [[0] * len(shapes)], "priors": priors}
