"""The plan of a study: a scenario file and its records, checked and divided into tasks."""

from __future__ import annotations

import glob
import hashlib
import itertools
import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, TypedDict

from weathergen.climate.change import ClimateChange
from weathergen.climate.wording import grid_value_words
from weathergen.design.amounts.request import checked_totals
from weathergen.design.droughts.table import drought_totals
from weathergen.design.storms.ensemble import target_series
from weathergen.errors import InputError, check_choice
from weathergen.factors import change_factors
from weathergen.generator import generator_from
from weathergen.readers.companions import FILES, Companions
from weathergen.readers.reading import read
from weathergen.readers.refusal import ReadError
from weathergen.records.example import example_record
from weathergen.records.output_units import Units
from weathergen.records.record import Record
from weathergen.simulation.options import Layout, Length, check_layout
from weathergen.studies.batch import station_seed
from weathergen.studies.schema import StudyFile, Texts, parse
from weathergen.system.files import PathLike
from weathergen.system.options import as_keys, declared
from weathergen.system.paths import safe_names
from weathergen.version import __version__
from weathergen.writers.design_netcdf import check_duration_axis
from weathergen.writers.series import FORMATS, check_record, resolve_layout

BASELINE = "baseline"
_MAX_SCENARIOS = 100_000
_GRID_NEEDS_ONE_FIT = "A grid needs one generator for all its cells, so it cannot go with separately."
Kind = Literal["series", "design", "rarity", "events", "droughts", "storms", "memo", "workbook", "maps"]
# The table, in the study's folder, that the rows of each kind of task go to.
TABLES: dict[Kind, str] = {
    "series": "changes",
    "design": "design",
    "rarity": "rarity",
    "events": "events",
    "droughts": "droughts",
    "storms": "storms",
}
# How the file name of each kind of report ends.
REPORTS: dict[Kind, str] = {"memo": "memo.html", "workbook": "design.xlsx", "maps": "maps.nc"}
_RESERVED_NAMES = (*TABLES.values(), "response")


@dataclass(frozen=True)
class Scenario:
    """A named climate change.

    Attributes:
        point: its values of the keys that the grid varies; empty if it is not on the grid.
        inputs: the climate model's files from which the change was derived, if any.
    """

    name: str
    change: ClimateChange
    point: dict[str, float]
    inputs: tuple[Path, ...] = ()


@dataclass(frozen=True, eq=False)
class Site:
    """The stations that share one generator: all of them, or with `separately` a single one.

    Attributes:
        companions: the further keywords of `Generator.fit`, such as the hourly record.
        folder: the prefix of its outputs' paths, such as "stuttgart/"; empty if the stations share a generator.
    """

    record: Record
    companions: dict[str, Any]
    folder: str
    seed: int

    @property
    def checksums(self) -> list[str]:
        """The checksums of the record and of its companions."""
        return [record.checksum for record in (self.record, *self.companions.values()) if record]


class TaskResult(TypedDict):
    """The rows that a task adds to one of the study's tables, and their `attrs`, as JSON values."""

    rows: list[dict[str, Any]]
    attrs: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Task:
    """The work of making one output for one scenario at one site.

    Attributes:
        path: the output's path in the study's folder. It also identifies a task that only adds rows to a table.
        realizations: for a series, those that go in this file.
        design: the design table that the task builds on, filled in once that is made (see `builds_on`).
    """

    file: StudyFile
    site: Site
    scenario: Scenario
    kind: Kind
    path: str
    realizations: range | None = None
    design: TaskResult | None = None
    file_name: str = ""  # of the scenario file, for a report to cite

    @property
    def section(self) -> Any:
        """The section of the scenario file that asks for this output."""
        return getattr(
            self.file, {"series": "output", "storms": "storms", "droughts": "droughts"}.get(self.kind, "design")
        )

    @property
    def builds_on(self) -> str | None:
        """The scenario whose design table it needs: a report's own, or for a changed climate's table the baseline."""
        if self.kind in REPORTS:
            return self.scenario.name
        return BASELINE if self.kind == "design" and self.scenario.name != BASELINE else None

    @property
    def fingerprint(self) -> str:
        """A hash of everything that could change the result, and of nothing else."""
        site, generator = self.site, self.file.generator.given()
        parts = [__version__, self.path, site.checksums, site.seed, generator, self.scenario.name, self._settings()]
        return hashlib.sha256(json.dumps([parts, self.scenario.change.describe()], sort_keys=True).encode()).hexdigest()

    def _settings(self) -> Any:
        """Return the settings of the scenario file that bear on this kind of task."""
        file, stations = self.file, repr((self.site.record.stations, self.site.record.grid))
        if self.kind == "series":
            run = file.model_dump(include={"title", "years", "start_year", "realizations"})
            return [run, file.output.model_dump(exclude={"folder", "units"}), stations]
        if self.kind == "storms":
            return [self.section.given(), file.output.units, stations]
        if self.kind == "droughts":
            return self.section.given()
        design = self.section
        further = {"design": design.memo, "rarity": design.amounts, "events": design.events}
        return [vars(design.options()), further.get(self.kind, [design.intensity, file.output.units, stations])]


@dataclass(frozen=True, eq=False)
class Study:
    """A checked scenario file with its records and scenarios. `inputs` are all files read, the scenario file first."""

    file: StudyFile
    record: Record
    companions: dict[str, Any]
    scenarios: tuple[Scenario, ...]
    folder: Path
    inputs: tuple[Path, ...]

    @classmethod
    def open(
        cls,
        path: Path,
        *,
        folder: PathLike | None,
        years: int | None,
        seed: int | None,
        units: Units | None = None,
        layout: Layout | None = None,
    ) -> Study:
        """Read and check a scenario file and its records. Keywords that are not None override the file."""
        file = _overridden(parse(path), years, seed, units, layout)
        folder = folder or path.parent / (file.output.folder or f"results/{path.stem}")
        _check_settings(file, path)
        scenarios = tuple(_scenarios(file, path))
        with _errors_located(path, "[record]"):
            record, companions = _read_records(file, path.parent)
        for name, section in _questions(file).items():
            with _errors_located(path, f"[{name}]"):
                _check_question(name, section, record, separately=file.record.separately)
        for name, section in _writing(file).items():
            with _errors_located(path, f"[{name}]"):
                _check_writing(section, record, separately=file.record.separately)
        inputs = [path, *(run for scenario in scenarios for run in scenario.inputs)]
        inputs += [source for own in (record, *companions.values()) if own for source in own.source.paths]
        return cls(file, record, companions, scenarios, Path(folder).resolve(), tuple(inputs))

    def sites(self, seed: int) -> list[Site]:
        """Return one site for all stations or, with `separately`, a site with its own seed for each."""
        if not self.file.record.separately:
            return [Site(self.record, self.companions, "", seed)]
        folders = safe_names(self.record.ids, reserved=[f"{name}.csv" for name in _RESERVED_NAMES])
        pairs = zip(self.record.ids, folders, strict=True)
        return [
            Site(self.record.select(name), self.companions, f"{folder}/", station_seed(seed, name))
            for name, folder in pairs
        ]

    @property
    def kinds(self) -> list[Kind]:
        """The kinds of output that the file asks for, for each scenario."""
        file, design = self.file, self.file.design
        wanted: dict[Kind, Any] = {
            "series": file.output.format != "none",
            "design": design,
            "rarity": design and design.amounts,
            "events": design and design.events,
            "droughts": file.droughts,
            "storms": file.storms,
            "memo": design and design.memo,
            "workbook": design and design.workbook,
            "maps": design and design.layout == "grid",
        }
        return [kind for kind, is_wanted in wanted.items() if is_wanted]

    def tasks(self, site: Site) -> list[Task]:
        """Return a site's tasks: one for each scenario and kind of output.

        With `realizations_per_file`, a scenario's series gets a task for each group of realizations.
        """
        file, kinds, tasks = self.file, self.kinds, []
        step = file.output.realizations_per_file or file.realizations
        groups = [range(1, file.realizations + 1)[first : first + step] for first in range(0, file.realizations, step)]
        stems = safe_names([scenario.name for scenario in self.scenarios], length=160, reserved=_RESERVED_NAMES)
        for scenario, stem in zip(self.scenarios, stems, strict=True):
            for kind in kinds:
                if kind != "series":
                    tasks.append(Task(file, site, scenario, kind, f"{site.folder}{stem}@{REPORTS.get(kind, kind)}"))
                    continue
                for group in groups:
                    part = f"@r{group[0]:03d}" if len(groups) > 1 else ""
                    extension = FORMATS[file.output.format].extension_for(len(group))
                    tasks.append(Task(file, site, scenario, kind, f"{site.folder}{stem}{part}{extension}", group))
        return [replace(task, file_name=self.inputs[0].name) for task in tasks]


def _overridden(
    file: StudyFile, years: int | None, seed: int | None, units: Units | None, layout: Layout | None
) -> StudyFile:
    """Return the file's settings with the given values in place of its own, `years` and `layout` in every section."""
    update: dict[str, Any] = {}
    if seed is not None:
        update["seed"] = seed
    if units:
        update["output"] = file.output.model_copy(update={"units": units})
    if years is not None:
        update["years"] = years
        update |= {name: section.model_copy(update={"years": years}) for name, section in _questions(file).items()}
    if layout is not None:
        check_layout(layout)
        for name, section in {"output": file.output, **_questions(file)}.items():
            update[name] = update.get(name, section).model_copy(update={"layout": layout})
    return file.model_copy(update=update)


def _check_settings(file: StudyFile, path: Path) -> None:
    """Check what needs no record: the length of the series, the output and the generator."""
    with _errors_located(path, "the top"):
        Length(file.years, file.realizations, file.start_year)
    with _errors_located(path, "[output]"):
        check_choice("format", file.output.format, [*FORMATS, "none"])
        if file.output.format == "none" and not _questions(file):
            raise InputError('With format = "none" and no [design], [storms] or [droughts], there is nothing to do.')
    with _errors_located(path, "[generator]"):
        generator_from(file.generator.given())


def _questions(file: StudyFile) -> dict[str, Any]:
    """Return those of the sections [design], [storms] and [droughts] that the file has, by name."""
    return {name: getattr(file, name) for name in ("design", "storms", "droughts") if getattr(file, name)}


def _writing(file: StudyFile) -> dict[str, Any]:
    """Return those of the sections [output] and [storms] that write series, by name."""
    sections = {"output": file.output.format != "none" and file.output, "storms": file.storms}
    return {name: section for name, section in sections.items() if section}


def _check_writing(section: Any, record: Record, *, separately: bool) -> None:
    """Check the format and layout of an [output] or [storms] section against the record."""
    check_record(record, section.format, section.layout, section.pet)
    if separately and resolve_layout(section.format, section.layout) == "grid":
        raise InputError(_GRID_NEEDS_ONE_FIT)


def _check_question(name: str, section: Any, record: Record, *, separately: bool) -> None:
    """Check a [design], [storms] or [droughts] section against the record's stations."""
    options = section.options()
    if separately and (options.weights or getattr(options, "at", None)):
        raise InputError("weights and at need one generator for all stations, so they cannot go with separately.")
    if separately and getattr(options, "layout", None) == "grid":
        raise InputError(_GRID_NEEDS_ONE_FIT)
    if name == "droughts":
        drought_totals(record.ids, options, record.grid)
    elif name == "storms":
        check_choice("format", section.format, FORMATS)
        target_series(checked_totals(record.ids, options.design(), record.grid), options.at)
    else:
        checked_totals(record.ids, options, record.grid)
        if options.layout == "grid":
            check_duration_axis(options.durations)
        if section.rarity().events and options.window != "moving":
            raise InputError("events are totals over moving windows, so they cannot go with blocks.")


@contextmanager
def _errors_located(path: Path, where: str) -> Iterator[None]:
    """Prefix an InputError of the block with the file and the section that caused it."""
    try:
        yield
    except ReadError as error:
        error.cause, error.spell = f"{path}, at {where}: {error.cause}", as_keys
        raise
    except InputError as error:
        raise InputError(f"{path}, at {where}: {error}") from None


def _matching_files(patterns: Texts, base: Path) -> list[Path]:
    """Return the files that paths or patterns such as "data/*.csv" name, relative to the folder `base`."""
    found = []
    for pattern in [patterns] if isinstance(patterns, str) else patterns:
        matches = [pattern] if (base / pattern).exists() else sorted(glob.glob(pattern, root_dir=base))  # noqa: PTH207
        if not matches:
            raise InputError(f"No file matches {pattern!r}. Paths are relative to the scenario file.")
        found += [base / match for match in matches]
    return found


def _read_records(file: StudyFile, base: Path) -> tuple[Record, dict[str, Any]]:
    """Read what [record] names, and return the record and the further keywords for a fit to it."""
    options = file.record.model_dump(exclude_unset=True, exclude={"files", "example", "separately"})
    if (file.record.files is None) == (file.record.example is None):
        raise InputError("Give either files or example.")
    named = {field.key: options.pop(field.key) for field in declared(Companions) if field.key in options}
    named.update({key: _matching_files(named[key], base) for key in FILES if key in named})
    companions = Companions(**named)
    if file.record.files is None:
        extra = options.keys() - {"station"}
        if extra:
            raise InputError(f"{extra.pop()} applies to files, not to the example.")
        record = example_record(catchment=file.record.example == "catchment", grid=file.record.example == "grid")
        record = record.select(options["station"]) if options else record
    else:
        if "station_table" in options:
            options["station_table"] = base / options["station_table"]
        record = read(_matching_files(file.record.files, base), **options)
    return record, companions.read(options, record)


def _scenarios(file: StudyFile, path: Path) -> Iterator[Scenario]:
    """Yield the baseline, the named scenarios and the points of the grid."""
    yield Scenario(BASELINE, ClimateChange(), {})
    for name, section in file.scenarios.items():
        with _errors_located(path, f"[scenarios.{name}]"):
            yield _named_scenario(name, section.given(), path.parent)
    if file.grid:
        with _errors_located(path, "[grid]"):
            for scenario in _grid_scenarios(file.grid.given()):
                if scenario.name in file.scenarios:
                    raise InputError(f"A named scenario is also called {scenario.name!r}. Rename it.")
                yield scenario


def _named_scenario(name: str, settings: dict[str, Any], base: Path) -> Scenario:
    """Return the scenario of a [scenarios.NAME] section. Its own keys override a climate model's change factors."""
    if name == BASELINE:
        raise InputError("The baseline is always run, without changes. Give this scenario another name.")
    runs = settings.pop("climate_model", None)
    if not runs:
        return Scenario(name, ClimateChange(**settings), {})
    control, future = (_matching_files(runs.pop(run), base) for run in ("control", "future"))
    if settings.get("wet_day_threshold"):
        runs["wet_day_threshold"] = settings["wet_day_threshold"]
    if "wet_days_percent" in settings:
        # The file's own figure is at the file's own threshold, not at that of the factor which it replaces.
        settings.setdefault("wet_day_threshold", ClimateChange.wet_day_threshold)
    return Scenario(name, replace(change_factors(control, future, **runs), **settings), {}, (*control, *future))


def _grid_scenarios(settings: dict[str, Any]) -> Iterator[Scenario]:
    """Yield a scenario for each combination of the lists in [grid], named as in "mean_percent+10"."""
    axes = {key: values for key, values in settings.items() if isinstance(values, list) and key != "ramp"}
    if not axes or not all(0 < len(values) == len(set(values)) for values in axes.values()):
        raise InputError("A grid needs one or more lists of distinct values, such as mean_percent = [-10, 0, 10].")
    if math.prod(map(len, axes.values())) > _MAX_SCENARIOS:
        raise InputError(f"The grid has more than {_MAX_SCENARIOS:,} points.")
    for values in itertools.product(*axes.values()):
        point = dict(zip(axes, values, strict=True))
        name = "_".join(key.removeprefix("pathway") + grid_value_words(key, value) for key, value in point.items())
        yield Scenario(name, ClimateChange(**settings | point), point)
