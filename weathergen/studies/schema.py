"""The keys of a scenario file, and messages that name the wrong ones."""

from __future__ import annotations

import datetime
import tomllib
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError, create_model

from weathergen.climate.change import ClimateChange
from weathergen.design.amounts.options import DesignOptions, GridOptions
from weathergen.design.droughts.options import DroughtOptions
from weathergen.design.rarity.options import RarityOptions
from weathergen.design.storms.options import StormOptions
from weathergen.errors import InputError, suggestion
from weathergen.models.recipe import MODELS, TAILS, Choices
from weathergen.readers.companions import Companions
from weathergen.readers.options import ReadOptions
from weathergen.records.output_units import Shown
from weathergen.simulation.options import Extras, Length
from weathergen.system.options import declared

FORMAT_VERSION = 1
Texts = str | list[str]
Options = TypeVar("Options")


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)

    def given(self) -> dict[str, Any]:
        return self.model_dump(exclude_unset=True)

    def as_options(self, kind: type[Options], **defaults: Any) -> Options:
        """The keys that this dataclass declares. Those that are not given take `defaults`, or else its own."""
        settings: type = kind
        names = {field.key: field.name for field in declared(settings)}
        given = {names[key]: value for key, value in self.given().items() if key in names}
        if given.get("confidence") == 0:  # TOML has no None
            given["confidence"] = None
        return kind(**defaults | given)


def _keys_of(*classes: type) -> Any:
    """A section with the options that these dataclasses declare. A key that several have takes any of their types."""
    keys: dict[str, Any] = {}
    for field in (field for settings in classes for field in declared(settings)):
        kind = str if field.kind == Path | None else field.kind
        if field.option.repeat:
            item: Any = {str: str | int | float | datetime.date, Path: str}.get(get_args(kind)[0], get_args(kind)[0])
            kind = list[item] | item
        keys[field.key] = (keys[field.key][0] | kind, None) if field.key in keys else (kind, field.default)
    return create_model("Keys", __base__=Section, **keys)


_Reading: Any = _keys_of(ReadOptions, Companions)
_Extras: Any = _keys_of(Extras, Shown)
_Design: Any = _keys_of(DesignOptions, RarityOptions, GridOptions)
_Storms: Any = _keys_of(StormOptions)
_Droughts: Any = _keys_of(DroughtOptions)
_Length: Any = _keys_of(Length)
_Generator: Any = _keys_of(Choices, *MODELS.values(), *TAILS.values())
_Change: Any = _keys_of(ClimateChange)


class RecordSection(_Reading):
    files: Texts | None = None
    example: Literal["gauge", "catchment"] | None = None
    separately: bool = False


class GeneratorSection(_Generator):
    """`[generator]`."""


class OutputSection(_Extras):
    folder: str | None = None
    format: str = "netcdf"
    realizations_per_file: int | None = Field(default=None, ge=1)


class DesignSection(_Design):
    memo: bool = False
    workbook: bool = False

    def options(self) -> DesignOptions:
        """Intervals would take most of a study's time, so they are made only for what is handed in, or if asked."""
        return self.as_options(
            DesignOptions, confidence=DesignOptions.confidence if self.memo or self.workbook else None
        )

    def rarity(self) -> RarityOptions:
        return self.as_options(RarityOptions)


class StormsSection(_Storms):
    format: str = "netcdf"

    def options(self) -> StormOptions:
        return self.as_options(StormOptions)


class DroughtsSection(_Droughts):
    def options(self) -> DroughtOptions:
        return self.as_options(DroughtOptions, confidence=None)


class ClimateModelSection(Section):
    control: Texts
    future: Texts
    station: Texts | None = None
    use: list[str] | None = None


class GridSection(_Change):
    """`[grid]`, whose lists are combined in every way."""


class ScenarioSection(_Change):
    climate_model: ClimateModelSection | None = None


class StudyFile(_Length):
    version: int = FORMAT_VERSION
    title: str = ""
    seed: int | None = Field(default=None, ge=0)
    record: RecordSection
    generator: GeneratorSection = GeneratorSection()
    output: OutputSection = OutputSection()
    design: DesignSection | None = None
    storms: StormsSection | None = None
    droughts: DroughtsSection | None = None
    scenarios: dict[str, ScenarioSection] = Field(default_factory=dict)
    grid: GridSection | None = None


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
