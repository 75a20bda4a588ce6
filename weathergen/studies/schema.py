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
    """A table of a scenario file. Unknown keys and values of the wrong type are refused."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)

    def given(self) -> dict[str, Any]:
        """Return the keys that the file sets, without the defaults."""
        return self.model_dump(exclude_unset=True)

    def as_options(self, kind: type[Options], **defaults: Any) -> Options:
        """Build a dataclass of options from its keys here. Missing keys take `defaults`, or else the class's own."""
        settings: type = kind
        names = {field.key: field.name for field in declared(settings)}
        given = {names[key]: value for key, value in self.given().items() if key in names}
        if given.get("confidence") == 0:  # TOML has no None
            given["confidence"] = None
        return kind(**defaults | given)


def _section_with(*classes: type) -> Any:
    """Return a section class with a key for each option of these dataclasses.

    A key that several of them declare takes any of their types. A repeatable option takes one value or a list.
    """
    keys: dict[str, Any] = {}
    for field in (field for settings in classes for field in declared(settings)):
        kind = str if field.kind == Path | None else field.kind
        if field.option.repeat:
            item: Any = {str: str | int | float | datetime.date, Path: str}.get(get_args(kind)[0], get_args(kind)[0])
            item = item | str if field.option.commas else item
            kind = list[item] | item
        keys[field.key] = (keys[field.key][0] | kind, None) if field.key in keys else (kind, field.default)
    return create_model("Keys", __base__=Section, **keys)


_Reading: Any = _section_with(ReadOptions, Companions)
_Extras: Any = _section_with(Extras, Shown)
_Design: Any = _section_with(DesignOptions, RarityOptions, GridOptions)
_Storms: Any = _section_with(StormOptions)
_Droughts: Any = _section_with(DroughtOptions)
_Length: Any = _section_with(Length)
_Generator: Any = _section_with(Choices, *MODELS.values(), *TAILS.values())
_Change: Any = _section_with(ClimateChange)


class RecordSection(_Reading):
    """`[record]`: the files to read and how, or which example to use."""

    files: Texts | None = None
    example: Literal["gauge", "catchment", "grid"] | None = None
    separately: bool = False


class GeneratorSection(_Generator):
    """`[generator]`: the model and the tail."""


class OutputSection(_Extras):
    """`[output]`: where and in which format the series are written."""

    folder: str | None = None
    format: str = "netcdf"
    realizations_per_file: int | None = Field(default=None, ge=1)


class DesignSection(_Design):
    """`[design]`: the design table, the rarity of amounts and events, and the reports."""

    memo: bool = False
    workbook: bool = False

    def options(self) -> DesignOptions:
        """Return the table's options. Intervals are slow, so by default only a memo or workbook gets them."""
        return self.as_options(
            DesignOptions, confidence=DesignOptions.confidence if self.memo or self.workbook else None
        )

    def rarity(self) -> RarityOptions:
        return self.as_options(RarityOptions)


class StormsSection(_Storms):
    """`[storms]`: design storms."""

    format: str = "netcdf"

    def options(self) -> StormOptions:
        return self.as_options(StormOptions)


class DroughtsSection(_Droughts):
    """`[droughts]`: the drought table."""

    def options(self) -> DroughtOptions:
        return self.as_options(DroughtOptions, confidence=None)


class ClimateModelSection(Section):
    """`[scenarios.NAME.climate_model]`: the control and future runs that give the change factors."""

    control: Texts
    future: Texts
    station: Texts | None = None
    use: list[str] | None = None


class GridSection(_Change):
    """`[grid]`, whose lists are combined in every way."""

    # The other keys take a list already, for their twelve months.
    as_of: int | list[int] | None = None
    pathway: str | list[str] | None = None
    global_warming: float | list[float] | None = None


class ScenarioSection(_Change):
    """`[scenarios.NAME]`: one climate change."""

    climate_model: ClimateModelSection | None = None


class StudyFile(_Length):
    """A whole scenario file: the keys at its top, and its sections."""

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
    """Read a scenario file. The InputError for a file with wrong keys or values lists them all."""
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
            problems.setdefault(*_explain(mistake))
        raise InputError("\n  ".join([f"{path} has mistakes:", *(f"{k}: {v}" for k, v in problems.items())])) from None


def _section_in(annotation: Any) -> Any:
    """Return the section class in an annotation such as `DesignSection | None`; None if it has none."""
    return next(
        (a for a in (annotation, *get_args(annotation)) if isinstance(a, type) and issubclass(a, Section)), None
    )


def _explain(error: Any) -> tuple[str, str]:
    """Return the dotted key of one of pydantic's errors, as in "design.years", and what is wrong with it."""
    section: Any = StudyFile
    keys: list[str] = []
    for key in error["loc"]:
        keys.append(str(key))
        if len(keys) == 2 and keys[0] == "scenarios":
            continue  # a scenario's name, which the user chooses
        if key not in section.model_fields:
            return ".".join(keys), f"unknown key. {_advice_on_unknown_key(str(key), section)}"
        annotation = section.model_fields[key].annotation
        section = _section_in(annotation)
        if section is None:
            break  # the rest of the location names pydantic's own branches of a union
    return ".".join(keys), _fault_in_value(error, annotation)


def _fault_in_value(error: Any, annotation: Any) -> str:
    """Return what is wrong with the value of a known key, whose type is `annotation`."""
    if error["type"] == "missing":
        return "this is required."
    if error["type"] == "literal_error" and isinstance(error["input"], str):
        choices = [
            choice for a in (annotation, *get_args(annotation)) for choice in get_args(a) if isinstance(choice, str)
        ]
        if choices:
            return f"cannot be {error['input']!r}. {suggestion(error['input'], choices)}"
    wanted = "should be a table of keys" if error["type"] == "model_type" else error["msg"].removeprefix("Input ")
    return f"{wanted}, not {error['input']!r}."


def _advice_on_unknown_key(key: str, section: Any) -> str:
    """Return a sentence on where an unknown key belongs, or which key may have been meant."""
    if key in StudyFile.model_fields:
        return "It belongs at the top of the file, above the first [section]."
    longer = [name for name in section.model_fields if name.startswith(key)]
    return f"Did you mean {longer[0]!r}?" if longer else suggestion(key, section.model_fields)
