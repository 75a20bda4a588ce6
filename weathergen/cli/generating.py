"""The options that choose a generator, and getting one from a record or a saved model."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from weathergen.cli.groups import Flags, Given
from weathergen.cli.options import READING
from weathergen.errors import InputError
from weathergen.models.companions import Companions
from weathergen.models.recipe import MODELS, TAILS, Choices
from weathergen.system.options import declared

if TYPE_CHECKING:
    from weathergen.generator import Generator

_GENERATING = Flags(Choices, Companions, *MODELS.values(), *TAILS.values(), panel="Model and tail")
Generating = Annotated[Given, _GENERATING]
FilesOrModel = Annotated[list[Path], typer.Argument(metavar="FILE", help="Rainfall files, or one saved model.")]


def unfitted(reading: Given, options: Given) -> tuple["Generator", Given]:
    """The generator that the options ask for, and the further keywords for its fit."""
    from weathergen.generator import generator_from

    names = {field.key for field in declared(Companions)} & options.keys()
    generator = generator_from({key: value for key, value in options.items() if key not in names})
    return generator, Companions(**{name: options[name] for name in names}).read(reading)


def fitted(files: Sequence[Path], reading: Given, options: Given) -> "Generator":
    """The saved model, or a generator fitted to the files."""
    from weathergen.generator import load
    from weathergen.models.saved import is_model_file
    from weathergen.readers.reading import read

    if len(files) > 1 or not is_model_file(files[0]):
        generator, companions = unfitted(reading, options)
        return generator.fit(read(files, **reading), **companions)
    if flags := [_GENERATING.fields[key].flag for key in options] + [READING.fields[key].flag for key in reading]:
        raise InputError(f"{files[0]} is a saved model, so {flags[0]} cannot apply. Give the record instead.")
    return load(files[0])
