"""`weathergen.validate`, and its report as one HTML page."""

from __future__ import annotations

import base64
import io
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from weathergen.generator import Generator
from weathergen.plots.design import depth_duration_frequency, gumbel
from weathergen.plots.figures import panels
from weathergen.plots.validation import comparison
from weathergen.system.files import PathLike, protected, staged
from weathergen.system.parallel import Progress
from weathergen.system.paths import check_extension
from weathergen.validation.comparing import Comparisons, compare_with_record
from weathergen.version import __version__

_PERIODS = (2, 10, 100)


class Validation(Comparisons):
    """What `validate` returns. Print it for the verdicts.

    `statistics` and `observed` are by statistic, `comparisons` by generator and then statistic, and `designs` holds
    each generator's design table.
    """

    def save(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write the report as one HTML page that needs no other file.

        Args:
            path: the page to write.
            overwrite: replace an existing file, unless it is an input.

        Raises:
            InputError: the extension names another format.
            OutputError: the file exists or cannot be written.
        """
        check_page_name(path)
        inputs = [file for generator in self.generators.values() for file in generator._fit.inputs]
        with protected(inputs), staged(path, overwrite=overwrite) as draft:
            draft.write_text(_render(self), encoding="utf-8")


def validate(
    generators: Generator | Mapping[str, Generator],
    *,
    season: str | None = None,
    samples: int = 200,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Validation:
    """Set the record against simulated records with the same dates and gaps.

    With several stations, the rainfall statistics are those of their mean.

    Args:
        generators: a fitted generator, or several by name that are fitted to the same record.
        season: the dates to take maxima from, such as "10-01:03-31"; by default the calendar year.
        samples: the number of simulated records, 100 or more.
        seed: without one, always the same, so that the verdict repeats.
        threads: all cores by default. The numbers do not depend on it.
        progress: is called with the fraction done.

    Returns:
        The statistics and verdicts, which `save` writes as a page.

    Raises:
        InputError: a generator has no record, or not the same as the others.
    """
    return Validation(**vars(compare_with_record(generators, season, samples, seed, threads, progress)))


def check_page_name(path: PathLike) -> None:
    check_extension(path, "The report", (".html", ".htm"))


def _picture(draw: Callable[..., Any]) -> str:
    figure, (ax,) = panels(1, size=(5.6, 3.8))
    draw(ax=ax)
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=120)
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()


def _render(validation: Validation) -> str:
    import jinja2

    extremes = {}
    for model, table in validation.designs.items():
        generator, durations = validation.generators[model], table["duration"].unique()
        plots = {
            f"Gumbel plot of {d}-day maxima": partial(gumbel, generator, table, duration=d)
            for d in (1, 10)
            if d in durations
        }
        plots["Depth-duration-frequency curves"] = partial(
            depth_duration_frequency, generator, table, return_periods=_PERIODS
        )
        shown = table[(table["station"] == table["station"].iloc[-1]) & (table["return_period"] == _PERIODS[-1])]
        extremes[model] = {
            "pictures": {caption: _picture(draw) for caption, draw in plots.items()},
            "rows": {
                days: rows.dropna(subset="amount_mm").set_index("method").to_dict("index")
                for days, rows in shown.groupby("duration")
            },
        }
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("weathergen.reports", "."), autoescape=True, undefined=jinja2.StrictUndefined
    )
    pictures = {key: _picture(partial(comparison, validation, key)) for key in validation.statistics}
    return environment.get_template("validation.html").render(
        validation=validation,
        record=validation.record,
        pictures=pictures,
        extremes=extremes,
        period=_PERIODS[-1],
        version=__version__,
    )
