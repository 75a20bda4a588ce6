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


def unfitted(files: Sequence[Path], reading: Given, options: Given) -> tuple["Generator", "Record", Given]:
    """The generator that the options ask for, the record, and the further keywords for its fit."""
    from weathergen.generator import generator_from
    from weathergen.readers.reading import read

    names = {field.key for field in declared(Companions)} & options.keys()
    generator = generator_from({key: value for key, value in options.items() if key not in names})
    record = read(files, **reading)
    return generator, record, Companions(**{name: options[name] for name in names}).read(reading, record)


def fitted(files: Sequence[Path], reading: Given, options: Given) -> "Generator":
    """The saved model, or a generator fitted to the files."""
    from weathergen.generator import load
    from weathergen.writers.saved_model import is_model_file

    if len(files) > 1 or not is_model_file(files[0]):
        with progress_bar("Reading and fitting"):
            generator, record, companions = unfitted(files, reading, options)
            return generator.fit(record, **companions)
    if flags := [_GENERATING.fields[key].flag for key in options] + [READING.fields[key].flag for key in reading]:
        raise InputError(f"{files[0]} is a saved model, so {flags[0]} cannot apply. Give the record instead.")
    return load(files[0])


def changed(changes: Sequence[str] | None) -> "ClimateChange | None":
    """The climate change that the `--change` flags ask for."""
    if not changes:
        return None
    from weathergen.climate.change import ClimateChange

    settings: Given = {}
    for text in changes:
        key, _, value = text.partition("=")
        key = key.strip().replace("-", "_")
        check_choice("The key of --change", key, [field.key for field in declared(ClimateChange)])
        try:
            settings[key] = _ramp(value) if key == "ramp" else numbers_or_word(value)
        except ValueError:
            raise InputError(f"--change takes KEY=VALUE, with one number or twelve, not {text!r}.") from None
    return ClimateChange(**settings)


def _ramp(text: str) -> bool | list[int]:
    return text == "true" if text in ("true", "false") else [int(year) for year in text.split(",")]
