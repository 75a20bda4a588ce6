"""`weathergen.validate`, and its report as one HTML page."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

from weathergen.generator import Generator
from weathergen.plots.design import depth_duration_frequency, gumbel
from weathergen.plots.validation import comparison
from weathergen.records.output_units import Units
from weathergen.reports.pages import check_page_name, picture, render
from weathergen.system.files import PathLike, protected, staged
from weathergen.system.notebook import ShownInNotebook
from weathergen.system.parallel import Progress
from weathergen.validation.comparing import Comparisons, compare_with_record
from weathergen.writers.grid import grid_lines, main_station

_RETURN_PERIODS = (2, 10, 100)  # the page plots all, and tabulates the last


class Validation(Comparisons, ShownInNotebook):
    """What `validate` returns. Print it for the verdicts.

    `statistics` and `observed` are by statistic, `comparisons` by generator and then statistic, and `designs` holds
    each generator's design table.
    """

    def save(self, path: PathLike, *, output_units: Units = "mm", overwrite: bool = False) -> None:
        """Write the report as one HTML page that needs no other file.

        Args:
            path: the page to write. Each plot links to its numbers.
            output_units: "mm" or "in".
            overwrite: replace an existing file, unless it is an input.

        Raises:
            InputError: the extension names another format.
            OutputError: the file exists or cannot be written.
        """
        check_page_name(path)
        inputs = [file for generator in self.generators.values() for file in generator._fit.inputs]
        with protected(inputs), staged(path, overwrite=overwrite) as draft:
            draft.write_text(_render_page(self, output_units), encoding="utf-8")


def validate(
    generators: Generator | Mapping[str, Generator],
    *,
    season: str | None = None,
    samples: int = 200,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Validation:
    """Compare the record's statistics with those of simulated records that have the same dates and gaps.

    With several stations, the statistics are those of their mean.

    Args:
        generators: a fitted generator, or several by name that are fitted to the same record.
        season: the dates to take maxima from, such as "10-01:03-31"; by default the calendar year.
        samples: the number of simulated records, 100 or more.
        seed: the random seed. The default is fixed, so that the verdict repeats.
        threads: all cores by default. The numbers do not depend on it.
        progress: is called with the fraction done.

    Returns:
        The statistics and verdicts, which `save` writes as a page.

    Raises:
        InputError: a generator has no record, or not the same as the others.
    """
    return Validation(**vars(compare_with_record(generators, season, samples, seed, threads, progress)))


def _render_page(validation: Validation, units: Units) -> str:
    """Return the report's HTML."""
    pictures = {key: picture(partial(comparison, validation, key, output_units=units)) for key in validation.statistics}
    extremes = {model: _design_section(validation, model, units) for model in validation.designs}
    values = {"record": validation.record, "pictures": pictures, "extremes": extremes, "period": _RETURN_PERIODS[-1]}
    return render("validation.html", validation=validation, units=units, **values)


def _design_section(validation: Validation, model: str, units: Units) -> dict[str, Any]:
    """Return what the page shows of one generator's design table.

    "pictures" are its plots by caption, and "rows" its rows for the longest return period, by duration and method.
    """
    table = validation.designs[model]
    draw: dict[str, Any] = {"generator": validation.generators[model], "table": table, "output_units": units}
    pictures = {
        f"Gumbel plot of {days}-day maxima": picture(partial(gumbel, **draw, duration=days))
        for days in (1, 10)
        if days in table["duration"].tolist()
    }
    pictures["Depth-duration-frequency curves"] = picture(
        partial(depth_duration_frequency, **draw, return_periods=_RETURN_PERIODS)
    )
    rows: dict[int, dict[str, Any]] = {}
    for line in grid_lines(table[table["return_period"] == _RETURN_PERIODS[-1]].dropna(subset="amount_mm")):
        if line.station == main_station(table):
            rows.setdefault(line.duration, {})[line.method] = line.cells[0]
    return {"pictures": pictures, "rows": rows}
