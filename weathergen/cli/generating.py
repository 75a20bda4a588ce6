"""The options that choose a generator, and getting one from a record or a saved model."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from weathergen.cli.reading import ReadOptions
from weathergen.errors import InputError

if TYPE_CHECKING:
    from weathergen.generator import Generator

FilesOrModel = Annotated[list[Path], typer.Argument(metavar="FILE", help="Rainfall files, or one saved model.")]


def _model(text: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel="Model", show_default=False, **more)


def _tail(text: str, *names: str) -> Any:
    return typer.Option(*names, help=text, rich_help_panel="Tail", show_default=False)


def parse_numbers(text: str, option: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{option} takes numbers separated by commas, not {text!r}.") from None


@dataclass(frozen=True)
class GeneratorOptions:
    model: Annotated[str | None, _model("knn (default), bootstrap, parametric, or buishand for the paper's k-NN.")] = (
        None
    )
    order: Annotated[int | None, _model("k-NN: days of memory, 1 or 2 (default).")] = None
    k: Annotated[int | None, _model("k-NN: number of neighbours; 10 by default.", "--k", "-k")] = None
    lag_weights: Annotated[str | None, _model("k-NN: weights of today and yesterday, such as 1,0.5.")] = None
    distance: Annotated[str | None, _model("k-NN: features (default), or gauge for amounts in gauge units.")] = None
    guard: Annotated[bool | None, _model("k-NN: do not reuse a heavy day within 10 days. On by default.")] = None
    memory: Annotated[bool | None, _model("k-NN: wet and dry spells and years. On by default.")] = None
    seasons: Annotated[
        str | None, _model("The model's seasons: a number, or dates such as 10-01:03-31,04-01:09-30.")
    ] = None
    widen: Annotated[int | None, _model("Resampling: days on either side of a season to draw from.")] = None
    occurrence: Annotated[str | None, _model("Parametric: binomial or beta-binomial (default).")] = None
    amounts: Annotated[str | None, _model("Parametric: exponential, gamma, compound-gamma (default) or mtm.")] = None
    block: Annotated[int | None, _model("Parametric: days per block; 10 by default.")] = None
    variable: Annotated[list[str] | None, _model("Simulate only this variable with the rain; pr for rain alone.")] = (
        None
    )
    tail: Annotated[str | None, _tail("mtm, gpd or none. The default is mtm for knn and bootstrap, else none.")] = None
    shape: Annotated[float | None, _tail("A known GPD shape; positive is heavy. Estimated by default.")] = None
    prior: Annotated[bool | None, _tail("Pull the estimated shape toward 0.14. On by default.")] = None
    estimator: Annotated[str | None, _tail("ml (default), mom, pwm or censored.")] = None
    threshold: Annotated[
        str | None, _tail("In mm (mtm: LOW,HIGH; gpd: one, or one per season), or a method such as mrl.")
    ] = None
    cap: Annotated[float | None, _tail("The most rain that a day may have, in mm.")] = None

    def unfitted(self) -> "Generator":
        from weathergen.options import generator_from

        options = asdict(self)
        options["variables"], weights = options.pop("variable"), options.pop("lag_weights")
        options["weights"] = weights and parse_numbers(weights, "--lag-weights")
        options["prior"] = False if self.prior is False else None
        if self.seasons is not None:
            options["seasons"] = int(self.seasons) if self.seasons.isdecimal() else self.seasons.split(",")
        if self.threshold and not self.threshold[0].isalpha():
            values = parse_numbers(self.threshold, "--threshold")
            options["threshold"] = values if len(values) > 1 else values[0]
        return generator_from(options)

    def fitted(self, files: Sequence[Path], reading: ReadOptions) -> "Generator":
        from weathergen.generator import load
        from weathergen.model_file import is_model_file

        if len(files) > 1 or not is_model_file(files[0]):
            return self.unfitted().fit(reading.read(files))
        for group in (self, reading):
            for name, value in asdict(group).items():
                if value != getattr(type(group), name):
                    option = name.replace("_", "-")
                    raise InputError(
                        f"{files[0]} is a saved model, so --{option} cannot apply. Give the record instead."
                    )
        return load(files[0])
