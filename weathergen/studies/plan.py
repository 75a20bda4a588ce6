"""A scenario file, checked and laid out as tasks."""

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
from weathergen.design.amounts.request import checked_totals
from weathergen.design.droughts.table import drought_totals
from weathergen.design.storms.ensemble import target_series
from weathergen.errors import InputError, check_choice
from weathergen.factors import change_factors
from weathergen.generator import generator_from
from weathergen.readers.companions import FILES, Companions
from weathergen.readers.reading import read
from weathergen.records.example import example_record
from weathergen.records.record import Record
from weathergen.simulation.options import Length
from weathergen.studies.batch import station_seed
from weathergen.studies.schema import StudyFile, Texts, parse
from weathergen.system.options import declared
from weathergen.system.paths import safe_names
from weathergen.version import __version__
from weathergen.writers.series import FORMATS

BASELINE = "baseline"
_MAX_SCENARIOS = 100_000
Kind = Literal["series", "design", "rarity", "events", "droughts", "storms", "memo", "workbook"]
# The table, in the study's folder, that the rows of each kind of task go to.
TABLES: dict[Kind, str] = {
    "series": "changes",
    "design": "design",
    "rarity": "rarity",
    "events": "events",
    "droughts": "droughts",
    "storms": "storms",
}
REPORTS: dict[Kind, str] = {"memo": "memo.html", "workbook": "design.xlsx"}
_RESERVED = (*TABLES.values(), "response")


@dataclass(frozen=True)
class Scenario:
    """`point` is its place on the grid's varying keys, if it is on the grid. `inputs` are a climate model's."""

    name: str
    change: ClimateChange
    point: dict[str, float]
    inputs: tuple[Path, ...] = ()


@dataclass(frozen=True, eq=False)
class Site:
    """Stations that share a generator. `folder` is empty if the study has only one site."""

    record: Record
    companions: dict[str, Any]
    folder: str
    seed: int

    @property
    def checksums(self) -> list[str]:
        return [record.checksum for record in (self.record, *self.companions.values()) if record]


class Result(TypedDict):
    """The rows that a task adds to one of the study's tables, and their `attrs`, as JSON values."""

    rows: list[dict[str, Any]]
    attrs: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Task:
    """One output of one scenario at one site. Only series have `realizations`.

    `design` is a design table that the task builds on, once that is there: for a changed climate's table the
    baseline's, and for a report its own scenario's.
    """

    file: StudyFile
    site: Site
    scenario: Scenario
    kind: Kind
    path: str
    realizations: range | None = None
    design: Result | None = None
    file_name: str = ""  # of the scenario file, for a report to cite

    @property
    def section(self) -> Any:
        """The part of the file that asks for it."""
        return getattr(
            self.file, {"series": "output", "storms": "storms", "droughts": "droughts"}.get(self.kind, "design")
        )

    @property
    def builds_on(self) -> str | None:
        """The name of the scenario whose design table it needs."""
        if self.kind in REPORTS:
            return self.scenario.name
        return BASELINE if self.kind == "design" and self.scenario.name != BASELINE else None

    @property
    def fingerprint(self) -> str:
        """It changes with anything that could change the result, and with nothing else."""
        site, generator = self.site, self.file.generator.given()
        parts = [__version__, self.path, site.checksums, site.seed, generator, self.scenario.name, self._settings()]
        return hashlib.sha256(json.dumps([parts, self.scenario.change.describe()], sort_keys=True).encode()).hexdigest()

    def _settings(self) -> Any:
        file, stations = self.file, repr(self.site.record.stations)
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
    file: StudyFile
    record: Record
    companions: dict[str, Any]
    scenarios: tuple[Scenario, ...]
    folder: Path
    inputs: tuple[Path, ...]

    @classmethod
    def open(cls, path: Path, **overrides: Any) -> Study:
        """Read and check a scenario file and its records. `overrides` replace years, seed, units or the folder."""
        file = parse(path)
        folder = overrides["folder"] or path.parent / (file.output.folder or f"results/{path.stem}")
        if overrides["seed"] is not None:
            file = file.model_copy(update={"seed": overrides["seed"]})
        if units := overrides.get("units"):
            file = file.model_copy(update={"output": file.output.model_copy(update={"units": units})})
        if (years := overrides["years"]) is not None:
            sections = {name: own.model_copy(update={"years": years}) for name, own in _questions(file).items()}
            file = file.model_copy(update={"years": years, **sections})
        with _blaming(path, "the top"):
            Length(file.years, file.realizations, file.start_year)
        with _blaming(path, "[output]"):
            check_choice("format", file.output.format, [*FORMATS, "none"])
            if file.output.format == "none" and not _questions(file):
                raise InputError(
                    'With format = "none" and no [design], [storms] or [droughts], there is nothing to do.'
                )
        with _blaming(path, "[generator]"):
            generator_from(file.generator.given())
        scenarios = tuple(_scenarios(file, path))
        with _blaming(path, "[record]"):
            record, companions = _records(file, path.parent)
        for name, section in _questions(file).items():
            with _blaming(path, f"[{name}]"):
                _check_question(name, section, record.ids, separately=file.record.separately)
        inputs = [path, *(run for scenario in scenarios for run in scenario.inputs)]
        inputs += [source for own in (record, *companions.values()) if own for source in own.source.paths]
        return cls(file, record, companions, scenarios, Path(folder).resolve(), tuple(inputs))

    def sites(self, seed: int) -> list[Site]:
        if not self.file.record.separately:
            return [Site(self.record, self.companions, "", seed)]
        folders = safe_names(self.record.ids, reserved=[f"{name}.csv" for name in _RESERVED])
        pairs = zip(self.record.ids, folders, strict=True)
        return [
            Site(self.record.select(name), self.companions, f"{folder}/", station_seed(seed, name))
            for name, folder in pairs
        ]

    @property
    def kinds(self) -> list[Kind]:
        """What is made of each scenario."""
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
        }
        return [kind for kind, is_wanted in wanted.items() if is_wanted]

    def tasks(self, site: Site) -> list[Task]:
        file, kinds, tasks = self.file, self.kinds, []
        step = file.output.realizations_per_file or file.realizations
        groups = [range(1, file.realizations + 1)[first : first + step] for first in range(0, file.realizations, step)]
        stems = safe_names([scenario.name for scenario in self.scenarios], length=160, reserved=_RESERVED)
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


def _questions(file: StudyFile) -> dict[str, Any]:
    """The sections that ask for more than series."""
    return {name: getattr(file, name) for name in ("design", "storms", "droughts") if getattr(file, name)}


def _check_question(name: str, section: Any, ids: list[str], *, separately: bool) -> None:
    options = section.options()
    if separately and (options.weights or getattr(options, "at", None)):
        raise InputError("weights and at need one generator for all stations, so they cannot go with separately.")
    if name == "droughts":
        drought_totals(ids, options)
    elif name == "storms":
        check_choice("format", section.format, FORMATS)
        target_series(checked_totals(ids, options.design()), options.at)
    else:
        checked_totals(ids, options)
        if section.rarity().events and options.window != "moving":
            raise InputError("events are totals over moving windows, so they cannot go with blocks.")


@contextmanager
def _blaming(path: Path, where: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}, at {where}: {error}") from None


def _paths(patterns: Texts, base: Path) -> list[Path]:
    found = []
    for pattern in [patterns] if isinstance(patterns, str) else patterns:
        matches = [pattern] if (base / pattern).exists() else sorted(glob.glob(pattern, root_dir=base))  # noqa: PTH207
        if not matches:
            raise InputError(f"No file matches {pattern!r}. Paths are relative to the scenario file.")
        found += [base / match for match in matches]
    return found


def _records(file: StudyFile, base: Path) -> tuple[Record, dict[str, Any]]:
    """The record, and the further keywords for a fit to it."""
    options = file.record.model_dump(exclude_unset=True, exclude={"files", "example", "separately"})
    if (file.record.files is None) == (file.record.example is None):
        raise InputError("Give either files or example.")
    named = {field.key: options.pop(field.key) for field in declared(Companions) if field.key in options}
    named.update({key: _paths(named[key], base) for key in FILES if key in named})
    companions = Companions(**named)
    if file.record.files is None:
        if extra := options.keys() - {"station"}:
            raise InputError(f"{extra.pop()} applies to files, not to the example.")
        record = example_record(catchment=file.record.example == "catchment")
        record = record.select(options["station"]) if options else record
    else:
        if "station_table" in options:
            options["station_table"] = base / options["station_table"]
        record = read(_paths(file.record.files, base), **options)
    return record, companions.read(options, record)


def _scenarios(file: StudyFile, path: Path) -> Iterator[Scenario]:
    yield Scenario(BASELINE, ClimateChange(), {})
    for name, section in file.scenarios.items():
        with _blaming(path, f"[scenarios.{name}]"):
            yield _named(name, section.given(), path.parent)
    if file.grid:
        with _blaming(path, "[grid]"):
            for scenario in _grid(file.grid.given()):
                if scenario.name in file.scenarios:
                    raise InputError(f"A named scenario is also called {scenario.name!r}. Rename it.")
                yield scenario


def _named(name: str, settings: dict[str, Any], base: Path) -> Scenario:
    if name == BASELINE:
        raise InputError("The baseline is always run, without changes. Give this scenario another name.")
    runs = settings.pop("climate_model", None)
    if not runs:
        return Scenario(name, ClimateChange(**settings), {})
    control, future = (_paths(runs.pop(run), base) for run in ("control", "future"))
    if settings.get("wet_day_threshold"):
        runs["wet_day_threshold"] = settings["wet_day_threshold"]
    if "wet_days_percent" in settings:
        # The file's own figure is at the file's own threshold, not at that of the factor which it replaces.
        settings.setdefault("wet_day_threshold", ClimateChange.wet_day_threshold)
    return Scenario(name, replace(change_factors(control, future, **runs), **settings), {}, (*control, *future))


def _grid(settings: dict[str, Any]) -> Iterator[Scenario]:
    axes = {key: values for key, values in settings.items() if isinstance(values, list) and key != "ramp"}
    if not axes or not all(0 < len(values) == len(set(values)) for values in axes.values()):
        raise InputError("A grid needs one or more lists of distinct values, such as mean_percent = [-10, 0, 10].")
    if math.prod(map(len, axes.values())) > _MAX_SCENARIOS:
        raise InputError(f"The grid has more than {_MAX_SCENARIOS:,} points.")
    for values in itertools.product(*axes.values()):
        point = dict(zip(axes, values, strict=True))
        name = "_".join(f"{key}{value:+.12g}" for key, value in point.items())
        yield Scenario(name, ClimateChange(**settings | point), point)
