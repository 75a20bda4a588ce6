"""The options that choose a generator, and getting one from a record or a saved model."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from weathergen.cli.groups import Flags, Given
from weathergen.cli.options import READING
from weathergen.cli.terminal import progress_bar
from weathergen.errors import InputError
from weathergen.models.recipe import MODELS, TAILS, Choices
from weathergen.readers.companions import Companions
from weathergen.system.options import declared

if TYPE_CHECKING:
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


def fit_or_load(
    files: Sequence[Path],
    reading: Given,
    options: Given,
    check: Callable[["Record | None"], None] = lambda record: None,
) -> "Generator":
    """Return a generator fitted to the files, or load it if the one file is a saved model.

    `check` may refuse the record, and sees it before the time for a fit is spent.
    """
    from weathergen.generator import load
    from weathergen.writers.saved_model import is_model_file

    if len(files) > 1 or not is_model_file(files[0]):
        with progress_bar("Reading and fitting"):
            generator, record, companions = prepare_fit(files, reading, options)
            check(record)
            return generator.fit(record, **companions)
    flags = [_GENERATING.fields[key].flag for key in options] + [READING.fields[key].flag for key in reading]
    if flags:
        raise InputError(f"{files[0]} is a saved model, so {flags[0]} cannot apply. Give the record instead.")
    generator = load(files[0])
    check(generator.record)
    return generator
