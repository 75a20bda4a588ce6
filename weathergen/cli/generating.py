"""The options that choose a generator, and getting one from a record or a saved model."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from weathergen.cli.groups import Flags, Given
from weathergen.cli.options import READING
from weathergen.errors import InputError
from weathergen.models.recipe import MODELS, TAILS, Choices

if TYPE_CHECKING:
    from weathergen.generator import Generator

_GENERATING = Flags(Choices, *MODELS.values(), *TAILS.values(), panel="Model and tail")
Generating = Annotated[Given, _GENERATING]
FilesOrModel = Annotated[list[Path], typer.Argument(metavar="FILE", help="Rainfall files, or one saved model.")]


def fitted(files: Sequence[Path], reading: Given, options: Given) -> "Generator":
    """The saved model, or a generator fitted to the files."""
    from weathergen.generator import generator_from, load
    from weathergen.models.saved import is_model_file
    from weathergen.readers.reading import read

    if len(files) > 1 or not is_model_file(files[0]):
        return generator_from(options).fit(read(files, **reading))
    if flags := [_GENERATING.fields[key].flag for key in options] + [READING.fields[key].flag for key in reading]:
        raise InputError(f"{files[0]} is a saved model, so {flags[0]} cannot apply. Give the record instead.")
    return load(files[0])
