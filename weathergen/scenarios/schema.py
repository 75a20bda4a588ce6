"""The keys of a scenario file, and messages that name the wrong ones."""

from __future__ import annotations

import tomllib
from pathlib import Path
from typing import Any, Literal, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from weathergen.errors import InputError, suggestion

FORMAT_VERSION = 1
Numbers = float | list[float]
Texts = str | list[str]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)

    def given(self) -> dict[str, Any]:
        return self.model_dump(exclude_unset=True)


class RecordSection(Section):
    files: Texts | None = None
    example: Literal["gauge", "catchment"] | None = None
    separately: bool = False
    station: Texts | None = None
    station_table: str | None = None
    units: str | None = None
    column: Texts | None = None
    date_column: str | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal["point", "comma"] | None = None
    missing: str | float | list[str | float] | None = None
    temperature_units: str | None = None
    encoding: str | None = None
    sheet: Texts | None = None
    realization: int | None = None
    stamps: Literal["start", "end"] | None = None
    absent_dry: bool = False
    join: bool = False


class GeneratorSection(Section):
    model: str | None = None
    order: int | None = None
    k: int | None = None
    weights: list[float] | None = None
    distance: str | None = None
    guard: bool | None = None
    memory: bool | None = None
    seasons: int | list[str] | None = None
    widen: int | None = None
    occurrence: str | None = None
    amounts: str | None = None
    block: int | None = None
    parameters: dict[str, Numbers] | None = None
    variables: list[str] | None = None
    tail: str | None = None
    shape: float | None = None
    prior: Literal[False] | list[float] | None = None
    estimator: str | None = None
    threshold: Numbers | str | None = None
    largest: int | None = None
    storm_days: int | None = None
    tail_seasons: int | list[str] | None = None
    cap: float | None = None


class OutputSection(Section):
    folder: str | None = None
    format: str = "netcdf"
    realizations_per_file: int | None = Field(default=None, ge=1)
    source_dates: bool = False
    pet: Literal["hargreaves"] | None = None


class DesignSection(Section):
    durations: list[int] = [10]
    return_periods: list[float] = [100]
    season: str | None = None
    window: Literal["moving", "blocks"] = "moving"
    years: int | None = Field(default=None, ge=1)
    confidence: float | None = None
    weights: list[float] | dict[str, float] | None = None


class ClimateModelSection(Section):
    control: Texts
    future: Texts
    station: Texts | None = None
    use: list[str] | None = None


class ChangeSection(Section):
    mean_percent: Numbers | None = None
    wet_days_percent: Numbers | None = None
    variability_percent: Numbers | None = None
    extremes_percent: Numbers | None = None
    temperature_degrees: Numbers | None = None
    warming_degrees: Numbers | None = None
    extremes_percent_per_degree: Numbers | None = None
    ramp: bool | list[int] = False


class ScenarioSection(ChangeSection):
    climate_model: ClimateModelSection | None = None


class StudyFile(Section):
    version: int = FORMAT_VERSION
    title: str = ""
    years: int = Field(default=1000, ge=1)
    realizations: int = Field(default=1, ge=1)
    start_year: int = 2001
    seed: int | None = Field(default=None, ge=0)
    record: RecordSection
    generator: GeneratorSection = GeneratorSection()
    output: OutputSection = OutputSection()
    design: DesignSection | None = None
    scenarios: dict[str, ScenarioSection] = {}
    grid: ChangeSection | None = None


def parse(path: Path) -> StudyFile:
    try:
        content = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{path} is not TOML in UTF-8: {error}.") from None
    if content.get("version", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError(f"{path} has version {content['version']!r}; this weathergen reads {FORMAT_VERSION}.")
    try:
        return StudyFile.model_validate(content)
    except ValidationError as failure:
        problems: dict[str, str] = {}
        for mistake in failure.errors():
            problems.setdefault(*_explained(mistake))
        raise InputError("\n  ".join([f"{path} has mistakes:", *(f"{k}: {v}" for k, v in problems.items())])) from None


def _section_in(annotation: Any) -> Any:
    return next(
        (a for a in (annotation, *get_args(annotation)) if isinstance(a, type) and issubclass(a, Section)), None
    )


def _explained(error: Any) -> tuple[str, str]:
    """The dotted key, without the branch names that pydantic adds below it, and what is wrong with it."""
    section: Any = StudyFile
    keys: list[str] = []
    for key in error["loc"]:
        keys.append(str(key))
        if len(keys) == 2 and keys[0] == "scenarios":
            continue
        if key not in section.model_fields:
            return ".".join(keys), f"unknown key. {_advice(str(key), section)}"
        annotation = section.model_fields[key].annotation
        if (section := _section_in(annotation)) is None:
            break
    if error["type"] == "missing":
        return ".".join(keys), "this is required."
    if error["type"] == "literal_error" and isinstance(error["input"], str):
        choices = [
            choice for a in (annotation, *get_args(annotation)) for choice in get_args(a) if isinstance(choice, str)
        ]
        if choices:
            return ".".join(keys), f"cannot be {error['input']!r}. {suggestion(error['input'], choices)}"
    wanted = "should be a table of keys" if error["type"] == "model_type" else error["msg"].removeprefix("Input ")
    return ".".join(keys), f"{wanted}, not {error['input']!r}."


def _advice(key: str, section: Any) -> str:
    if key in StudyFile.model_fields:
        return "It belongs at the top of the file, above the first [section]."
    longer = [name for name in section.model_fields if name.startswith(key)]
    return f"Did you mean {longer[0]!r}?" if longer else suggestion(key, section.model_fields)
