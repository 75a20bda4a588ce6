"""The options that choose a generator, and getting one from a record or a saved model."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from weathergen.cli.groups import Flags, Given
from weathergen.cli.options import READING
from weathergen.cli.terminal import progress_bar
from weathergen.errors import InputError, check_choice
from weathergen.models.recipe import MODELS, TAILS, Choices
from weathergen.readers.companions import Companions
from weathergen.system.options import declared, numbers_or_word

if TYPE_CHECKING:
    from weathergen.climate.change import ClimateChange
    from weathergen.generator import Generator
    from weathergen.records.record import Record

_GENERATING = Flags(Choices, Companions, *MODELS.values(), *TAILS.values(), panel="Model and tail")
Generating = Annotated[Given, _GENERATING]
FilesOrModel = Annotated[list[Path], typer.Argument(metavar="FILE", help="Rainfall files, or one saved model.")]


def prepare_fit(files: Sequence[Path], reading: Given, options: Given) -> tuple["Generator", "Record", Given]:
    """Return the unfitted generator that the options ask for, the record, and the other keywords of its `fit`."""
    from weathergen.generator import generator_from
    from weathergen.readers.reading import read

    names = {field.key for field in declared(Companions)} & options.keys()
    generator = generator_from({key: value for key, value in options.items() if key not in names})
    record = read(files, **reading)
    return generator, record, Companions(**{name: options[name] for name in names}).read(reading, record)


def fit_or_load(files: Sequence[Path], reading: Given, options: Given) -> "Generator":
    """Return a generator fitted to the files, or load it if the one file is a saved model."""
    from weathergen.generator import load
    from weathergen.writers.saved_model import is_model_file

    if len(files) > 1 or not is_model_file(files[0]):
        with progress_bar("Reading and fitting"):
            generator, record, companions = prepare_fit(files, reading, options)
            return generator.fit(record, **companions)
    flags = [_GENERATING.fields[key].flag for key in options] + [READING.fields[key].flag for key in reading]
    if flags:
        raise InputError(f"{files[0]} is a saved model, so {flags[0]} cannot apply. Give the record instead.")
    return load(files[0])


def parse_changes(changes: Sequence[str] | None) -> "ClimateChange | None":
    """Return the climate change that the `--change KEY=VALUE` flags ask for, or None without any."""
    if not changes:
        return None
    from weathergen.climate.change import ClimateChange

    settings: Given = {}
    for text in changes:
        key, _, value = text.partition("=")
        key = key.strip().replace("-", "_")
        check_choice("The key of --change", key, [field.key for field in declared(ClimateChange)])
        try:
            settings[key] = _parse_ramp(value) if key == "ramp" else numbers_or_word(value)
        except ValueError:
            raise InputError(f"--change takes KEY=VALUE, with one number or twelve, not {text!r}.") from None
    return ClimateChange(**settings)


def _parse_ramp(text: str) -> bool | list[int]:
    """Parse the value of `--change ramp=`: "true", "false", or years such as "2020,2080"."""
    return text == "true" if text in ("true", "false") else [int(year) for year in text.split(",")]
